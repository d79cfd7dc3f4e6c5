import { describe, expect, test } from "vitest";
import { Verifier } from "../../src/index.ts";
import { decoy, editor, inclusion, plantDecoy } from "../support/families.ts";
import { proofsOf } from "../support/invariants.ts";

const LENGTH = 200;
const ring = (prefix) =>
  [...Array(LENGTH).keys()].map((at) => [
    `${prefix}${at}`,
    at % 2 ? "a" : "b",
    `${prefix}${(at + 1) % LENGTH}`,
  ]);

/** Two equal rings; only runs round the first are secret. The proof has a node for each place on them. */
const RINGS = {
  events: ["a", "b", "c"],
  transitions: [...ring("s"), ...ring("d"), ["island", "a", "shore"]],
  initial: ["s0", "d0"],
  properties: [{ name: "p", kind: "current-state", secret: ["s0"] }],
};

function settled(document = RINGS, options = { algorithm: "inclusion" }) {
  const verifier = new Verifier(document, options);
  const [cold] = verifier.settle();
  const after = (batch) => {
    verifier.apply(batch);
    const [{ status, stats }] = verifier.settle();
    return { status, ...stats };
  };
  return { verifier, cold: cold.stats, after };
}

const add = (from, event, to) => ({ op: "addTransition", from, event, to });
const remove = (from, event, to) => ({ op: "removeTransition", from, event, to });
const NO_SEARCH = {
  status: "opaque",
  obligations: 0,
  reopened: 0,
  successors: 0,
  nodesCreated: 0,
  freshSearches: 0,
};

test("a new verifier has searched nothing", () => {
  expect(proofsOf(new Verifier(RINGS))).toEqual([]);
  expect(settled().cold).toMatchObject({
    nodes: LENGTH,
    nodesCreated: LENGTH,
    nodesReused: 0,
    freshSearches: 1,
  });
});

describe.each([
  ["current-state", {}],
  ["k-step", { k: 2 }],
  ["infinite-step", { variant: "separate-type1" }],
  [
    "language",
    {
      secret: {
        transitions: [
          [0, "a", 0],
          [0, "b", 0],
        ],
        initial: [0],
        marked: [0],
      },
      nonsecret: {
        transitions: [
          [0, "a", 0],
          [0, "b", 0],
        ],
        initial: [0],
        marked: [0],
      },
    },
  ],
])("%s", (kind, fields) => {
  const document = { ...RINGS, properties: [{ ...RINGS.properties[0], kind, ...fields }] };

  test.each(["auto", "inclusion", "observer"])(
    "an edit in an unreachable part costs no search (%s)",
    (algorithm) => {
      const { after } = settled(document, { algorithm });
      for (const edit of [
        add("shore", "b", "island"),
        add("island", "a", "reef"),
        remove("island", "a", "shore"),
      ]) {
        expect(after(edit)).toMatchObject(NO_SEARCH);
      }
    },
  );

  test("an edit in the reachable part costs a small share of a fresh search", () => {
    const { cold, after } = settled(document);
    const stats = after([add("d7", "a", "d6"), add("s7", "a", "s6")]);
    expect(stats).toMatchObject({ status: "opaque", freshSearches: 0 });
    expect(stats.obligations).toBeLessThan(cold.obligations / 10);
  });
});

describe("transitions", () => {
  test("an addition that stays covered opens its own obligation and reopens no old one", () => {
    const { after } = settled();
    expect(after(add("d5", "c", "d90"))).toMatchObject(NO_SEARCH);
    expect(after(add("s5", "c", "s90"))).toMatchObject({
      status: "opaque",
      obligations: 1,
      reopened: 0,
      nodesCreated: 0,
      nodesReused: LENGTH,
    });
  });

  test("a removal reopens only the obligation that used the transition", () => {
    const { after } = settled();
    after([add("d5", "a", "spare"), add("spare", "b", "d7")]);
    expect(after(remove("d5", "a", "d6"))).toMatchObject({
      status: "opaque",
      reopened: 1,
      obligations: 2,
      nodesCreated: 1,
    });
  });

  test("a standing leak is replayed rather than searched for, and its undoing finds the old proof", () => {
    const { after } = settled();
    expect(after(add("s198", "c", "s0")).status).toBe("leaky");
    expect(after(add("d20", "c", "d30"))).toMatchObject({ status: "leaky", obligations: 0 });
    expect(after(remove("s198", "c", "s0"))).toMatchObject({
      status: "opaque",
      nodesCreated: 0,
      nodesReused: LENGTH,
    });
  });

  test("a load costs what its difference costs", () => {
    const model = { ...RINGS, transitions: [...RINGS.transitions, ["d5", "c", "d90"]] };
    expect(settled().after({ op: "load", model })).toMatchObject(NO_SEARCH);
  });

  test("outgrowing the tables keeps the proof", () => {
    const states = [...Array(2000).keys()].map((at) => ({ op: "addState", state: `new${at}` }));
    expect(settled().after(states)).toMatchObject({
      status: "opaque",
      nodesCreated: 0,
      nodesReused: LENGTH,
      freshSearches: 0,
    });
  });
});

