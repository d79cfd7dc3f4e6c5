import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ALGORITHMS, createModel, Verifier } from "../../src/index.ts";
import { lower } from "../../src/question/index.ts";
import { needsShared, sharedPath } from "../support/needs.ts";
import { oracle, witnessFault } from "../support/oracle.ts";

const verdictOf = (plant, property) => new Verifier({ ...plant, properties: [property] }).settle()[0];

test.each([
  ["a product", [{ from: [0, 1], to: [2, 3] }]],
  [
    "pairs",
    [
      [1, 3],
      [0, 2],
      [1, 2],
      [0, 3],
    ],
  ],
  ["a mixture with overlaps", [{ from: [0], to: [2, 3] }, { from: [0, 1], to: [3] }, [1, 2]]],
])("a Cartesian product written as %s is one block", (_, secret) => {
  const model = createModel({
    states: [0, 1, 2, 3],
    properties: [{ kind: "initial-final", secret, nonsecret: [] }],
  });
  expect(lower(model, model.properties[0]).secret).toMatchObject([
    { from: { states: [0, 1] }, to: { states: [2, 3] } },
  ]);
});

test("the empty observation counts, and a pair may be both secret and nonsecret", () => {
  const plant = { transitions: [["0", "u", "1"]], unobservable: ["u"] };
  const property = { kind: "initial-final", secret: [["0", "1"]], nonsecret: [] };
  expect(verdictOf(plant, property).witness).toEqual({
    observation: [],
    from: "0",
    to: "1",
    run: [["0", "u", "1"]],
  });
  expect(verdictOf(plant, { ...property, nonsecret: [["0", "1"]] }).status).toBe("opaque");
});

test("a K-step witness says which step is exposed", () => {
  const transitions = [
    ["0", "a", "secret"],
    ["0", "a", "decoy"],
    ["secret", "b", "1"],
    ["decoy", "b", "2"],
    ["1", "c", "3"],
  ];
  const after = (k) => verdictOf({ transitions, initial: ["0"] }, { kind: "k-step", k, secret: ["secret"] });
  expect(after(1).status).toBe("opaque");
  expect(after(2).witness).toMatchObject({
    observation: ["a", "b", "c"],
    exposed: { step: 1, stepsAgo: 2, state: "secret" },
  });
});

test("a behaviour whose complement is too large gives unknown", () => {
  const either = (from, to) => ["a", "b"].map((event) => [from, event, to]);
  const transitions = [
    ...either(0, 0),
    [0, "a", 1],
    ...[...Array(14).keys()].flatMap((at) => either(at + 1, at + 2)),
  ];
  const property = { kind: "language", secret: { transitions, initial: [0], marked: [15] } };
  expect(verdictOf({ transitions: either(0, 0), initial: [0] }, property)).toMatchObject({
    status: "unknown",
    reason: "memory",
  });
});

describe.runIf(needsShared("corpus/verdicts.json"))("published verdicts", () => {
  const cases = () => JSON.parse(readFileSync(sharedPath("corpus/verdicts.json"), "utf8"));
  const statusOf = ({ opaque }) => (opaque ? "opaque" : "leaky");

  test("the oracle gives them", () => {
    expect(cases()).toHaveLength(66);
    for (const entry of cases())
      expect(oracle(entry.model, entry.property).status, entry.name).toBe(statusOf(entry));
  });

  test.each(ALGORITHMS)("algorithm %s gives them", (algorithm) => {
    for (const entry of cases()) {
      const [{ status, witness }] = new Verifier(
        { ...entry.model, properties: [entry.property] },
        { algorithm },
      ).settle();
      expect(status, entry.name).toBe(statusOf(entry));
      if (witness) expect(witnessFault(entry.model, entry.property, witness), entry.name).toBeUndefined();
    }
  });
});
