import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ImpossibleEvent, RunTracker } from "../../src/attacker/index.ts";
import { applyEdits, createModel, ModelError, toDocument } from "../../src/model/index.ts";
import {
  batchOf,
  KINDS,
  lookalikeDocumentOf,
  relabelling,
  resolveBatch,
  runs,
} from "../support/arbitraries.ts";
import { leaksAfter } from "../support/oracle.ts";
import { plantOf, spelledOut } from "../support/plants.ts";

/** The states that fit `events`, with any unobservable events in between. A list stands for any of its events. */
function statesAfter({ transitions, unobservable }, starts, events) {
  const targets = (states, wanted) =>
    transitions.filter(([from, event]) => states.has(from) && wanted.includes(event)).map(([, , to]) => to);
  const closed = (states) => {
    const more = new Set([...states, ...targets(states, unobservable)]);
    return more.size > states.size ? closed(more) : states;
  };
  return [
    ...events.reduce(
      (states, event) => closed(new Set(targets(states, [event].flat()))),
      closed(new Set(starts)),
    ),
  ];
}

const startsOf = ({ initial }, properties) => [
  ...initial,
  ...properties
    .filter(({ kind }) => kind === "initial-final")
    .flatMap(({ secret, nonsecret = [] }) =>
      [...secret, ...nonsecret].flatMap((item) => item.from ?? item[0]),
    ),
];

function expectTruth(document, events, step) {
  const isSeen = (event) => !document.unobservable.includes(event);
  const labelOf = (event) => document.observedAs?.[event] ?? event;
  const labels = events.filter(isSeen).map(labelOf);
  const seen = labels.map((label) =>
    document.events.filter((event) => isSeen(event) && labelOf(event) === label),
  );
  const starts = startsOf(document, document.properties);
  const enabled = document.events.filter(
    (event) => statesAfter(document, starts, [...events, event]).length > 0,
  );
  expect(new Set(step.enabled)).toEqual(new Set(enabled));
  expect(new Set(step.estimate)).toEqual(new Set(statesAfter(document, starts, seen)));
  document.properties.forEach((property, at) => {
    const { exposed, exposing, estimate, origins } = step.properties[at];
    const own = startsOf(document, [property]);
    const exposes = (event) => isSeen(event) && leaksAfter(document, property, [...labels, labelOf(event)]);
    expect(exposed).toBe(leaksAfter(document, property, labels));
    expect(new Set(exposing)).toEqual(new Set(enabled.filter(exposes)));
    expect(new Set(estimate)).toEqual(new Set(statesAfter(document, own, seen)));
    if (!property.kind.startsWith("initial")) return;
    expect(new Set(origins)).toEqual(
      new Set(own.filter((start) => statesAfter(document, [start], seen).length > 0)),
    );
  });
  expect(step.exposed).toBe(step.properties.some(({ exposed }) => exposed));
}

function edited(model, batch) {
  try {
    return applyEdits(model, batch).after;
  } catch (error) {
    if (error instanceof ModelError) return model;
    throw error;
  }
}

