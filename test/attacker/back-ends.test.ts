import fc from "fast-check";
import {
  applyEdits,
  buildObserver,
  createModel,
  ModelError,
  RunTracker,
  toDocument,
  Verifier,
} from "veilwatch";
import { describe, expect, onTestFinished, test } from "vitest";
import { compose } from "../../src/components/composition.ts";
import { THRESHOLDS } from "../../src/work/index.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { productionLine } from "../support/lines.ts";
import { plantOf, sparsePlantOf, spelledOut, TIED } from "../support/plants.ts";

/** So that small plants are interrupted, and have their tables collected, all the time. */
function interruptOften() {
  const usual = { ...THRESHOLDS };
  Object.assign(THRESHOLDS, { turnSteps: 3, overdraftSteps: 2, callDepth: 2, garbageBytes: -Infinity });
  onTestFinished(() => void Object.assign(THRESHOLDS, usual));
}

const choices = fc.array(fc.nat(20), { minLength: 3, maxLength: 8 });

function expectSameRun(model, picks) {
  const [symbolic, explicit] = [new RunTracker(model), new RunTracker(compose(model))];
  expect(symbolic.current()).toEqual(explicit.current());
  for (const pick of picks) {
    const { enabled } = explicit.current();
    if (enabled.length === 0) return;
    const event = enabled[pick % enabled.length];
    expect(symbolic.step(event)).toEqual(explicit.step(event));
  }
}

describe.each([
  ["", () => {}],
  [", when often interrupted", interruptOften],
])("diagrams give what the composition gives%s", (_, prepare) => {
  test.each([...KINDS, TIED])("%s: each step of a run", (kind) => {
    prepare();
    const law = fc.property(plantOf(kind === TIED ? [...KINDS, TIED] : [kind]), choices, (plant, picks) =>
      expectSameRun(createModel(plant), picks),
    );
    fc.assert(law, runs(40));
  });

  test.each([...KINDS, TIED])("%s: the observer", (kind) => {
    prepare();
    const law = fc.property(plantOf(kind === TIED ? [...KINDS, TIED] : [kind]), (plant) => {
      const model = createModel(plant);
      const [symbolic, explicit] = [model, compose(model)].map((one) =>
        buildObserver(one, { maxEstimates: 15 }),
      );
      const told = ({ states, components: _, ...rest }) => ({
        ...rest,
        states: states.map(({ key: _, parts: __, ...state }) => state),
      });
      expect(told(symbolic)).toEqual(told(explicit));
      expect(new Set(symbolic.states.map(({ key }) => key)).size).toBe(symbolic.states.length);
      for (const { estimate, parts } of symbolic.states) {
        const own = (at) => new Set(estimate.map((state) => state.split("|")[at]));
        expect(parts.map((states) => new Set(states))).toEqual(parts.map((_, at) => own(at)));
      }
    });
    fc.assert(law, runs(30));
  });

  test("origins that are too many to follow one by one", () => {
    prepare();
    const dial = {
      name: "dial",
      states: [...Array(101).keys()],
      initial: [...Array(101).keys()],
      transitions: [...Array(101).keys()].filter((at) => at % 7 > 0).map((at) => [at, "turn", at >> 1]),
    };
    const law = fc.property(plantOf(["initial-state", "initial-final"], 2), choices, (plant, picks) =>
      expectSameRun(applyEdits(createModel(plant), { op: "addComponent", component: dial }).after, picks),
    );
    fc.assert(law, runs(12));
  });
});

