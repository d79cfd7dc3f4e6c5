import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeEffects, exposedSecrets, suggestRepairs } from "../../src/index.ts";
import { applyEdits, createModel, toDocument } from "../../src/model/index.ts";
import { Verifier } from "../../src/verifier/verifier.ts";
import { documentOf, KINDS, propertyOf, runs } from "../support/arbitraries.ts";
import { leaksAfter, oracle } from "../support/oracle.ts";
import { plantOf, spelledOut } from "../support/plants.ts";

const UNHURRIED = { timeMs: Number.POSITIVE_INFINITY };
const hide = (event) => ({ op: "setObservable", event, observable: false });
const suggest = (document, options) => suggestRepairs(new Verifier(document), { ...UNHURRIED, ...options });
const described = ({ repairs }) => repairs.map(({ description }) => description);

const edited = (document, edits) => toDocument(applyEdits(createModel(document), edits).after);

function truthAfter(document, edits, index = 0) {
  const flat = spelledOut(edited(document, edits));
  return oracle(flat, flat.properties[index]);
}

function reachable(document) {
  const { initial, transitions, marked = [] } = spelledOut(document);
  const states = new Set(initial);
  for (const state of states) for (const [from, , to] of transitions) if (from === state) states.add(to);
  const all = [...states];
  return {
    states: all,
    marked: all.filter((state) => marked.includes(state)),
    deadlocked: all.filter((state) => !transitions.some(([from]) => from === state)),
  };
}

function trueCost(document, edits) {
  const [before, after] = [reachable(document), reachable(edited(document, edits))];
  const beyond = (some, others) => some.filter((state) => !others.includes(state)).length;
  const [statesLost, markedLost] = [beyond(before.states, after.states), beyond(before.marked, after.marked)];
  return {
    states: before.states.length,
    statesLost,
    markedLost,
    newDeadlocks: beyond(after.deadlocked, before.deadlocked),
    cripples:
      statesLost > before.states.length / 2 || (markedLost > 0 && markedLost === before.marked.length),
  };
}

const isLeaky = (document) => truthAfter(document, []).status === "leaky";

const leakyOf = (kinds) =>
  fc
    .tuple(documentOf(kinds), fc.subarray(["0", "1", "2"]), fc.constantFrom({}, { a: "b" }, { b: "beep" }))
    .map(([document, marked, observedAs]) => ({ ...document, marked, observedAs }))
    .filter(isLeaky);

describe("against the definition", () => {
  test.each(KINDS)("%s: repairs work, need every edit, and include every single hiding", (kind) => {
    const kindsSeen = new Set();
    const law = fc.property(leakyOf([kind]), (document) => {
      const { repairs, complete } = suggest(document, { limit: 6 });
      expect(complete).toBe(true);
      for (const { edits, vacuous, kind: repairKind } of repairs) {
        kindsSeen.add(repairKind);
        expect(truthAfter(document, edits)).toEqual({ status: "opaque", vacuous });
        for (const at of edits.keys())
          expect(truthAfter(document, edits.toSpliced(at, 1)).status).toBe("leaky");
      }
      for (const { edits, cost } of repairs) expect(cost).toEqual(trueCost(document, edits));
      const losses = repairs.map(({ cost }) => 100 * Number(cost.cripples) + cost.statesLost);
      expect(losses).toEqual(losses.toSorted((one, other) => one - other));
      const enough = document.events.filter(
        (event) => truthAfter(document, [hide(event)]).status === "opaque",
      );
      for (const event of enough) expect(repairs.map(({ edits }) => edits)).toContainEqual([hide(event)]);
      if (enough.length > 0)
        expect(suggest(document, { limit: 1 }).repairs).toMatchObject([{ edits: [{ op: "setObservable" }] }]);
    });
    fc.assert(law, runs(20));
    expect([...kindsSeen]).toEqual(expect.arrayContaining(["remove", "decoy"]));
  });

  test("where removing one transition is enough, that is found", () => {
    const law = fc.property(leakyOf(KINDS), (document) => {
      const enough = document.transitions.some(
        ([from, event, to]) =>
          truthAfter(document, [{ op: "removeTransition", from, event, to }]).status === "opaque",
      );
      const { repairs } = suggest(document, { kinds: ["remove"], limit: 100 });
      expect(repairs.some(({ edits }) => edits.length === 1)).toBe(enough);
    });
    fc.assert(law, runs(100));
  });

  test("the effects on other properties are true, kept events are kept, and the verifier is unchanged", () => {
    const events = fc.subarray(["a", "b", "u"]);
    const second = propertyOf(KINDS, fc.constant("second"));
    const law = fc.property(
      leakyOf(KINDS),
      second,
      events,
      events,
      (base, other, keepObservable, keepEvents) => {
        const document = { ...base, properties: [...base.properties, other] };
        const verifier = new Verifier(document);
        const options = { ...UNHURRIED, property: "first", keepObservable, keepEvents, limit: 4 };
        for (const { edits, others } of suggestRepairs(verifier, options).repairs) {
          const [before, after] = [[], edits].map((batch) => truthAfter(document, batch, 1));
          const vacuous = (after.vacuous && !before.vacuous) || undefined;
          expect(others).toEqual([
            { property: "second", before: before.status, after: after.status, vacuous },
          ]);
          for (const { op, event } of edits) {
            if (op !== "addTransition")
              expect(op === "setObservable" ? keepObservable : keepEvents).not.toContain(event);
          }
        }
        expect(verifier.revision).toBe(0);
        expect(verifier.settle().map(({ status }) => status)).toEqual(
          [0, 1].map((at) => truthAfter(document, [], at).status),
        );
      },
    );
    fc.assert(law, runs(40));
  });
});

