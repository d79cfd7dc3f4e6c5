import fc from "fast-check";
import { expect, test } from "vitest";
import { countStates, createModel, RunTracker } from "../../src/index.ts";
import { runs } from "../support/arbitraries.ts";
import { productionLine } from "../support/lines.ts";
import { plantOf, spelledOut } from "../support/plants.ts";

test("the counts of states are those of a plain search", () => {
  const law = fc.property(plantOf(["current-state"], 4), (plant) => {
    const { initial, transitions, marked } = spelledOut(plant);
    const reached = new Set(initial);
    for (const state of reached) for (const [from, , to] of transitions) if (from === state) reached.add(to);
    const count = (wanted) => BigInt([...reached].filter(wanted).length);
    expect(countStates(plant)).toEqual({
      states: count(() => true),
      marked: count((state) => marked.includes(state)),
      deadlocked: count((state) => !transitions.some(([from]) => from === state)),
    });
  });
  fc.assert(law, runs(150));
});

test("a plant with more components than the call stack has room for is counted exactly", () => {
  expect(countStates(productionLine(4000)).states).toBe(3n ** 7999n);
});

test("a count past its budget is undefined", () => {
  expect(countStates(productionLine(1000), { memoryMb: 0.01 })).toBeUndefined();
});

test("the tracker follows a plant of any size, through edits", () => {
  for (const machines of [2, 30]) {
    const line = productionLine(machines, { alarmAt: 1 });
    const tracker = new RunTracker(createModel(line));
    for (const event of ["take0", "put0"]) tracker.step(event);
    expect(tracker.step("take1")).toMatchObject({ exposed: false, exposing: ["alarm"] });
    expect(tracker.step("alarm").exposed).toBe(true);
    const quiet = tracker.setModel(createModel(productionLine(machines)));
    expect(quiet.outdated).toEqual({ index: 3, event: "alarm" });
    expect(quiet.exposed).toBeTruthy();
  }
});

test("a large estimate is listed in part, with its size", () => {
  const line = productionLine(10);
  const unobservable = line.components.flatMap(({ transitions }) => transitions.map(([, event]) => event));
  const { estimate, estimateSize } = new RunTracker(createModel({ ...line, unobservable })).current();
  expect([new Set(estimate).size, estimateSize]).toEqual([100, 3 ** 19]);
});
