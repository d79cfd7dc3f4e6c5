import fc from "fast-check";
import { expect, test } from "vitest";
import { enforce } from "../../src/index.ts";
import { applyEdits, createModel, toDocument } from "../../src/model/index.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { plantOf, spelledOut } from "../support/plants.ts";
import {
  allowedNodes,
  expectSafe,
  isOpaque,
  leastHidingCost,
  obfuscationGame,
  observationsOf,
  seenAs,
  walk,
  withHidden,
} from "./games.ts";

const IDLE = Array.from({ length: 101 }, (_, at) => `idle${at}`);
/** An idle component, with no bearing on any answer, that keeps a plant from being composed within `maxStates`. */
const BALLAST = { name: "ballast", states: IDLE, initial: IDLE };
const LIMITS = { maxStates: 100, timeMs: Number.POSITIVE_INFINITY };

const problemOf = (kinds) =>
  fc
    .tuple(plantOf(kinds), fc.subarray(["a", "b", "c", "d"], { maxLength: 1 }), fc.boolean())
    .map(([plant, uncontrollable, plain]) => ({
      ...plant,
      uncontrollable,
      ...(plain && { observedAs: {}, unobservable: plant.unobservable.slice(-1) }),
      // A state written as a tuple would have to mention the ballast.
      properties: JSON.parse(JSON.stringify(plant.properties), (_, value) =>
        typeof value === "string" && /^[pqr](\|[pqr])*$/.test(value) && value.includes("|") ? "A=q" : value,
      ),
    }))
    .filter((plant) => plant.components.length > 1 && !isOpaque(spelledOut(plant)));

const enlarged = (plant) => ({ ...plant, components: [...plant.components, BALLAST] });
const steps = (text) => text.split(", ").map((step) => step.split(" "));
const STATE_KINDS = KINDS.filter((kind) => kind !== "language");

test("a supervisor made for a few components is safe, and most permissive when it says so", () => {
  const outcomes = new Set();
  const law = fc.property(problemOf(STATE_KINDS), (plant) => {
    const flat = spelledOut(plant);
    const nodes = observationsOf(flat);
    fc.pre(nodes !== undefined);
    const allowed = allowedNodes(flat, nodes, false);
    const { enforceable, supervisor, mostPermissive, edits } = enforce(enlarged(plant), {
      by: "supervisor",
      ...LIMITS,
    });
    outcomes.add(`${enforceable} ${mostPermissive}`);
    if (enforceable !== null) expect(enforceable).toBe(allowed.has(nodes[0]));
    if (!supervisor) return;
    expect(supervisor.events).toEqual(plant.events.filter((event) => seenAs(plant, event)));
    walk([nodes[0], supervisor.initial[0]], (node, state) =>
      flat.transitions
        .filter(([from, event]) => node.estimate.includes(from) && seenAs(flat, event))
        .flatMap(([, event]) => {
          const next = node.next.get(seenAs(flat, event));
          const move = supervisor.transitions.find(([from, on]) => from === state && on === event);
          if (move || mostPermissive) expect(allowed.has(next)).toBe(move !== undefined);
          if (!move) expect(plant.uncontrollable).not.toContain(event);
          return move ? [[next, move[2]]] : [];
        }),
    );
    expect(isOpaque(spelledOut(toDocument(applyEdits(createModel(plant), edits).after)))).toBe(true);
  });
  fc.assert(law, runs(60));
  expect([...outcomes]).toEqual(expect.arrayContaining(["true true", "false undefined"]));
});

test("an obfuscator made for a few components shows only what is safe in the whole plant", () => {
  let made = 0;
  const law = fc.property(problemOf(STATE_KINDS), (plant) => {
    const nodes = observationsOf(spelledOut(plant));
    fc.pre(nodes !== undefined);
    const erasable = plant.events.filter((event) => seenAs(plant, event));
    const { enforceable, obfuscator } = enforce(enlarged(plant), { by: "obfuscator", erasable, ...LIMITS });
    if (enforceable !== null) expect(enforceable).toBe(!nodes[0].leaks);
    if (!obfuscator) return;
    made++;
    expectSafe(nodes, obfuscator);
  });
  fc.assert(law, runs(40));
  expect(made).toBeGreaterThan(3);
});