describe("what still holds is kept when", () => {
  const KEPT = { status: "opaque", nodesCreated: 0, nodesReused: LENGTH, freshSearches: 0 };
  test("the secret changes", () =>
    expect(settled().after({ op: "addSecret", name: "p", item: "s77" })).toMatchObject(KEPT));
  test("an initial state is added", () =>
    expect(settled().after({ op: "setInitial", state: "d2", initial: true })).toMatchObject(KEPT));

  test("an event is hidden", () => {
    const { after } = settled({
      ...RINGS,
      transitions: [...RINGS.transitions, ["s5", "c", "s5"], ["d5", "c", "d5"]],
    });
    const stats = after({ op: "setObservable", event: "c", observable: false });
    expect(stats).toMatchObject(KEPT);
    expect(stats.obligations).toBeLessThan(4);
  });

  test("a second block of pairs is added", () => {
    const properties = [
      { name: "p", kind: "initial-final", secret: [["s0", "s0"]], nonsecret: [["d0", "d0"]] },
    ];
    const { after } = settled({ ...RINGS, properties });
    expect(after({ op: "addNonsecret", name: "p", item: ["island", "shore"] })).toMatchObject(KEPT);
  });
});

describe("among many pairs", () => {
  const document = decoy(600);
  const { secret } = document.properties[0];
  const item = secret.find((pair) => secret.filter((other) => String(other) === String(pair)).length === 1);

  test("a secret pair comes and goes with the other blocks untouched", () => {
    const { verifier, cold, after } = settled(document, {});
    const blocks = () => proofsOf(verifier)[0].estimates.secret.blocks;
    const before = blocks();
    expect(after({ op: "removeSecret", name: "route", item })).toMatchObject(NO_SEARCH);
    expect(blocks().filter((block, at) => block !== before[at])).toHaveLength(1);
    const stats = after({ op: "addSecret", name: "route", item });
    expect(stats).toMatchObject({ status: "opaque", obligations: 1, nodesReused: cold.nodes });
  });

  test("a rename costs no search", () => {
    const { after } = settled(document, {});
    expect(after({ op: "renameState", state: item[0], name: "other" })).toMatchObject(NO_SEARCH);
    expect(after({ op: "renameEvent", event: "e0", name: "other" })).toMatchObject(NO_SEARCH);
  });
});

test("a repair that costs far more than the last fresh search competes with fresh ones, and that is counted", () => {
  const document = plantDecoy(6);
  const { after } = settled(
    { ...document, states: document.transitions.map(([from]) => from), transitions: [] },
    {},
  );
  const stats = after({ op: "load", model: document });
  expect(stats.status).toBe("opaque");
  expect(stats.freshSearches).toBeGreaterThan(0);
});

test("the proof follows the model, not its history", () => {
  const document = inclusion(400);
  const { verifier, cold, after } = settled(document, {});
  const edits = editor(document);
  let [largest, fresh] = [0, 0];
  for (let count = 0; count < 30_000; count++) {
    const { status, freshSearches } = after(edits.next());
    if (status === "leaky") expect(after(edits.takeBack()).status).toBe("opaque");
    fresh += freshSearches;
    largest = Math.max(largest, proofsOf(verifier)[0].table.nodes);
  }
  expect(fresh).toBe(0);
  expect(largest).toBeLessThan(cold.nodes + 10_000);
});

test("nodes behind a removed transition are collected, loops and all", () => {
  const { verifier, after } = settled();
  after(remove("s0", "b", "s1"));
  verifier.checks.list[0].live.solver.portfolio.collectGarbage(true);
  expect(proofsOf(verifier)[0].table.nodes).toBe(1);
  expect(after(add("s0", "b", "s1"))).toMatchObject({ status: "opaque", nodes: LENGTH });
});

test("epochs start again long before they outgrow 32 bits, and the proof is kept", () => {
  const { verifier, after } = settled();
  proofsOf(verifier)[0].estimates.nonsecret.epoch = 2 ** 30;
  expect(after(add("d5", "c", "d90"))).toMatchObject({
    status: "opaque",
    nodesReused: LENGTH,
    freshSearches: 0,
  });
  expect(proofsOf(verifier)[0].estimates.epoch).toBeLessThan(10);
});
