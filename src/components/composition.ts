/** The parallel composition, for what is shown or written as one automaton. No answer depends on it. */

import { createModel, type FullDocument, hasComponents, type Model } from "../model/index.ts";
import { type FlattenOptions, flatDocument } from "../product/flatten.ts";
import { tooLarge } from "../product/state-space.ts";
import { DEFAULT_MAX_STATES, finish, Meter, type Task } from "../work/index.ts";
import { statesPast } from "./census.ts";

/** With more components than this, finding out by composing would take gigabytes. */
const MANY_COMPONENTS = 1000;

/**
 * Throws `OutOfBudget` past the meter's `maxStates`. Counting the states usually shows that in milliseconds, where
 * composing up to the limit takes seconds.
 */
export function* composing(
  plant: Model,
  meter: Meter,
  onUnmet?: FlattenOptions["onUnmet"],
): Task<FullDocument> {
  const { maxStates } = meter;
  const states = yield* statesPast(plant, maxStates, meter);
  if (states === "uncounted" ? plant.components.length > MANY_COMPONENTS : states > 0)
    throw tooLarge(maxStates, "states", states === "uncounted" ? undefined : states);
  return yield* flatDocument(plant, { maxStates, onUnmet });
}

/** Likewise at once, with no budget of time or memory. */
export function composition(plant: Model, options: FlattenOptions = {}): FullDocument {
  const meter = new Meter();
  meter.maxStates = options.maxStates ?? DEFAULT_MAX_STATES;
  return finish(composing(plant, meter, options.onUnmet), meter);
}

/** The model itself if it is flat, and otherwise the model of its composition. */
export const compose = (model: Model, options?: FlattenOptions): Model =>
  hasComponents(model) ? createModel(composition(model, options)) : model;
