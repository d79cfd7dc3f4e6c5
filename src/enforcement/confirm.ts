/** The verifier confirms what the games find, so that a fault in one cannot pass for a guarantee. */

import {
  allEventNames,
  asProduct,
  clausesOf,
  eventFlags,
  eventName,
  hasComponents,
  initialConditions,
  initialIds,
  keep,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  type ModelDocument,
  mapSides,
  type Name,
  type Pair,
  type PlantProperty,
  type Product,
  type Property,
  type PropertyInput,
  reachableInOf,
  spell,
  startConditions,
  startIds,
  stateId,
  stateIds,
  type Transition,
} from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { MAX_NAMES } from "../model/names.ts";
import { tooLarge } from "../product/state-space.ts";
import { forEachArc, labelOf, PLAIN } from "../question/index.ts";
import { SILENT } from "../question/labels.ts";
import type { Meter, Task } from "../work/index.ts";
import type { Automaton } from "./automaton.ts";
import { allowing, closedLoop, eventsInUse, Machine } from "./closed-loop.ts";
import { leakIn } from "./leaks.ts";

const BYTES_PER_TRANSITION = 300;

export function* confirmOpaque(model: Model | ModelDocument, meter: Meter): Task<void> {
  meter.stage = "verifying";
  if (yield* leakIn(model, meter)) throw new Error("the verifier refutes the result that was found");
}

/**
 * That the model is opaque when it does only what `safe` allows. With `inputs`, also that its observations include
 * the words of `safe`, and are among those of `inputs`.
 */
export function* confirmSafe(model: Model, safe: Automaton, meter: Meter, inputs?: Automaton): Task<void> {
  meter.stage = "verifying";
  // A flat model is verified twice as fast if it stays one automaton.
  const isPlant = hasComponents(model);
  yield* confirmOpaque(isPlant ? closedLoop(model, allowing(safe)) : yield* restricted(model, safe), meter);
  const compared = inputs && (isPlant ? besidePlant : besideAutomaton)(model, { safe, inputs });
  if (compared) yield* confirmOpaque(compared, meter);
}

/** A flat model that does only what the automaton allows. */
function* restricted(model: Model, automaton: Automaton): Task<ModelDocument> {
  const { size } = model.stateNames;
  const transitions: Transition<Name>[] = [];
  const pairs = new Set(startIds(model, model.properties));
  for (const pair of pairs) {
    if (pairs.size > MAX_NAMES) throw tooLarge(MAX_NAMES, "states");
    yield BYTES_PER_TRANSITION * transitions.length;
    const memory = Math.floor(pair / size);
    for (const link of linksFrom(model, pair % size)) {
      const label = labelOf(model, linkEvent(link));
      const next = label === SILENT ? memory : automaton[memory].get(label);
      if (next === undefined) continue;
      pairs.add(next * size + linkState(link));
      transitions.push([pair, eventName(model, linkEvent(link)), next * size + linkState(link)]);
    }
  }
  const copies = grouped(pairs, (pair) => pair % size);
  const idOf = (name: string) => stateId(model, name);
  const states = (names: readonly string[]) => names.flatMap((name) => copies.get(idOf(name)) ?? []);
  const products = (entries: readonly (Pair | Product)[]) =>
    entries.map(asProduct).map(({ from, to }) => ({ from: from.map(idOf), to: states(to) }));
  const properties = model.properties.map((property): PropertyInput => {
    if (property.kind === "language") return property;
    if (property.kind === "initial-final") return { ...property, ...mapSides(property, products) };
    return { ...property, ...mapSides(property, states) };
  });
  const events = allEventNames(model);
  return {
    states: [...pairs],
    events,
    transitions,
    initial: initialIds(model),
    ...eventFlags(model),
    properties,
  };
}

type Bounds = Record<"safe" | "inputs", Automaton>;

/** The moves of both automata. The start of each has its name. */
function movesOf<Event>(bounds: Bounds, eventOf: (label: number) => Event): [string, Event, string][] {
  const moves: [string, Event, string][] = [];
  for (const [name, automaton] of Object.entries(bounds)) {
    const states = automaton.map((_, state) => `${name}${state || ""}`);
    for (const [from, own] of automaton.entries())
      for (const [label, to] of own) moves.push([states[from], eventOf(label), states[to]]);
  }
  return moves;
}

/** Two properties that hold if the runs of the model show all that `safe` does, and no more than `inputs`. */
const inclusions = <Runs>(runsOf: (which: string) => Runs) =>
  [
    ["safe", "model"],
    ["model", "inputs"],
  ].map(([inner, outer]) => ({
    name: `${inner} within ${outer}`,
    kind: "initial-final" as const,
    secret: [runsOf(inner)],
    nonsecret: [runsOf(outer)],
  }));

function besideAutomaton(model: Model, bounds: Bounds): ModelDocument {
  const transitions: Transition<Name>[] = movesOf(bounds, keep);
  const states = [...stateIds(model), ...new Set(["safe", "inputs", ...transitions.map(([, , to]) => to)])];
  forEachArc({ model, monitor: PLAIN }, (from, label, to) => transitions.push([from, label, to]));
  const properties = inclusions((which) => ({
    from: which === "model" ? startIds(model, model.properties) : [which],
    to: states,
  }));
  return { states, events: [SILENT], transitions, unobservable: [SILENT], properties };
}

/** Undefined if its pairs are tied in different ways, since no one property can then speak of all the starts. */
function besidePlant(model: Model, bounds: Bounds): Model | undefined {
  const pairs = model.properties.filter(({ kind }) => kind === "initial-final");
  const [first = model.properties[0]] = pairs;
  const [initial, reachableIn] = [initialConditions(model, first), reachableInOf(first)];
  if (!initial || pairs.some((other) => `${reachableInOf(other)}` !== `${reachableIn}`)) return undefined;

  const machine = new Machine(model);
  const loops = eventsInUse(model).map((event): Transition => ["model", event, "model"]);
  const plant = machine.added(
    [...loops, ...movesOf(bounds, (label) => machine.showing(label))],
    ["model", "safe", "inputs"],
  );
  const starts = [...initial, ...pairs.flatMap(startConditions)].map(clausesOf);
  const properties: PlantProperty[] = inclusions((which) => ({
    from: starts.map((start) => spell(new Map(start).set(machine.name, [which]))),
    to: [{}],
  })).map((property) => ({ ...property, ...(reachableIn && { reachableIn }) }));
  return { ...plant, properties: properties as Property[] };
}
