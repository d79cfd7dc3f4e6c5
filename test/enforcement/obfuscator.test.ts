import { readFileSync } from "node:fs";
import fc from "fast-check";
import { firstValueFrom, of, toArray } from "rxjs";
import { describe, expect, test } from "vitest";
import { readModel } from "../../src/formats/index.ts";
import { enforce } from "../../src/index.ts";
import { obfuscate } from "../../src/stream/obfuscate.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { needsShared, sharedPath } from "../support/needs.ts";
import { oracle } from "../support/oracle.ts";
import {
  expectSafe,
  isMinimal,
  isRunOf,
  obfuscationGame,
  observationsOf,
  problemOf,
  seenAs,
} from "./games.ts";

const UNHURRIED = { by: "obfuscator", timeMs: Number.POSITIVE_INFINITY };
const replyOf = ({ transitions }, state, seen) =>
  transitions.filter(([from, on]) => from === state && on === seen);
const shownBy = (machine, ...events) => firstValueFrom(of(...events).pipe(obfuscate(machine), toArray()));

function expectLeastAndSafe(nodes, game, machine, insertable, erasable) {
  expectSafe(nodes, machine, (actual, shown, seen, output) => {
    const erased = output.at(-1) !== seen;
    const inserted = erased ? output : output.slice(0, -1);
    const allowed =
      inserted.every((label) => insertable.includes(label)) && (!erased || erasable.includes(seen));
    return allowed && inserted.length + Number(erased) === game.cost(actual, shown, seen);
  });
}

const powersOf = (document) => {
  const labels = [...new Set(document.events.flatMap((event) => seenAs(document, event) ?? []))];
  const some = fc.subarray(labels);
  return fc.tuple(
    fc.constant(document),
    fc.oneof(fc.constant(labels), some),
    fc.oneof(fc.constant([]), some),
  );
};

test.each(KINDS)("%s: wins exactly when the plain game can be won, with the fewest changes", (kind) => {
  const outcomes = new Set();
  const law = fc.property(problemOf([kind]).chain(powersOf), ([document, insertable, erasable]) => {
    const nodes = observationsOf(document);
    fc.pre(nodes !== undefined && nodes.length <= 60);
    const game = obfuscationGame(nodes, insertable, erasable);
    const { enforceable, obfuscator, obstacle } = enforce(document, { ...UNHURRIED, insertable, erasable });
    expect(enforceable).toBe(game.wins);
    outcomes.add(obstacle?.cause ?? (nodes.some(({ leaks }) => leaks) ? "changes" : "idle"));
    if (obstacle) {
      expect(isRunOf(document, obstacle)).toBe(true);
      if (obstacle.cause === "leak") expect([nodes[0].leaks, obstacle.observation]).toEqual([true, []]);
      else expect(game.canShow(obstacle.observation)).toBe(obstacle.cause === "no-strategy");
      return;
    }
    expectLeastAndSafe(nodes, game, obfuscator, insertable, erasable);
    const rows = obfuscator.transitions.map(([from, seen, shown, to]) => [from, `${seen}/${shown}`, to]);
    expect(isMinimal([...new Set([0, ...rows.map(([, , to]) => to)])], rows)).toBe(true);
  });
  fc.assert(law, runs(150));
  expect([...outcomes]).toEqual(expect.arrayContaining(["changes", "idle", "leak", "no-output"]));
});

/** Plant and obfuscator as one document, over all pairs of their states. */
function together(document, machine) {
  const memories = [...new Set([0, ...machine.transitions.map(([, , , next]) => next)])];
  const copies = new Map(
    document.states.map((state) => [state, memories.map((memory) => `${state}/${memory}`)]),
  );
  const transitions = document.transitions.flatMap(([from, event, to], index) =>
    memories.flatMap((memory) => {
      const seen = seenAs(document, event);
      const [, , shown, next] = seen ? (replyOf(machine, memory, seen)[0] ?? []) : [0, 0, [], memory];
      if (!shown) return [];
      const steps = seen && shown.at(-1) === seen ? shown : [...shown, "silent"];
      const between = steps.slice(1).map((_, at) => `${index}/${memory}/${at}`);
      copies.get(from).push(...between);
      const path = [`${from}/${memory}`, ...between, `${to}/${next}`];
      return steps.map((label, at) => [path[at], label, path[at + 1]]);
    }),
  );
  const lift = (states) => states?.flatMap((state) => copies.get(state));
  return {
    transitions,
    initial: document.initial.map((state) => `${state}/0`),
    unobservable: ["silent"],
    properties: document.properties.map((each) => ({
      ...each,
      secret: lift(each.secret),
      nonsecret: lift(each.nonsecret),
    })),
  };
}

