import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Machine } from "../../src/engine/sprint/machine.ts";
import { Verifier } from "../../src/index.ts";
import { documentOf, runs } from "../support/arbitraries.ts";
import { building, decoy, explosive, plant, plantDecoy, scattered } from "../support/families.ts";

/** Everything but the clock: verdicts, counters and the proof's tables. */
function outcome(document, options) {
  const verifier = new Verifier(document, options);
  const verdicts = verifier
    .settle()
    .map((verdict) => ({ ...verdict, stats: { ...verdict.stats, timeMs: 0 } }));
  return { verdicts, tables: Buffer.from(verifier.checkpoint()).toString("base64") };
}

function expectSameSearch(document, algorithm = "auto") {
  expect(outcome(document, { algorithm })).toEqual(outcome(document, { algorithm, webAssembly: false }));
}

test("a cold search runs in WebAssembly unless told not to", () => {
  const borrow = vi.spyOn(Machine, "borrow");
  outcome(plant(3), { webAssembly: false });
  expect(borrow).not.toHaveBeenCalled();
  outcome(plant(3), {});
  expect(borrow).toHaveReturnedWith(expect.any(Machine));
  borrow.mockRestore();
});

test("WebAssembly and JavaScript take the very same steps", () => {
  const algorithm = fc.constantFrom("auto", "inclusion", "observer");
  fc.assert(fc.property(documentOf(), algorithm, expectSameSearch), runs(300));
  for (const document of [
    decoy(600),
    plantDecoy(5),
    plant(6),
    building(5, 2, 3),
    scattered(300),
    explosive(8),
  ]) {
    expectSameSearch(document);
  }
});

test("without WebAssembly the verdict is the same", () => {
  const expected = outcome(decoy(200), {});
  const borrow = vi.spyOn(Machine, "borrow").mockReturnValue(undefined);
  expect(outcome(decoy(200), {})).toEqual(expected);
  borrow.mockRestore();
});

test("unfinished sprints of several verifiers do not disturb each other", () => {
  const documents = [explosive(9), decoy(600), plantDecoy(5)];
  const verifiers = documents.map((document) => new Verifier(document));
  const turn = () => verifiers.map((verifier) => verifier.settle({ timeMs: 0 })[0]);
  let verdicts = turn();
  while (verdicts.some(({ status }) => status === "unknown")) verdicts = turn();
  expect(verdicts.map(({ stats }) => stats.obligations)).toEqual(
    documents.map((document) => outcome(document, {}).verdicts[0].stats.obligations),
  );
});