test.each(KINDS)("%s: a plant's run outlives edits as that of all its tuples does", (kind) => {
  const actions = fc.array(
    fc.tuple(fc.constantFrom("step", "step", "remove", "add"), fc.nat(99), fc.nat(99)),
    { minLength: 6, maxLength: 12 },
  );
  const sorted = (step) =>
    JSON.parse(
      JSON.stringify(step, (_, value) =>
        typeof value?.[0] === "string" && value.toSorted ? value.toSorted() : value,
      ),
    );
  let outdated = 0;
  const law = fc.property(plantOf([kind], 2), actions, (plant, steps) => {
    let model = createModel(plant);
    const flat = () => createModel(spelledOut(toDocument(model)));
    const [symbolic, explicit] = [new RunTracker(model), new RunTracker(flat())];
    let last = "";
    for (const [action, one, other] of steps) {
      const { enabled } = explicit.current();
      const pick = (list, at) => list[at % list.length];
      const { name: component, states, events, transitions } = pick(toDocument(model).components, one);
      if (action === "step" && enabled.length > 0) {
        last = pick(enabled, one);
        for (const tracker of [symbolic, explicit]) tracker.step(last);
      } else if (action === "remove") {
        const edits = transitions
          .filter(([, event]) => event === last)
          .map(([from, event, to]) => ({ op: "removeTransition", component, from, event, to }));
        model = applyEdits(model, edits).after;
      } else if (events.length > 0) {
        const [from, event, to] = [pick(states, one), pick(events, other), pick(states, other)];
        model = applyEdits(model, { op: "addTransition", component, from, event, to }).after;
      }
      const step = sorted(symbolic.setModel(model));
      expect(step).toEqual(sorted(explicit.setModel(flat())));
      if (step.outdated && step.exposed !== "unknown") outdated++;
    }
  });
  fc.assert(law, runs(30));
  expect(outdated).toBeGreaterThan(10);
});

test("an estimate of a plant of any size has its size, some members and each component's states", () => {
  const line = productionLine(30, { alarmAt: 1 });
  const unobservable = line.components.flatMap(({ transitions }) => transitions.map(([, event]) => event));
  const { states, complete } = buildObserver(createModel({ ...line, unobservable }));
  expect([states.length, complete]).toEqual([1, true]);
  expect(states[0]).toMatchObject({
    size: String(3n ** 59n),
    estimate: { length: 10 },
    parts: { length: 59 },
  });
  expect(states[0].parts.every(({ length }) => length === 3)).toBe(true);
});

test("keys of a plant do not depend on the order in which its states are written", () => {
  const law = fc.property(plantOf(KINDS.filter((kind) => kind !== "language")), (plant) => {
    const { components } = toDocument(createModel(plant));
    const reversed = {
      ...plant,
      components: components.map((one) => ({ ...one, states: one.states.toReversed() })),
    };
    const keys = (document) =>
      buildObserver(createModel(document), { maxEstimates: 8 }).states.map(({ key }) => key);
    expect(keys(reversed)).toEqual(keys(plant));
  });
  fc.assert(law, runs(40));
});

test("the observer that a proof rests on has only its components, and reveals nothing", () => {
  let smaller = 0;
  const law = fc.property(sparsePlantOf(KINDS.filter((kind) => kind !== "language")), (plant) => {
    const verifier = new Verifier(plant);
    const [{ status, restsOn, property }] = verifier.settle();
    if (status !== "opaque" || restsOn.length === 0) return;
    const graph = buildObserver(verifier.model, { property, restsOn, maxEstimates: 30 });
    expect(graph.restsOn).toEqual(restsOn);
    expect(graph.states.filter(({ revealing }) => revealing)).toEqual([]);
    expect(restsOn).toEqual(expect.arrayContaining(graph.components.map(({ name }) => name)));
    if (restsOn.length < plant.components.length) smaller++;
  });
  fc.assert(law, runs(150));
  expect(smaller).toBeGreaterThan(10);
});

test("a step past its budget is refused, and the run goes on under a larger one", () => {
  const options = { memoryMb: 0.01 };
  const tracker = new RunTracker(createModel(productionLine(300, { alarmAt: 1 })), options);
  expect(() => tracker.step("take0")).toThrow(ModelError);
  options.memoryMb = 512;
  expect(tracker.step("take0")).toMatchObject({ length: 1, exposed: false });
});
