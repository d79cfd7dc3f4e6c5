import fc from "fast-check";
import { expect, test } from "vitest";
import { describeSpecialCases, specialCases, Verifier } from "../../src/index.ts";
import {
  orderedMaps,
  orderedRelations,
  partialMaps,
  plantOf,
  symmetric,
} from "../engine/semigroup/families.ts";
import { lookalikeDocumentOf, runs } from "../support/arbitraries.ts";

const PAIR_KINDS = ["initial-final", "current-state", "initial-state"];

function nonsecretPairs({ states, initial, properties: [{ kind, secret, nonsecret }] }) {
  const lists = (entries, from, to) =>
    entries.some((entry) => {
      if (kind !== "initial-final") return entry === (kind === "current-state" ? to : from);
      return Array.isArray(entry)
        ? entry[0] === from && entry[1] === to
        : entry.from.includes(from) && entry.to.includes(to);
    });
  const starts = kind === "initial-final" && nonsecret ? states : initial;
  return starts
    .flatMap((from) => states.map((to) => [from, to]))
    .filter(([from, to]) => (nonsecret ? lists(nonsecret, from, to) : !lists(secret, from, to)));
}

const labelOf = ({ observedAs }, event) => observedAs[event] ?? event;

/** By subsets: whatever one position of an estimate can go on to show, every other can. */
function observerPropertyByDefinition(document) {
  const { transitions, unobservable, events } = document;
  const pairs = nonsecretPairs(document).map(([from, to]) => from + to);
  const moves = (positions, wanted) =>
    positions.flatMap(([start, at]) =>
      transitions.filter(([from, on]) => from === at && wanted(on)).map(([, , to]) => start + to),
    );
  const closed = (positions) => {
    const all = new Set(positions);
    for (const position of all)
      for (const next of moves([position], (on) => unobservable.includes(on))) all.add(next);
    return [...all].sort();
  };
  const looksLike = (on, event) =>
    !unobservable.includes(on) && labelOf(document, on) === labelOf(document, event);
  const explore = (first) => {
    const known = new Map([[JSON.stringify(first), first]]);
    for (const sets of known.values()) {
      for (const event of events.filter((on) => !unobservable.includes(on))) {
        const next = sets.map((set) => closed(moves(set, (on) => looksLike(on, event))));
        known.set(JSON.stringify(next), next);
      }
    }
    return [...known.values()];
  };
  const accepts = (set) => set.some((position) => pairs.includes(position));
  return explore([closed(pairs.map(([from]) => from + from))]).every(([estimate]) =>
    estimate.every((position) =>
      explore([estimate, closed([position])]).every(([all, one]) => accepts(all) === accepts(one)),
    ),
  );
}

test("every case agrees with its definition, and the semigroup stays within its bound", () => {
  const outcomes = new Set();
  const property = fc.property(lookalikeDocumentOf(PAIR_KINDS), (document) => {
    const verifier = new Verifier(document);
    const { transitions } = verifier.document();
    const cases = specialCases(verifier.model);
    const pairs = nonsecretPairs(document);
    const [starts, ends] = [0, 1].map((side) => new Set(pairs.map((pair) => pair[side])).size);
    const returns = (origin, at, steps) =>
      steps > 0 &&
      transitions.some(
        ([from, , to]) => from === at && to !== at && (to === origin || returns(origin, to, steps - 1)),
      );
    const expected = {
      cartesian: pairs.length === starts * ends,
      observerProperty: observerPropertyByDefinition(document),
    };
    expect(cases).toMatchObject({
      deterministic:
        new Set(transitions.map(([from, event]) => from + labelOf(document, event))).size ===
        transitions.length,
      fullyObserved: transitions.every(([, event]) => !document.unobservable.includes(event)),
      partiallyOrdered: !document.states.some((state) => returns(state, state, 5)),
      properties: [expected],
    });
    expect(Math.log2(verifier.semigroup.enumerate().size)).toBeLessThanOrEqual(cases.semigroupBound.log2);
    outcomes.add(JSON.stringify(expected));
  });
  fc.assert(property, runs(1500));
  expect(outcomes.size).toBe(4);
});

test.each([
  ["deterministic", partialMaps],
  ["partially-ordered", orderedRelations],
  ["partially-ordered-deterministic", orderedMaps],
])("the bound of the %s case is met exactly", (name, family) => {
  for (const n of [2, 3, 4, 5]) {
    const { semigroupBound } = specialCases(family(n));
    expect(semigroupBound.case).toBe(name);
    expect(new Verifier(family(n)).semigroup.enumerate().size).toBe(Math.round(2 ** semigroupBound.log2));
  }
});

test("a hidden event takes away the deterministic bounds", () => {
  expect(specialCases({ ...partialMaps(3), unobservable: ["swap"] }).semigroupBound.case).toBe("general");
  expect(specialCases({ ...orderedMaps(3), unobservable: ["0-1"] }).semigroupBound.case).toBe(
    "partially-ordered",
  );
});

test("the report for people, with a test that would cost too much", () => {
  const plant = symmetric(30);
  const properties = [
    { name: "where\n", kind: "current-state", secret: ["1"] },
    { name: "later", kind: "k-step", k: 1, secret: ["1"] },
  ];
  const document = { ...plant, initial: ["0"], properties };
  expect(specialCases(document).properties[0].bound).toEqual({
    case: "observer-property",
    formula: "polynomial",
  });
  expect(describeSpecialCases(specialCases(document, { observerSteps: 100 }))).toEqual([
    "deterministic: yes",
    "fully observed: yes",
    "partially ordered: no",
    "semigroup size: at most (n+1)^n < 2^149",
    'property "where\\n":',
    "  nonsecret pairs are a Cartesian product: yes",
    "  observer property: not determined",
    "  time bound: O*(2^n) (cartesian)",
  ]);
  expect(describeSpecialCases(specialCases(partialMaps(4)))).toContain(
    "semigroup size: at most (n+1)^n = 625",
  );
});