describe("plants of components", () => {
  test("repairs are edits of components, work, and cost what they say", () => {
    const kindsSeen = new Set();
    const law = fc.property(plantOf(KINDS, 2).filter(isLeaky), (plant) => {
      for (const { edits, kind, cost } of suggest(plant, { limit: 3 }).repairs) {
        kindsSeen.add(kind);
        expect(truthAfter(plant, edits).status).toBe("opaque");
        expect(cost).toEqual(trueCost(plant, edits));
      }
    });
    fc.assert(law, runs(12));
    expect([...kindsSeen]).toEqual(expect.arrayContaining(["hide", "remove", "decoy"]));
  });

  test("where one decoy in one component is enough, that is found", () => {
    const outcomes = new Set();
    const law = fc.property(plantOf(["current-state", "initial-final"], 2).filter(isLeaky), (plant) => {
      const decoys = plant.components.flatMap(({ name: component, states, events }) =>
        states.flatMap((from) =>
          events.flatMap((event) =>
            states.map((to) => ({ op: "addTransition", component, from, event, to })),
          ),
        ),
      );
      const enough = decoys.some((decoy) => truthAfter(plant, [decoy]).status === "opaque");
      const { repairs } = suggest(plant, { kinds: ["decoy"], limit: 2 });
      expect(repairs.some(({ edits }) => edits.length === 1)).toBe(enough);
      outcomes.add(enough);
    });
    fc.assert(law, runs(12));
    expect(outcomes.size).toBe(2);
  });

  test("a plant too large to list is counted", () => {
    const toggle = (_, at) => ({
      name: `lamp${at}`,
      transitions: [
        ["off", `flip${at}`, "on"],
        ["on", `flip${at}`, "off"],
      ],
      initial: ["off"],
    });
    const { properties: _, ...robot } = FORK;
    const plant = {
      components: [{ name: "robot", ...robot }, ...Array.from({ length: 30 }, toggle)],
      properties: [{ kind: "current-state", secret: ["robot=vault"] }],
    };
    expect(suggest(plant, { kinds: ["remove"] }).repairs).toMatchObject([
      {
        description: 'remove "left" from "hall" to "vault" in "robot"',
        cost: { states: 3 * 2 ** 30, statesLost: 2 ** 30 },
      },
    ]);
  });
});

test.each([
  ["flat models", documentOf],
  ["plants", (kinds) => plantOf(kinds, 2)],
])(
  "%s: the secrets that can be exposed are those that leak alone against the same nonsecret side",
  (_, modelOf) => {
    const counts = new Set();
    const law = fc.property(modelOf(KINDS.filter((kind) => kind !== "language")), (document) => {
      const verifier = new Verifier(document);
      const [property] = verifier.document().properties;
      const flat = spelledOut(document);
      const [{ secret, kind, nonsecret }] = flat.properties;
      const isListed = (from, to) =>
        secret.some((item) =>
          item.from ? item.from.includes(from) && item.to.includes(to) : `${item}` === `${from},${to}`,
        );
      const others =
        kind === "initial-final"
          ? flat.initial.map((from) => ({
              from: [from],
              to: flat.states.filter((to) => !isListed(from, to)),
            }))
          : flat.states.filter((state) => !secret.includes(state));
      const alone = (item) => ({
        ...spelledOut({ ...document, properties: [{ ...property, secret: [item] }] }).properties[0],
        nonsecret: nonsecret ?? others,
      });
      const [{ exposed, undecided }] = exposedSecrets(verifier, UNHURRIED);
      expect(undecided).toEqual([]);
      expect(exposed.map((entry) => entry.secret)).toEqual(
        property.secret.filter((item) => oracle(flat, alone(item)).status === "leaky"),
      );
      for (const entry of exposed)
        expect(leaksAfter(flat, alone(entry.secret), entry.observation)).toBe(true);
      counts.add(`${Math.min(exposed.length, 2)} of ${Math.min(property.secret.length, 2)}`);
    });
    fc.assert(law, runs(120));
    expect([...counts]).toEqual(expect.arrayContaining(["0 of 2", "1 of 2", "2 of 2"]));
  },
);

const FORK = {
  transitions: [
    ["hall", "left", "vault"],
    ["hall", "right", "office"],
  ],
  initial: ["hall"],
  properties: [{ name: "vault", kind: "current-state", secret: ["vault"] }],
};