test("a few components show that there is no obfuscator only where the whole plant has none", () => {
  let refuted = 0;
  const some = fc.subarray(["a", "b", "c", "d"]);
  const problem = problemOf(["current-state", "initial-state"]);
  const law = fc.property(problem, some, some, (plant, fixed, erased) => {
    const flat = spelledOut(plant);
    const nodes = observationsOf(flat);
    fc.pre(nodes !== undefined && nodes.length <= 60);
    const labels = (events) =>
      events.flatMap((event) => (plant.events.includes(event) && seenAs(plant, event)) || []);
    const insertable = labels(plant.events).filter((label) => !fixed.includes(label));
    const erasable = labels(erased.slice(2));
    const { obstacle } = enforce(enlarged(plant), { by: "obfuscator", insertable, erasable, ...LIMITS });
    if (obstacle?.cause !== "no-output") return;
    refuted++;
    expect(obstacle.observation.reduce((node, seen) => node?.next.get(seen), nodes[0])).toBeDefined();
    expect(obfuscationGame(nodes, insertable, erasable).canShow(obstacle.observation)).toBe(false);
  });
  fc.assert(law, runs(60));
  expect(refuted).toBeGreaterThan(3);
});

test("a focus does not rule out an obfuscator that must insert or erase a shared event", () => {
  const plant = enlarged({
    components: [
      {
        name: "robot",
        transitions: steps("hall door vault, hall badge wing, wing door study"),
        initial: ["hall"],
      },
      {
        name: "gate",
        transitions: steps("shut badge open, shut door shut, open door open"),
        initial: ["shut"],
      },
    ],
    properties: [{ kind: "current-state", secret: ["robot=vault"] }],
  });
  const answers = [{}, { insertable: [], erasable: ["door"] }, { insertable: [] }].map(
    (powers) => enforce(plant, { by: "obfuscator", ...powers, ...LIMITS }).enforceable,
  );
  expect(answers).toEqual([true, true, false]);
});

test("hiding costs as little as the best of all subsets, without the composition", () => {
  const law = fc.property(problemOf(KINDS), (plant) => {
    const flat = spelledOut(plant);
    const { hide, cost = Number.POSITIVE_INFINITY } = enforce(plant, {
      by: "hiding",
      ...LIMITS,
      maxStates: 0,
    });
    expect(cost).toBe(leastHidingCost(flat, [], {}));
    if (hide) expect(isOpaque(withHidden(flat, hide))).toBe(true);
  });
  fc.assert(law, runs(25));
});

test("says so when the rest of the plant may make a supervisor needlessly strict", () => {
  const lock = (at) => ({
    name: `lock${at}`,
    transitions: steps(`a turn${at} b, b turn${at} c, c slip a`),
    initial: ["a"],
  });
  const plant = {
    components: [
      { name: "robot", transitions: steps("hall enter stairs, stairs slip vault"), initial: ["hall"] },
      ...Array.from({ length: 20 }, (_, at) => lock(at)),
    ],
    uncontrollable: ["slip"],
    properties: [{ kind: "current-state", secret: ["robot=vault"] }],
  };
  expect(enforce(plant, { by: "supervisor", ...LIMITS })).toMatchObject({
    enforceable: true,
    mostPermissive: false,
  });
  expect(enforce({ ...plant, uncontrollable: [] }, { by: "supervisor", ...LIMITS })).toMatchObject({
    mostPermissive: true,
    focus: ["robot"],
    disabled: [{ events: ["slip"], after: ["enter"] }],
  });
  expect(enforce(plant, { by: "supervisor", nonblocking: true, ...LIMITS })).toMatchObject({
    enforceable: null,
    reason: "states",
  });
});
