import { readFileSync } from "node:fs";
import fc from "fast-check";
import { buildObserver, createModel, ObserverExplorer, observerChanges, revealingPath } from "veilwatch";
import { describe, expect, test } from "vitest";
import { documentOf, KINDS, propertyOf, runs } from "../support/arbitraries.ts";
import { needsShared, sharedPath } from "../support/needs.ts";
import { leaksAfter, oracle } from "../support/oracle.ts";
import { plantOf, spelledOut } from "../support/plants.ts";

const lookalikes = fc.dictionary(fc.constantFrom("a", "b", "u"), fc.constantFrom("a", "beep"));
const documents = (kinds) =>
  fc
    .tuple(documentOf(kinds), lookalikes)
    .map(([document, labels]) => ({ ...document, observedAs: { ...labels } }));

/** The plain subset construction's step: where runs from `starts` can be after an observation. */
function estimateAfter({ transitions, unobservable = [], observedAs = {} }, starts, observation) {
  const seenAs = (event) => (unobservable.includes(event) ? undefined : (observedAs[event] ?? event));
  const step = (states, label) =>
    transitions.filter(([from, on]) => states.includes(from) && seenAs(on) === label).map(([, , to]) => to);
  const closed = (states) => {
    const all = new Set(states);
    for (const state of all) for (const next of step([state], undefined)) all.add(next);
    return [...all].sort();
  };
  return observation.reduce((states, label) => closed(step(states, label)), closed(starts));
}

/** For each state, an observation that leads to it. */
function observations({ transitions }) {
  const words = [[]];
  for (const [from, label, to] of transitions) words[to] ??= [...words[from], label];
  return words;
}

const observe = (document, options) => buildObserver(createModel(document), options);

const house = {
  transitions: [
    ["hall", "door", "study"],
    ["hall", "door", "vault"],
    ["vault", "coin", "vault"],
    ["study", "door", "hall"],
  ],
  initial: ["hall"],
  properties: [{ name: "vault", kind: "current-state", secret: ["vault"] }],
};

describe("against the definitions", () => {
  test("with no property or a current-state one, it is the subset construction", () => {
    const check = (given, bare) => {
      const document = bare ? { ...given, properties: [] } : given;
      const graph = observe(document);
      const words = new Map([[estimateAfter(document, document.initial, []).join(), []]]);
      const steps = [];
      for (const [from, word] of words) {
        for (const label of ["a", "b", "u", "beep"]) {
          const to = estimateAfter(document, document.initial, [...word, label]).join();
          if (to !== "") steps.push(`${from} ${label} ${to}`);
          if (to !== "" && !words.has(to)) words.set(to, [...word, label]);
        }
      }
      const names = graph.states.map(({ estimate }) => estimate.toSorted().join());
      expect(graph.complete).toBe(true);
      expect(names[0]).toBe([...words.keys()][0]);
      expect(names.toSorted()).toEqual([...words.keys()].sort());
      const built = graph.transitions.map(([from, label, to]) => `${names[from]} ${label} ${names[to]}`);
      expect(built.sort()).toEqual(steps.sort());
      if (bare) expect(graph.states.some(({ revealing }) => revealing)).toBe(false);
    };
    fc.assert(fc.property(documents(["current-state"]), fc.boolean(), check), runs(100));
  });

  test.each(KINDS)(
    "%s: every transition leads to a state that is revealing when the oracle says so",
    (kind) => {
      const check = (document) => {
        const [property] = document.properties;
        const graph = observe(document, { maxEstimates: 40 });
        const words = observations(graph);
        const arrivals = graph.transitions.map(([from, label, to]) => [[...words[from], label], to]);
        for (const [word, at] of [[[], 0], ...arrivals]) {
          const { revealing, suspicions, estimate } = graph.states[at];
          expect(revealing).toBe(leaksAfter(document, property, word));
          expect(suspicions.some(({ nonsecret }) => nonsecret.length === 0)).toBe(revealing);
          expect(estimate).toEqual(estimateAfter(document, graph.trellis?.starts ?? document.initial, word));
        }
        expect(new Set(graph.states.map(({ key }) => key)).size).toBe(graph.states.length);
        if (graph.complete)
          expect(revealingPath(graph)?.length).toBe(oracle(document, property).observation?.length);
      };
      fc.assert(fc.property(documents([kind]), check), runs(60));
    },
  );

  test("a trellis element is the relation between starts and ends", () => {
    const check = (document) => {
      const graph = observe(document, { maxEstimates: 40 });
      const words = observations(graph);
      graph.states.forEach(({ pairs, revealing }, at) => {
        const relation = graph.trellis.starts.flatMap((from) =>
          estimateAfter(document, [from], words[at]).map((to) => [from, to]),
        );
        expect(pairs.map(({ from, to }) => [from, to])).toEqual(relation);
        expect(pairs.some(({ secret }) => secret) && !pairs.some(({ nonsecret }) => nonsecret)).toBe(
          revealing,
        );
      });
    };
    fc.assert(fc.property(documents(["initial-final"]), check), runs(60));
  });

  test("with several properties, a state is revealing if it reveals any", () => {
    const check = (given, second) => {
      const document = { ...given, properties: [...given.properties, second] };
      const graph = observe(document, { maxEstimates: 20 });
      const leaks = (word) => document.properties.some((property) => leaksAfter(document, property, word));
      expect(graph.states.map(({ revealing }) => revealing)).toEqual(observations(graph).map(leaks));
      expect(new Set(graph.states.map(({ key }) => key)).size).toBe(graph.states.length);
      const alone = (model) => observe(model, { property: "first", maxEstimates: 20 });
      expect(alone(document)).toEqual(alone(given));
    };
    fc.assert(fc.property(documents(KINDS), propertyOf(KINDS, fc.constant("second")), check), runs(50));
  });

  test("a plant of components has the observer of its composition", () => {
    const check = (plant) => {
      const flat = spelledOut(plant);
      const graph = observe(plant, { maxEstimates: 10 });
      const leaks = (word) => leaksAfter(flat, flat.properties[0], word);
      expect(graph.states.map(({ revealing }) => revealing)).toEqual(observations(graph).map(leaks));
    };
    fc.assert(fc.property(plantOf(KINDS, 2), check), runs(50));
  });

  test("keys do not depend on the order in which a model is written", () => {
    const check = (document) => {
      const { states, events, transitions } = document;
      const reversed = {
        states: states.toReversed(),
        events: events.toReversed(),
        transitions: transitions.toReversed(),
      };
      const [before, after] = [document, { ...document, ...reversed }].map((model) =>
        observe(model, { maxEstimates: 60 }),
      );
      fc.pre(before.complete);
      expect(observerChanges(before, after)).toEqual({
        added: [],
        flipped: [],
        addedTransitions: [],
        removed: [],
      });
    };
    fc.assert(fc.property(documents(KINDS.filter((kind) => kind !== "language")), check), runs(60));
  });

  test.runIf(needsShared("paper"))(
    "the trellis of all relations on three states has 512 elements, one empty",
    () => {
      const graph = observe(JSON.parse(readFileSync(sharedPath("paper/full-3.json"), "utf8")));
      expect([graph.states.length, graph.complete]).toEqual([511, true]);
    },
  );
});