test("offers each kind of repair, and tells the one that only cuts the secret off", () => {
  const { repairs } = suggest(FORK, { limit: 3 });
  expect(repairs.map(({ kind, vacuous }) => [kind, vacuous])).toEqual([
    ["hide", false],
    ["decoy", false],
    ["remove", true],
  ]);
  expect(describeEffects(repairs[2])).toEqual([
    "It loses 1 of 3 reachable states.",
    "Only makes the secret unreachable.",
  ]);
});

test("finds an event to hide that the leaking run never does", () => {
  const detour = {
    ...FORK,
    transitions: [
      ["hall", "left", "vault"],
      ["hall", "badge", "lobby"],
      ["lobby", "left", "office"],
    ],
  };
  expect(described(suggest(detour, { kinds: ["hide"] }))).toEqual(['hide "left"', 'hide "badge"']);
});

test.each(["hide", "remove", "decoy"])("reaches a repair of many edits: %s", (kind) => {
  const doors = Array.from({ length: 12 }, (_, at) => ["hall", `door${at}`, "vault"]);
  const { repairs } = suggest({ ...FORK, transitions: doors }, { kinds: [kind] });
  expect(repairs.map((repair) => [repair.kind, repair.edits.length])).toEqual([[kind, 12]]);
});

test("events far from the leak cost no trial", () => {
  const far = Array.from({ length: 500 }, (_, at) => ["attic", `creak${at}`, "attic"]);
  expect(suggest({ ...FORK, transitions: [...FORK.transitions, ...far] }, { kinds: ["hide"] }).trials).toBe(
    2,
  );
});

test("a repair that breaks another property says so, and ranks after one that does not", () => {
  const document = {
    transitions: [
      ["hall", "go", "vault"],
      ["hall", "go", "safe"],
      ["vault", "ring", "vault"],
    ],
    initial: ["hall"],
    properties: [FORK.properties[0], { name: "safe", kind: "current-state", secret: ["safe"] }],
  };
  const { repairs } = suggest(document, { kinds: ["remove"] });
  expect(repairs.map(describeEffects)).toEqual([
    ["It makes 1 new deadlock.", 'Keeps "safe" opaque.'],
    ["It loses 1 of 3 reachable states.", "Only makes the secret unreachable.", 'Breaks "safe".'],
  ]);
});

test("a repair that cripples the plant comes last, after one of more edits, and says so", () => {
  const document = {
    ...FORK,
    transitions: [
      ["gate", "enter", "hall"],
      ["hall", "left", "vault"],
      ["hall", "down", "vault"],
      ["hall", "right", "office"],
      ["office", "leave", "gate"],
    ],
    initial: ["gate"],
    marked: ["office"],
  };
  const { repairs } = suggest(document, { kinds: ["remove"] });
  expect(repairs.map(({ edits, cost }) => [edits.length, cost.cripples])).toEqual([
    [2, false],
    [1, true],
  ]);
  expect(describeEffects(repairs[1])[0]).toBe(
    "Cripples the plant: it loses 3 of 4 reachable states, cuts off 1 marked state, makes 1 new deadlock.",
  );
});

test("an uncontrollable event is removed only on request or if all are such, and named either way", () => {
  const document = { ...FORK, uncontrollable: ["left"] };
  expect(suggest(document, { kinds: ["remove"] })).toMatchObject({ repairs: [], uncontrollable: ["left"] });
  const [repair] = suggest(document, { kinds: ["remove"], removeUncontrollable: true }).repairs;
  expect(describeEffects(repair)).toContain('Removes what is uncontrollable: "left".');
  expect(suggest({ ...FORK, uncontrollable: ["left", "right"] }, { kinds: ["remove"] }).repairs).toEqual([
    repair,
  ]);
});

test("an opaque model needs no repair", () => {
  expect(suggest({ ...FORK, unobservable: ["left"] })).toMatchObject({
    repairs: [],
    complete: true,
    trials: 0,
  });
});

test("without time, nothing unverified is offered, and the untried events are named", () => {
  expect(suggest(FORK, { timeMs: 0 })).toMatchObject({
    repairs: [],
    complete: false,
    undecided: ["left", "right"],
  });
});

test("a candidate whose trial ends unknown is not offered", () => {
  const verifier = new Verifier(FORK);
  const subject = {
    model: verifier.model,
    settle: () => verifier.settle(),
    whatIf: (batch) =>
      verifier.whatIf(batch).map(({ property }) => ({ property, status: "unknown", reason: "memory" })),
  };
  expect(suggestRepairs(subject, UNHURRIED)).toMatchObject({ repairs: [], complete: false });
});

test.each([
  [{ keepObservable: ["lefd"] }, 'keepObservable: unknown event "lefd"; did you mean "left"?'],
  [{ keepEvents: ["rihgt"] }, 'keepEvents: unknown event "rihgt"; did you mean "right"?'],
  [{ property: "valt" }, 'unknown property "valt"; did you mean "vault"?'],
  [{ kinds: ["hid"] }, 'did you mean "hide"?'],
  [{ limit: 0 }, "limit: expected a whole number above 0"],
  [{ timeMs: Number.NaN }, "timeMs: expected a number"],
])("refuses %j", (options, message) => {
  expect(() => suggest(FORK, options)).toThrow(message);
});