describe("against the definition", () => {
  test.each(KINDS)("%s: after each event of a run", (kind) => {
    const events = fc.array(fc.constantFrom("a", "b", "u"), { maxLength: 10, size: "max" });
    const law = fc.property(lookalikeDocumentOf([kind]), events, (document, candidates) => {
      const tracker = new RunTracker(createModel(document));
      const run = [];
      expectTruth(document, run, tracker.current());
      for (const event of candidates) {
        if (tracker.current().enabled.includes(event)) run.push(tracker.step(event).event);
        else expect(() => tracker.step(event)).toThrow(ImpossibleEvent);
        expectTruth(document, run, tracker.current());
      }
    });
    fc.assert(law, runs(100));
  });

  test("after every kind of edit, the run is read on the new model or is called outdated", () => {
    const actions = fc.array(fc.oneof(fc.nat(5), fc.nat(5), batchOf(), batchOf(), relabelling), {
      maxLength: 20,
      size: "max",
    });
    const law = fc.property(lookalikeDocumentOf(), actions, (first, steps) => {
      let model = createModel(first);
      const tracker = new RunTracker(model);
      const run = [];
      for (const action of steps) {
        const { enabled } = tracker.current();
        if (typeof action !== "number") model = edited(model, resolveBatch(action, toDocument(model)));
        else if (enabled.length > 0) run.push(tracker.step(enabled[action % enabled.length]).event);
        const step = tracker.setModel(model);
        const document = toDocument(model);
        const starts = startsOf(document, document.properties);
        const index = run.findIndex(
          (_, at) => statesAfter(document, starts, run.slice(0, at + 1)).length === 0,
        );
        expect(step.outdated).toEqual(index < 0 ? undefined : { index, event: run[index] });
        if (index < 0) expectTruth(document, run, step);
      }
    });
    fc.assert(law, runs(300));
  });
});

const BUILDING = {
  transitions: [
    ["hall", "door", "lab"],
    ["hall", "door", "office"],
    ["lab", "badge", "vault"],
    ["office", "stairs", "roof"],
  ],
  initial: ["hall"],
  properties: [{ name: "vault", kind: "current-state", secret: ["vault"] }],
};
const LOCK_THE_HALL = ["lab", "office"].map((to) => ({
  op: "removeTransition",
  from: "hall",
  event: "door",
  to,
}));

function afterTheDoor() {
  const model = createModel(BUILDING);
  const tracker = new RunTracker(model);
  tracker.step("door");
  return { model, tracker };
}

test.each([
  ["door", 'event "door" cannot happen after 1 event; possible now: "badge", "stairs"'],
  ["bagde", 'unknown event "bagde"; did you mean "badge"?'],
  [null, "an event must be a name"],
])("refuses %j and goes on", (event, message) => {
  const { tracker } = afterTheDoor();
  expect(() => tracker.step(event)).toThrow(message);
  expect(tracker.step("badge")).toMatchObject({ length: 2, exposed: true, estimate: ["vault"] });
});

test.each([
  ["an edit", (model) => edited(model, LOCK_THE_HALL)],
  [
    "a model numbered afresh",
    () => createModel({ ...BUILDING, transitions: BUILDING.transitions.slice(2), states: ["roof", "hall"] }),
  ],
])("a run goes on from where it is after %s has closed the way it came", (_, change) => {
  const { model, tracker } = afterTheDoor();
  const step = tracker.setModel(change(model));
  expect(step).toMatchObject({ outdated: { index: 0, event: "door" }, exposing: ["badge"] });
  expect(step.estimate.toSorted()).toEqual(["lab", "office"]);
  expect(tracker.step("badge").exposed).toBe(true);
  expect(tracker.setModel(model)).not.toHaveProperty("outdated");
});

test("a property added to an outdated run sees its whole past", () => {
  const { model, tracker } = afterTheDoor();
  const locked = edited(model, LOCK_THE_HALL);
  tracker.setModel(locked);
  tracker.step("stairs");
  const property = { name: "was in office", kind: "k-step", k: 1, secret: ["office"] };
  const { properties } = tracker.setModel(edited(locked, { op: "setProperty", property }));
  expect(properties.map(({ exposed }) => exposed)).toEqual([false, true]);
});

test("a run whose states are all removed is unknown, never safe, until it is reset", () => {
  const { model, tracker } = afterTheDoor();
  const razed = edited(
    model,
    ["lab", "office"].map((state) => ({ op: "removeState", state })),
  );
  expect(tracker.setModel(razed)).toMatchObject({ exposed: "unknown", enabled: [] });
  expect(() => tracker.step("badge")).toThrow("nothing can; reset the run");
  expect(tracker.reset()).toMatchObject({ length: 0, exposed: false, estimate: ["hall"] });
});