test("a K-step suspicion says how old it is", () => {
  const graph = observe({ ...house, properties: [{ name: "p", kind: "k-step", k: 1, secret: ["study"] }] });
  const back = graph.states[revealingPath(graph).at(-1)[2]];
  expect(back).toMatchObject({ estimate: ["hall"], revealing: true });
  expect(back.suspicions).toEqual([{ property: "p", secret: ["hall"], nonsecret: [], stepsAgo: 1 }]);
});

test("it stops at its limits, and goes on when asked", () => {
  expect(observe(house, { maxEstimates: 3 }).complete).toBe(true);
  expect(observe(house, { timeMs: 0 })).toMatchObject({ states: [{ expanded: false }], complete: false });
  const explorer = new ObserverExplorer(createModel(house));
  const part = explorer.explore({ maxEstimates: 2 }).graph();
  expect(part.states.map(({ expanded }) => expanded)).toEqual([true, false]);
  expect([explorer.expand("no such key"), explorer.expand(part.states[1].key)]).toEqual([false, true]);
  expect(explorer.explore().graph()).toEqual(observe(house));
});

test("following an observation builds only its states, and stops where it cannot go on", () => {
  const explorer = new ObserverExplorer(createModel(house));
  expect(explorer.follow(["door", "door", "coin", "door"])).toEqual([0, 1, 0]);
  expect(explorer.graph().states).toHaveLength(2);
  expect(explorer.follow(["door", "coin", "coin"])).toEqual([0, 1, 2, 2]);
});

test("an edit's changes are picked out, and mere expansion is none", () => {
  const before = observe(house);
  const after = observe({ ...house, transitions: [...house.transitions, ["study", "coin", "hall"]] });
  const { added, removed, addedTransitions } = observerChanges(before, after);
  expect(added.map((at) => after.states[at].estimate)).toEqual([["hall", "vault"]]);
  expect(addedTransitions.map((at) => after.transitions[at].join(" "))).toEqual([
    "1 coin 2",
    "2 door 1",
    "2 coin 3",
  ]);
  expect(removed).toEqual([]);
  expect(observerChanges(before, observe({ ...house, properties: [] })).flipped).toEqual([2]);
  expect(observerChanges(before, observe({ ...house, initial: ["vault"] })).removed).toHaveLength(2);
  const unchanged = { added: [], flipped: [], addedTransitions: [], removed: [] };
  expect(observerChanges(observe(house, { maxEstimates: 2 }), before)).toEqual(unchanged);
});

test("what has no observer says why", () => {
  expect(observe({ states: ["alone"] })).toMatchObject({ states: [], transitions: [], complete: true });
  expect(() => observe(house, { property: "valt" })).toThrow('did you mean "vault"');
});