/** The plant beside a copy of itself that has the secrets, so that no run can stand in for itself. */
function behindTwin(plant, secret, nonsecret) {
  const twin = (state) => `${state}'`;
  return {
    ...plant,
    transitions: plant.transitions.flatMap(([from, event, to]) => [
      [from, event, to],
      [twin(from), event, twin(to)],
    ]),
    properties: [{ kind: "initial-final", secret: secret.map((pair) => pair.map(twin)), nonsecret }],
  };
}

function nodesToProve(document, algorithm) {
  const [{ status, stats }] = new Verifier(document, { algorithm }).settle();
  expect(status).toBe("opaque");
  return stats.nodesCreated;
}

const product = (starts, ends) => starts.flatMap((from) => ends.map((to) => [from, to]));

test.each(["observer", "inclusion", "auto"])(
  "%s: a Cartesian product, spelled pair by pair, keeps the search within 2^n",
  (algorithm) => {
    const counts = [4, 6, 8, 10].map((n) => {
      const plant = partialMaps(n);
      const pairs = product(plant.states.slice(0, n / 2), ["0", "1"]);
      const document = behindTwin(plant, pairs, pairs);
      expect(specialCases(document).properties[0]).toMatchObject({
        cartesian: true,
        bound: { formula: "2^n" },
      });
      const nodes = nodesToProve(document, algorithm);
      // The portfolio may race in both directions.
      expect(nodes).toBeLessThanOrEqual(2 * n * 2 ** n);
      return nodes;
    });
    expect(counts[3]).toBeGreaterThan(counts[0]);
  },
);

test("without the product, the observer of the same plant outgrows that bound", () => {
  const plant = partialMaps(5);
  const loops = plant.states.map((state) => [state, state]);
  const document = behindTwin(plant, loops, loops);
  expect(specialCases(document).properties[0].cartesian).toBe(false);
  expect(nodesToProve(document, "observer")).toBeGreaterThan(10 * 5 * 2 ** 5);
});

test.each(["observer", "inclusion", "auto"])(
  "%s: with the observer property, the search grows linearly on a ring of rooms",
  (algorithm) => {
    for (const rooms of [8, 32, 128, 512]) {
      // A room has three corners that the attacker cannot tell apart. Each start has its own end in room 0.
      const plant = plantOf(3 * rooms, {
        wander: (state) => [state - (state % 3) + ((state + 1) % 3)],
        next: (state) => (state % 3 === 0 ? [(state + 4) % (3 * rooms)] : []),
        double: (state) => (state % 3 === 1 ? [(2 * (state - 1)) % (3 * rooms)] : []),
      });
      const pairs = [
        ["0", "1"],
        ["1", "2"],
        ["2", "0"],
      ];
      const document = behindTwin({ ...plant, unobservable: ["wander"] }, pairs, pairs);
      expect(specialCases(document).properties[0]).toMatchObject({
        cartesian: false,
        observerProperty: true,
      });
      const nodes = nodesToProve(document, algorithm);
      expect(nodes).toBeGreaterThanOrEqual(rooms);
      // Each search in a race has nodes of its own.
      expect(nodes).toBeLessThanOrEqual((algorithm === "auto" ? 4 : 1) * plant.states.length);
    }
  },
);

test("auto stays polynomial where exponentially many estimates have one future", () => {
  for (const n of [16, 24, 32, 48]) {
    const { states, transitions } = symmetric(n);
    const nonsecret = [{ from: states.slice(0, n / 2), to: states }];
    const document = {
      transitions: [...transitions, ["spy", "turn", "spy"], ["spy", "swap", "spy"]],
      properties: [{ kind: "initial-final", secret: [["spy", "spy"]], nonsecret }],
    };
    expect(specialCases(document).properties[0].observerProperty).toBe(true);
    expect(nodesToProve(document, "auto")).toBeLessThanOrEqual(n ** 3);
  }
});

test("auto stays polynomial under the observer property where both directions have exponential antichains", () => {
  for (const n of [20, 24, 32]) {
    const { states, transitions } = symmetric(n);
    const half = states.slice(0, n / 2);
    // After "reset" and "peek" the end is no longer any state, so read backward the estimates are halves too.
    const resets = states.map((state) => [state, "reset", "0'"]);
    const copy = transitions.map(([from, event, to]) => [`${from}'`, event, `${to}'`]);
    const peeks = half.map((state) => [`${state}'`, "peek", "end"]);
    const spy = transitions.map(([from, event, to]) => [`spy${from}`, event, `spy${to}`]);
    const spyEnds = [["spy", "reset", "spy0"], ...half.map((state) => [`spy${state}`, "peek", "caught"])];
    const document = {
      transitions: [
        ...transitions,
        ...resets,
        ...copy,
        ...peeks,
        ["spy", "turn", "spy"],
        ["spy", "swap", "spy"],
        ...spy,
        ...spyEnds,
      ],
      properties: [
        { kind: "initial-final", secret: [["spy", "caught"]], nonsecret: [{ from: half, to: ["end"] }] },
      ],
    };
    expect(specialCases(document).properties[0].observerProperty).toBe(true);
    const [{ status, stats }] = new Verifier(document).settle();
    expect([status, stats.strategy]).toEqual(["opaque", "forward-single"]);
    expect(stats.nodes).toBeLessThanOrEqual(4 * n);
  }
});