test("a property too large to follow is unknown", () => {
  const chain = Array.from({ length: 14 }, (_, at) =>
    ["door", "badge"].map((event) => [at + 1, event, at + 2]),
  ).flat();
  const transitions = [[0, "door", 0], [0, "badge", 0], [0, "door", 1], ...chain];
  const properties = [{ kind: "language", secret: { transitions, initial: [0], marked: [15] } }];
  expect(new RunTracker(createModel({ ...BUILDING, properties })).step("door").exposed).toBe("unknown");
});

test("refuses to follow a property that is not there", () => {
  expect(() => new RunTracker(createModel(BUILDING), { property: "valt" })).toThrow('did you mean "vault"?');
});

describe("a plant that is followed with decision diagrams", () => {
  function expectExposures(plant, choices) {
    const [tracker, flat] = [
      new RunTracker(createModel(plant)),
      { events: ["a"], unobservable: [], ...spelledOut(plant) },
    ];
    const run = [];
    for (const choice of [...choices, 0]) {
      const step = tracker.current();
      expectTruth(flat, run, step);
      if (step.enabled.length === 0) return;
      run.push(tracker.step(step.enabled[choice % step.enabled.length]).event);
    }
  }

  test.each(KINDS)("agrees with the definition: %s", (kind) => {
    const choices = fc.array(fc.nat(20), { minLength: 4, maxLength: 8 });
    // A language that is followed beside it shares its diagrams, with one more level.
    const plants = fc.tuple(plantOf([kind], 2), plantOf(["language"], 1)).map(([plant, { properties }]) => ({
      ...plant,
      properties: [...plant.properties, { ...properties[0], name: "second" }],
    }));
    fc.assert(fc.property(plants, choices, expectExposures), runs(50));
  });

  test("agrees with it where periods of different ages come to look the same", () => {
    // Rows of states run side by side. The first goes on the longest, and has a secret in most periods.
    const row = fc.record({
      length: fc.integer({ min: 1, max: 6 }),
      secret: fc.subarray([0, 1, 2, 3, 4, 5]),
    });
    const law = fc.property(
      fc.array(row, { minLength: 2, maxLength: 3 }),
      fc.integer({ min: 1, max: 4 }),
      (rows, k) => {
        const all = [{ length: 7, secret: [0, 1, 2, 3] }, ...rows];
        const transitions = all.flatMap(({ length }, at) =>
          Array.from({ length }, (_, step) => [`${at}.${step}`, "a", `${at}.${step + 1}`]),
        );
        const secret = all.flatMap(({ length, secret }, at) =>
          secret.filter((step) => step <= length).map((step) => `c=${at}.${step}`),
        );
        const components = [{ name: "c", transitions, initial: all.map((_, at) => `${at}.0`) }];
        expectExposures({ components, properties: [{ kind: "k-step", k, secret }] }, Array(7).fill(0));
      },
    );
    fc.assert(law, runs(200));
  });

  test.each([0, 15])("keeps the youngest of those periods, with %i lamps beside it", (count) => {
    const transitions = ["s0 s1 s2 s3 s4", "n0 n1 n2 n3", "s0 m1 m2"]
      .map((row) => row.split(" "))
      .flatMap((states) => states.slice(1).map((to, at) => [states[at], "a", to]));
    const lamps = Array.from({ length: count }, (_, at) => ({
      name: `lamp${at}`,
      initial: ["off"],
      transitions: [["off", `switch${at}`, "on"]],
    }));
    const tracker = new RunTracker(
      createModel({
        components: [{ name: "c", initial: ["s0", "n0"], transitions }, ...lamps],
        properties: [{ kind: "k-step", k: 2, secret: [{ c: ["s0", "s1", "s2", "m2"] }] }],
      }),
    );
    expect([..."aaaa"].map((event) => tracker.step(event).exposed)).toEqual([false, false, false, true]);
  });
});
