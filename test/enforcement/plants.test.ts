import fc from "fast-check";
import { expect, test } from "vitest";
import { compose } from "../../src/components/composition.ts";
import { enforce } from "../../src/index.ts";
import { applyEdits, createModel, seenName, toDocument } from "../../src/model/index.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { plantOf, spelledOut, TIED } from "../support/plants.ts";
import {
  allowedNodes,
  expectSafe,
  isOpaque,
  isRunOf,
  leastHidingCost,
  obfuscationGame,
  observationsOf,
  seenAs,
  walk,
  withHidden,
} from "./games.ts";

const IDLE = Array.from({ length: 101 }, (_, at) => `idle${at}`);
/** An idle component, with no bearing on any answer, that makes a plant large enough to be tried on a focus. */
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
    expect(enforceable).toBe(allowed.has(nodes[0]));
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
    expect(enforceable).toBe(!nodes[0].leaks);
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
});

/** Of any kind, with marked states, and small enough to be solved whole. */
const smallProblem = fc
  .tuple(plantOf([...KINDS, TIED]), fc.subarray(["a", "b", "c", "d"], { maxLength: 1 }))
  .map(([plant, uncontrollable]) => createModel({ ...plant, uncontrollable }));

function expectAsComposed(model, options) {
  const flat = compose(model);
  const [found, expected] = [model, flat].map((one) => enforce(one, { ...options, timeMs: Infinity }));
  const told = ({ obstacle, ifKnown, edits: _, ...rest }) => ({
    ...rest,
    cause: obstacle?.cause,
    ifKnown: [ifKnown?.status, ifKnown?.observation?.length],
  });
  expect(told(found)).toEqual(told(expected));
  if (found.obstacle) expect(isRunOf(toDocument(flat), found.obstacle)).toBe(true);
  return found;
}

test("the supervisor of a plant, found with diagrams, is that of its composition", () => {
  const outcomes = new Set();
  const law = fc.property(smallProblem, fc.boolean(), (model, nonblocking) => {
    const { obstacle, disabled, edits } = expectAsComposed(model, { by: "supervisor", nonblocking });
    outcomes.add(`${nonblocking} ${obstacle?.cause ?? disabled.length > 0}`);
    if (edits) expect(isOpaque(toDocument(compose(applyEdits(model, edits).after)))).toBe(true);
  });
  fc.assert(law, runs(400));
  expect([...outcomes]).toEqual(
    expect.arrayContaining(["true blocking", "true true", "false true", "false leak"]),
  );
});

test("the obfuscator of a plant, found with diagrams, is that of its composition", () => {
  const outcomes = new Set();
  const law = fc.property(smallProblem, fc.subarray(["a", "b", "c", "d"]), (model, erased) => {
    const erasable = erased.filter((event) => seenName(model, event) !== undefined);
    const { obstacle, ifKnown } = expectAsComposed(model, { by: "obfuscator", erasable });
    outcomes.add(obstacle?.cause ?? ifKnown.status);
  });
  fc.assert(law, runs(400));
  expect([...outcomes]).toEqual(expect.arrayContaining(["no-output", "opaque", "leaky"]));
});

test("a plant far past any composition gets a nonblocking supervisor and an obfuscator", () => {
  const wheels = Array.from({ length: 40 }, (_, at) => ({
    name: `wheel${at}`,
    transitions: steps(`a turn${at} b, b turn${at} c, c turn${at} a, a pass a`),
    initial: ["a"],
    marked: ["a"],
  }));
  const robot =
    "hall enter vault, vault back hall, hall pass office, office back hall, office lock cell, office enter hall";
  const plant = {
    components: [
      { name: "robot", transitions: steps(robot), initial: ["hall"], marked: ["hall"] },
      ...wheels,
    ],
    unobservable: wheels.map((_, at) => `turn${at}`),
    properties: [{ kind: "current-state", secret: ["robot=vault"] }],
  };
  expect(enforce(plant, { by: "supervisor", nonblocking: true, ...LIMITS })).toMatchObject({
    mostPermissive: true,
    disabled: [
      { events: ["enter"], after: [] },
      { events: ["lock"], after: ["pass"] },
    ],
  });
  const { obfuscator, leastChanges } = enforce(plant, { by: "obfuscator", ...LIMITS });
  expect(leastChanges).toBe(true);
  expect(obfuscator.transitions).toContainEqual([0, "enter", ["pass", "enter"], expect.any(Number)]);
});

test("a supervisor does not bring about an event that no component has", () => {
  const model = createModel({
    components: [
      { name: "robot", transitions: steps("hall pass office, office pass vault"), initial: ["hall"] },
    ],
    events: ["knock"],
    observedAs: { knock: "pass" },
    properties: [{ kind: "current-state", secret: ["robot=vault"] }],
  });
  const { edits } = enforce(model, { by: "supervisor" });
  expect(edits).toMatchObject([{ component: { events: ["pass"] } }]);
});

test("while an obfuscator inserts, the plant makes no hidden move", () => {
  const transitions = steps("hall door vault, hall badge wing, wing door study, hall climb attic");
  const plant = {
    components: [{ name: "robot", states: ["porch"], transitions, initial: ["hall", "porch"] }],
    unobservable: ["climb"],
    properties: [{ kind: "current-state", secret: ["vault", "attic"], nonsecret: ["study", "porch"] }],
  };
  const { obfuscator, ifKnown } = enforce(plant, { by: "obfuscator", ...LIMITS });
  expect(obfuscator.transitions).toContainEqual([0, "door", ["badge", "door"], expect.any(Number)]);
  expect(ifKnown).toEqual({ status: "opaque" });
});