test("the verdict against an attacker who knows it is that of plant and obfuscator together", () => {
  const statuses = new Set();
  const problems = problemOf(["current-state", "initial-state", "k-step"]).map((document) => ({
    ...document,
    properties: document.properties.slice(0, 1),
  }));
  const law = fc.property(problems.chain(powersOf), ([document, insertable, erasable]) => {
    const { obfuscator, ifKnown } = enforce(document, { ...UNHURRIED, insertable, erasable });
    fc.pre(obfuscator?.transitions.some(([, seen, shown]) => String(shown) !== seen) === true);
    const joint = together(document, obfuscator);
    expect(ifKnown.status).toBe(oracle(joint, joint.properties[0]).status);
    statuses.add(ifKnown.status);
  });
  fc.assert(law, runs(30));
  expect([...statuses].sort()).toEqual(["leaky", "opaque"]);
});

const secretAt = (...secret) => [{ kind: "current-state", secret }];

test("loses where the right disguise depends on what the plant does next", () => {
  const transitions = [
    ["start", "a", "secret"],
    ["secret", "b", "end"],
    ["secret", "c", "end"],
    ...["b", "c"].flatMap((event) => [
      ["start", `before ${event}`, `${event}1`],
      [`${event}1`, "a", `${event}2`],
      [`${event}2`, event, "end"],
    ]),
  ];
  expect(
    enforce({ transitions, initial: ["start"], properties: secretAt("secret") }, UNHURRIED),
  ).toMatchObject({
    enforceable: false,
    obstacle: { cause: "no-strategy", observation: ["a", "c"] },
  });
});

const RING_SIZE = 80;
const RING = {
  transitions: Array.from({ length: RING_SIZE }, (_, at) => [
    [`${at}`, "step", `${(at + 1) % RING_SIZE}`],
    [`${at}`, "jump", `${(7 * at + 3) % RING_SIZE}`],
  ]).flat(),
  initial: ["0"],
  properties: secretAt("41", "52"),
};

test("forgets the plant's state where the replies do not depend on it", () => {
  const { obfuscator } = enforce(RING, UNHURRIED);
  expect(new Set(obfuscator.transitions.map(([state]) => state)).size).toBeLessThanOrEqual(RING_SIZE);
  const nodes = observationsOf(RING);
  const labels = ["step", "jump"];
  expectLeastAndSafe(nodes, obfuscationGame(nodes, labels, []), obfuscator, labels, []);
});

test("settles for one that changes more, and says so, when the least outgrows the memory", () => {
  const trapped = { ...RING, transitions: RING.transitions.filter(([from]) => from !== "5") };
  const { obfuscator, leastChanges } = enforce(trapped, { ...UNHURRIED, memoryMb: 0.5 });
  expect([leastChanges, enforce(trapped, UNHURRIED).leastChanges]).toEqual([false, true]);
  expectSafe(observationsOf(trapped), obfuscator);
});

describe.runIf(needsShared("corpus"))("VEiP's published answers", () => {
  const veip = (name) =>
    readModel(readFileSync(sharedPath(`corpus/fsm/${name}`)), { name, veipSecrets: true });

  test("its first example cannot be enforced by insertion", () => {
    expect(enforce(veip("veip-test1.fsm").document, UNHURRIED).enforceable).toBe(false);
  });

  test("its second can, by showing a before a first b", async () => {
    const { obfuscator } = enforce(veip("veip-test2.fsm").document, UNHURRIED);
    expect(await shownBy(obfuscator, "b")).toEqual(["a", "b"]);
    expect(await shownBy(obfuscator, "a")).toEqual(["a"]);
  });
});

describe("obfuscate", () => {
  const { obfuscator } = enforce(
    {
      transitions: [
        ["hall", "key", "vault"],
        ["hall", "creep", "porch"],
        ["porch", "knock", "lobby"],
        ["lobby", "card", "office"],
      ],
      initial: ["hall"],
      unobservable: ["creep"],
      observedAs: { key: "door", card: "door" },
      properties: secretAt("vault"),
    },
    UNHURRIED,
  );

  test("takes the plant's own events or what is seen of them, and starts afresh for each subscriber", async () => {
    const shown = of("key").pipe(obfuscate(obfuscator), toArray());
    for (const _ of [1, 2]) expect(await firstValueFrom(shown)).toEqual(["knock", "door"]);
    expect(await shownBy(obfuscator, "creep", "knock", "door")).toEqual(["knock", "door"]);
  });

  test("fails rather than show an event that it has no reply to", async () => {
    await expect(shownBy(obfuscator, "key", "key")).rejects.toThrow('cannot do "key" here');
    expect(() => obfuscate(undefined)).toThrow("expected the `obfuscator`");
  });
});
