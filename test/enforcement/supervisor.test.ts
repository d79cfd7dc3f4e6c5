import fc from "fast-check";
import { expect, test } from "vitest";
import { enforce } from "../../src/index.ts";
import { applyEdits, createModel } from "../../src/model/index.ts";
import { flatDocument } from "../../src/product/flatten.ts";
import { finish } from "../../src/work/index.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { witnessFault } from "../support/oracle.ts";
import {
  allowedNodes,
  isMinimal,
  isOpaque,
  isRunOf,
  isUncontrollable,
  observationsOf,
  problemOf,
  seenAs,
  walk,
} from "./games.ts";

function expectMostPermissive(document, nodes, allowed, { supervisor, disabled }) {
  const after = (state, event) =>
    supervisor.transitions.filter(([from, on]) => from === state && on === event);
  const refused = new Set();
  walk([nodes[0], supervisor.initial[0]], (node, state) =>
    supervisor.events.flatMap((event) => {
      const next = node.next.get(seenAs(document, event));
      if (!next) return [];
      expect(after(state, event).length).toBe(Number(allowed.has(next)));
      if (!allowed.has(next)) refused.add(`${state} ${event}`);
      return after(state, event).map(([, , to]) => [next, to]);
    }),
  );
  const told = disabled.flatMap(({ state, events }) => events.map((event) => `${state} ${event}`));
  expect(told.toSorted()).toEqual([...refused].sort());
  for (const { events, after: observation } of disabled) {
    const node = observation.reduce((at, seen) => at.next.get(seen), nodes[0]);
    for (const event of events) expect(node.next.has(seenAs(document, event))).toBe(true);
  }
}

function expectUnstoppable(document, obstacle) {
  expect(isRunOf(document, obstacle)).toBe(true);
  expect(obstacle.observation.filter((seen) => !isUncontrollable(document, seen))).toEqual([]);
  const property = document.properties.find(({ name }) => name === obstacle.property);
  if (obstacle.cause === "leak") expect(witnessFault(document, property, obstacle)).toBeUndefined();
  else expect(document.marked).not.toContain(obstacle.to);
}

test.each(KINDS)("%s: allows exactly what the plain game allows, or shows why nothing can", (kind) => {
  const outcomes = new Set();
  const law = fc.property(problemOf([kind]), fc.boolean(), fc.boolean(), (document, nonblocking, reduce) => {
    const nodes = observationsOf(document);
    fc.pre(nodes !== undefined);
    const allowed = allowedNodes(document, nodes, nonblocking);
    const result = enforce(document, { by: "supervisor", nonblocking, reduce });
    expect(result.enforceable).toBe(allowed.has(nodes[0]));
    outcomes.add(result.obstacle?.cause ?? (result.disabled.length > 0 ? "disables" : "idle"));
    if (!result.enforceable) return expectUnstoppable(document, result.obstacle);
    const { supervisor, edits } = result;
    expect(supervisor.events).toEqual(document.events.filter((event) => seenAs(document, event)));
    expectMostPermissive(document, nodes, allowed, result);
    if (!reduce) expect(isMinimal(supervisor.states, supervisor.transitions)).toBe(true);
    expect(isOpaque(finish(flatDocument(applyEdits(createModel(document), edits).after)))).toBe(true);
  });
  fc.assert(law, runs(150));
  expect([...outcomes].sort()).toEqual(["blocking", "disables", "idle", "leak"]);
});

const CORRIDOR = {
  transitions: [
    ["hall", "enter", "stairs"],
    ["stairs", "fall", "vault"],
    ["hall", "pass", "office"],
    ["office", "back", "hall"],
    ["office", "lock", "cell"],
    ["cell", "dig", "vault"],
  ],
  initial: ["hall"],
  marked: ["hall"],
  uncontrollable: ["fall"],
  properties: [{ kind: "current-state", secret: ["vault"] }],
};

test("disables before an uncontrollable event, and earlier still to stay nonblocking", () => {
  const disabled = (options) =>
    enforce(CORRIDOR, { by: "supervisor", ...options }).disabled.map(({ after, events }) => [after, events]);
  expect(disabled({})).toEqual([
    [[], ["enter"]],
    [["pass", "lock"], ["dig"]],
  ]);
  expect(disabled({ nonblocking: true })).toEqual([
    [[], ["enter"]],
    [["pass"], ["lock"]],
  ]);
});

test("reducing leaves out what the plant keeps track of by itself", () => {
  const states = (reduce) => enforce(CORRIDOR, { by: "supervisor", reduce }).supervisor.states.length;
  expect([states(false), states(true)]).toEqual([3, 1]);
});

test("an event cannot be disabled if an uncontrollable one looks like it", () => {
  const alike = { ...CORRIDOR, observedAs: { enter: "fall" } };
  expect(enforce(alike, { by: "supervisor" })).toMatchObject({
    enforceable: false,
    obstacle: { cause: "leak", observation: ["fall", "fall"], to: "vault" },
  });
});
