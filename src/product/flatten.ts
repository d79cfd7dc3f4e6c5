/** A plant of components in the terms of its parallel composition. */

import { type Cube, cubeOf, escapeState } from "../model/conditions.ts";
import type {
  Condition,
  FullDocument,
  Pair,
  PlantProperty,
  Product,
  Property,
  Transition,
} from "../model/document.ts";
import { mapSides, startConditions } from "../model/index.ts";
import { allEventNames, eventFlags, initialIds, type Model } from "../model/model.ts";
import { recordAt } from "../model/pages.ts";
import { asProduct, conditionsOf } from "../model/properties.ts";
import { pairsStartInitial, reachableInOf, reachOf, type StartSet, startSet } from "../model/starts.ts";
import type { Task } from "../work/index.ts";
import { StateSpace, tooLarge } from "./state-space.ts";

/** A composition may have this many transitions for each state of its limit. */
const TRANSITIONS_PER_STATE = 10;
const STATES_AT_ONCE = 256;
/** What a state takes by the time that it is in a model. */
const COMPOSED_STATE_BYTES = 1000;

export interface FlattenOptions {
  readonly maxStates?: number;
  /** Told of each condition of a property that no state of the composition meets. */
  readonly onUnmet?: (condition: Condition) => void;
}

/** The states of a composition that runs begin in. */
export interface FoundStarts {
  readonly initial: ReadonlySet<number>;
  /** For a property whose starts are tied, where its pairs may start. */
  readonly reachable: ReadonlyMap<PlantProperty, ReadonlySet<number>>;
}

/** Where the pairs of a property start. */
export const pairStarts = (plant: Model, property: PlantProperty): StartSet =>
  startSet(plant, startConditions(property), reachableInOf(property));

/** Adds the initial states, and then those that pairs start in. It yields after each state that it expands. */
export function* addStarts(plant: Model, space: StateSpace): Task<FoundStarts> {
  const initial = yield* space.addReach(reachOf(plant));
  const reachable = new Map<PlantProperty, ReadonlySet<number>>();
  for (const property of plant.properties) {
    const { from, among } = pairStarts(plant, property);
    if (among)
      reachable.set(property, pairsStartInitial(plant, property) ? initial : yield* space.addReach(among));
    else for (const start of from) space.addStarts(start);
  }
  return { initial, reachable };
}

/**
 * All that runs can reach, as one automaton. A state is named after its components' states, so an edit to one
 * component leaves other names alone. May throw `OutOfBudget`.
 */
export function* flatDocument(plant: Model, { maxStates, onUnmet }: FlattenOptions = {}): Task<FullDocument> {
  const { components } = plant;
  const space = new StateSpace(components, { maxStates });
  const starts = yield* addStarts(plant, space);

  /** Flat triples of a state, an event and a state. */
  const moves: (number | string)[] = [];
  const limit = space.maxStates * TRANSITIONS_PER_STATE;
  for (let state = 0; state < space.states.size; state++) {
    space.expand(state, (event, to) => {
      if (moves.push(state, event, to) > 3 * limit) throw tooLarge(limit, "transitions");
    });
    if (state % STATES_AT_ONCE === STATES_AT_ONCE - 1) yield COMPOSED_STATE_BYTES * space.states.size;
  }
  for (const condition of onUnmet ? plant.properties.flatMap(conditionsOf) : [])
    if (space.meeting(cubeOf(plant, condition)).length === 0) onUnmet?.(condition);
  const parts = components.map(({ model }) => model.stateNames.names.map(escapeState));
  const states = Array.from({ length: space.states.size }, (_, state) =>
    parts.map((names, at) => names[space.states.get(state, at)]).join("|"),
  );
  const nameOf = (state: number | string) => states[state as number];
  const isMarked = (state: number) =>
    components.every(({ model }, at) => recordAt(model.states, space.states.get(state, at))?.marked);
  return {
    states,
    events: allEventNames(plant),
    transitions: Array.from(
      { length: moves.length / 3 },
      (_, at): Transition => [nameOf(moves[3 * at]), moves[3 * at + 1] as string, nameOf(moves[3 * at + 2])],
    ),
    initial: [...starts.initial].map(nameOf),
    marked: states.filter((_, state) => isMarked(state)),
    ...eventFlags(plant),
    properties: plant.properties.map((property) => expandProperty(plant, property, space, starts, nameOf)),
  };
}

/** The property with, in place of its conditions, the states met so far that meet them. */
export function expandProperty(
  plant: Model,
  property: PlantProperty,
  space: StateSpace,
  { reachable }: FoundStarts,
  nameOf: (state: number) => string,
): Property {
  const meeting = (cubes: Cube[]) => [...new Set(cubes.flatMap((cube) => space.meeting(cube)))];
  const cubesOf = (conditions: readonly Condition[]) => conditions.map((item) => cubeOf(plant, item));
  const states = (conditions: readonly Condition[]) => meeting(cubesOf(conditions)).map(nameOf);
  if (property.kind === "language") return structuredClone(property);
  if (property.kind !== "initial-final") return { ...property, ...mapSides(property, states) } as Property;

  const among = reachable.get(property);
  const atStart = (cube: Cube): Cube =>
    new Map(plant.components.map(({ model }, at) => [at, cube.get(at) ?? initialIds(model)]));
  const starts = (cubes: Cube[]) =>
    among ? meeting(cubes).filter((state) => among.has(state)) : meeting(cubes.map(atStart));
  const pairs = (entries: readonly (Pair<Condition> | Product<Condition>)[]) =>
    entries.map(asProduct).map((entry): Pair | Product => {
      const [from, to] = [starts(cubesOf(entry.from)).map(nameOf), states(entry.to)];
      return from.length === 1 && to.length === 1 ? [from[0], to[0]] : { from, to };
    });
  const { reachableIn: _, ...flat } = property;
  return { ...flat, ...mapSides(flat, pairs) } as Property;
}
