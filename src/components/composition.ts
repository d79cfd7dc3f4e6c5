/** The parallel composition, for what is shown or written as one automaton, and for games. No verdict needs it. */

import { createModel, type FullDocument, hasComponents, type Model } from "../model/index.ts";
import { type FlattenOptions, flatDocument } from "../product/flatten.ts";
import { tooLarge } from "../product/state-space.ts";
import { DEFAULT_MAX_STATES, finish, Meter, OutOfBudget, type Task } from "../work/index.ts";
import { census } from "./census.ts";

/** Up to this size, composing is quicker than counting. */
export const UNCOUNTED_STATES = 2000;
/** A count that takes longer is no shortcut. */
const COUNTING_MS = 2000;
/** With more components than this, finding out by composing would take gigabytes. */
const MANY_COMPONENTS = 1000;

/**
 * Throws `OutOfBudget` past the limit. Counting the states usually shows that in milliseconds, where composing up to
 * the limit takes seconds.
 */
export function* composing(plant: Model, meter: Meter, options: FlattenOptions = {}): Task<FullDocument> {
  const maxStates = Math.min(meter.maxStates, options.maxStates ?? Infinity);
  const tuples = plant.components.reduce((count, { model }) => count * model.stateCount, 1);
  if (tuples > maxStates && maxStates > UNCOUNTED_STATES) {
    const counts = yield* meter.attempt(COUNTING_MS, census(plant, meter));
    const states = counts instanceof OutOfBudget ? undefined : Number(counts.states);
    if (states === undefined ? plant.components.length > MANY_COMPONENTS : states > maxStates)
      throw tooLarge(maxStates, "states", states);
  }
  return yield* flatDocument(plant, { ...options, maxStates });
}

/** The model itself if it is flat, and otherwise the model of its composition. */
export function* composed(model: Model, meter: Meter, options?: FlattenOptions): Task<Model> {
  return hasComponents(model) ? createModel(yield* composing(model, meter, options)) : model;
}

/** These two have no limit but that on the states. */
export const composition = (plant: Model, options?: FlattenOptions) => unbudgeted(composing, plant, options);
export const compose = (model: Model, options?: FlattenOptions) => unbudgeted(composed, model, options);

function unbudgeted<T>(
  task: (model: Model, meter: Meter, options?: FlattenOptions) => Task<T>,
  model: Model,
  options?: FlattenOptions,
) {
  const meter = new Meter();
  meter.maxStates = options?.maxStates ?? DEFAULT_MAX_STATES;
  return finish(task(model, meter, options), meter);
}
