import { expect } from "vitest";
import { ModelError } from "../../src/index.ts";
import { brokenInvariant, proofsOf } from "./invariants.ts";
import { oracle, witnessFault } from "./oracle.ts";

/** Holds verdicts against the oracle: status, vacuity and witness. */
export function expectAgreement(document, verdicts) {
  expect(verdicts.map(({ property }) => property)).toEqual(document.properties.map(({ name }) => name));
  document.properties.forEach((property, at) => {
    const { status, vacuous = false, witness } = verdicts[at];
    const expected = oracle(document, property);
    expect({ status, vacuous }).toEqual({ status: expected.status, vacuous: expected.vacuous });
    if (status === "leaky") expect(witnessFault(document, property, witness)).toBeUndefined();
    if (witness?.shortest) expect(witness.observation).toHaveLength(expected.observation.length);
  });
}

export function expectInvariants(verifier) {
  for (const proof of proofsOf(verifier)) expect(brokenInvariant(proof)).toBeUndefined();
}

/** Runs an action whose edits may be bad for the model; undefined if they were. */
export function unlessRejected(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}
