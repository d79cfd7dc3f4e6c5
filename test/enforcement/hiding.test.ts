import fc from "fast-check";
import { expect, test } from "vitest";
import { cheapestSet } from "../../src/enforcement/hiding/hitting-set.ts";
import { enforce } from "../../src/index.ts";
import { finish } from "../../src/work/index.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { isOpaque, leastHidingCost, problemOf, withHidden } from "./games.ts";

const event = fc.constantFrom("a", "b", "c", "u");
const prices = fc.dictionary(event, fc.constantFrom(0, 0.5, 2, 3));
const kept = fc.uniqueArray(event, { maxLength: 1 });

test.each(KINDS)("%s: costs as little as the best of all subsets, or none works", (kind) => {
  const sizes = new Set();
  const law = fc.property(problemOf([kind]), kept, prices, (document, keepObservable, costs) => {
    const least = leastHidingCost(document, keepObservable, costs);
    const result = enforce(document, { by: "hiding", keepObservable, costs });
    expect(result.enforceable).toBe(Number.isFinite(least));
    sizes.add(result.hide?.length);
    if (!result.enforceable) return void expect(result.obstacle.cause).toBe("leak");
    expect(result).toMatchObject({ cost: least, minimum: true });
    expect(result.hide.filter((name) => keepObservable.includes(name))).toEqual([]);
    expect(isOpaque(withHidden(document, result.hide))).toBe(true);
  });
  fc.assert(law, runs(150));
  expect([...sizes]).toEqual(expect.arrayContaining([undefined, 0, 1, 2]));
});

test("the cheapest set that meets clauses is that of trying all sets", () => {
  const events = [..."abcdefgh"];
  const sets = Array.from({ length: 256 }, (_, mask) => events.filter((_, at) => mask & (1 << at)));
  const clause = fc.record({
    hide: fc.subarray(events, { minLength: 1, maxLength: 3 }),
    show: fc.subarray(events, { maxLength: 1 }),
  });
  const problem = [
    fc.array(clause, { maxLength: 14, size: "max" }),
    fc.array(fc.nat(4), { minLength: 8, maxLength: 8 }),
  ];
  const law = fc.property(...problem, fc.nat(12), (clauses, costs, below) => {
    const costOf = (name) => costs[events.indexOf(name)];
    const total = (set) => set.reduce((sum, name) => sum + costOf(name), 0);
    const meets = (set) =>
      clauses.every(
        ({ hide, show }) =>
          hide.some((name) => set.includes(name)) || show.some((name) => !set.includes(name)),
      );
    const found = finish(cheapestSet(clauses, costOf, { atLeast: 0, below }));
    expect(found ? total(found) : below).toBe(Math.min(below, ...sets.filter(meets).map(total)));
    if (found) expect(meets(found)).toBe(true);
  });
  fc.assert(law, runs(200));
});

const hidden = (document, options) =>
  enforce({ initial: ["0"], ...document }, { by: "hiding", ...options }).hide;
const steps = (text) => text.split(", ").map((step) => step.split(" "));

test("finds a set although hiding everything leaks, where events look alike", () => {
  const document = {
    transitions: steps("0 kept 1, 0 twin 2, 1 ring 1"),
    observedAs: { twin: "kept" },
    properties: [{ kind: "current-state", secret: ["1"] }],
  };
  expect(hidden(document, { keepObservable: ["kept"] })).toEqual(["ring"]);
});

test("finds a set although hiding everything leaks, where hiding merges periods", () => {
  const document = {
    transitions: steps("0 a 1, 0 a 2, 1 b 3, 2 b 4, 3 c 5, 0 d 6"),
    properties: [{ kind: "k-step", k: 1, variant: "separate-type1", secret: ["1", "6"] }],
  };
  expect(isOpaque({ ...document, initial: ["0"], unobservable: ["b", "d"] })).toBe(false);
  expect(hidden(document, { keepObservable: ["a", "c"] })).toEqual(["d"]);
});

test("leaves alone the many events that are far from every leak", () => {
  const far = Array.from({ length: 500 }, (_, at) => ["attic", `creak${at}`, "attic"]);
  const document = {
    transitions: [...steps("0 a 1, 0 b 1, 0 c 2"), ...far],
    properties: [{ kind: "current-state", secret: ["1"] }],
  };
  expect(hidden(document)).toEqual(["a", "b"]);
});
