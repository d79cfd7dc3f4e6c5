import { expect, test, vi } from "vitest";
import { ENFORCEMENT_METHODS, enforce } from "../../src/index.ts";
import { Verifier } from "../../src/verifier/verifier.ts";
import { isOpaque, withHidden } from "./games.ts";
import { FORK, WIDE } from "./models.ts";

/** Makes time pass by a step whenever it is read. */
function tickingClock(stepMs) {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += stepMs));
}

test("takes a verifier, leaves it alone, and enforces the properties asked for", () => {
  const verifier = new Verifier(FORK);
  expect(enforce(verifier, { by: "hiding" }).hide).toEqual(["left", "up"]);
  const { properties, edits } = enforce(verifier, { by: "hiding", properties: ["attic"] });
  expect([properties, verifier.revision]).toEqual([["attic"], 0]);
  expect(verifier.whatIf(edits).map(({ status }) => status)).toEqual(["leaky", "opaque"]);
});

test.each(ENFORCEMENT_METHODS)("%s without time is neither possible nor impossible", (by) => {
  expect(enforce(FORK, { by, timeMs: 0 })).toEqual({
    by,
    enforceable: null,
    reason: "time",
    properties: ["vault", "attic"],
  });
});

test.each(["supervisor", "obfuscator"])("%s stops at the memory budget, and reports its progress", (by) => {
  tickingClock(1);
  const explored = [];
  const result = enforce(WIDE, {
    by,
    memoryMb: 2,
    onProgress: (progress) => explored.push(progress.explored),
  });
  expect(result).toMatchObject({ enforceable: null, reason: "memory" });
  expect(explored.at(-1)).toBeGreaterThan(explored[0]);
});

test("what the progress callback throws ends the work", () => {
  tickingClock(1);
  const onProgress = () => {
    throw new Error("cancelled");
  };
  expect(() => enforce(WIDE, { by: "supervisor", onProgress })).toThrow("cancelled");
});

test("hiding under a budget gives the best set so far, and calls it least only when it is", () => {
  const outcomes = new Set();
  for (let timeMs = 0; !outcomes.has("true true"); timeMs += 5) {
    tickingClock(1);
    const { enforceable, hide, minimum } = enforce(FORK, { by: "hiding", timeMs });
    outcomes.add(`${enforceable} ${minimum}`);
    if (hide) expect(isOpaque(withHidden(FORK, hide))).toBe(true);
    if (minimum) expect(hide).toEqual(["left", "up"]);
  }
  expect([...outcomes]).toEqual(["null undefined", "true false", "true true"]);
});

test("events that go together are hidden whole, at one price, and kept whole", () => {
  const options = { by: "hiding", properties: ["vault"], together: [["left", "right"]] };
  expect(enforce(FORK, options)).toMatchObject({ hide: ["left", "right"], cost: 1, minimum: true });
  expect(enforce(FORK, { ...options, keepObservable: ["right"] }).enforceable).toBe(false);
});

test.each([
  [{ by: "magic" }, "by: expected one of supervisor, obfuscator, hiding"],
  [{ by: "hiding", nonblocking: true }, "nonblocking: this option is for enforcing by supervisor"],
  [{ by: "hiding", keepObservable: ["lefd"] }, 'keepObservable: unknown event "lefd"; did you mean "left"?'],
  [{ by: "hiding", keepObservable: "left" }, "keepObservable: expected a list of names"],
  [{ by: "hiding", costs: { left: -1 } }, "costs.left: expected a number, 0 or more"],
  [{ by: "hiding", costs: { left: Number.POSITIVE_INFINITY } }, "keep it observable"],
  [{ by: "hiding", properties: ["valt"] }, 'did you mean "vault"?'],
  [{ by: "hiding", properties: [] }, "there is no property to enforce"],
  [{ by: "obfuscator", insertable: ["creep"] }, 'insertable: "creep" is unobservable'],
  [{ by: "obfuscator", erasable: ["rihgt"] }, 'did you mean "right"?'],
  [{ by: "supervisor", timeMs: Number.NaN }, "timeMs: expected a number"],
])("refuses %j", (options, message) => {
  expect(() => enforce(FORK, options)).toThrow(message);
});
