import { census } from "../components/census.ts";
import { composed, UNCOUNTED_STATES } from "../components/composition.ts";
import type { Model } from "../model/index.ts";
import { tooLarge } from "../product/state-space.ts";
import { type Meter, OutOfBudget, type Task } from "../work/index.ts";
import { Subplant } from "./subplant.ts";

/** A part of a plant may have the states that are composed in the spare time, so as to leave the rest to the whole. */
const STATES_PER_MS = 50;

/** A way of enforcing, on a flat model and on a part of a plant. */
export interface Solver<Result> {
  /** What the verifier can tell by itself, without composing a plant. */
  unaided(model: Model): Task<Result | undefined>;
  /** For a flat model of which `unaided` can tell nothing. */
  flat(model: Model): Task<Result>;
  /** A result that holds for the whole plant, if the part has one. */
  part(subplant: Subplant): Task<Result | undefined>;
  /** Whether the whole has no better one. */
  isBest(result: Result): boolean;
}

export const composedPart = (part: Model, meter: Meter): Task<Model> =>
  composed(part, meter, { maxStates: STATES_PER_MS * meter.spareMs });

/** The model itself, or the composition of a plant for which that costs next to nothing. */
export function* flatIfSmall(model: Model, meter: Meter): Task<Model | undefined> {
  const flat = yield* meter.attempt(Infinity, composed(model, meter, { maxStates: UNCOUNTED_STATES }));
  return flat instanceof OutOfBudget ? undefined : flat;
}

/** Works on ever more components, and on the whole plant if none of those gives the best result and it fits. */
export function* solve<Result>(model: Model, solver: Solver<Result>, meter: Meter): Task<Result> {
  const small = yield* flatIfSmall(model, meter);
  if (small) return (yield* solver.unaided(small)) ?? (yield* solver.flat(small));
  const known = yield* meter.attempt(Math.min(meter.spareMs, meter.timeLeft / 4), solver.unaided(model));
  if (known && !(known instanceof OutOfBudget)) return known;

  const counts = yield* meter.attempt(Math.min(meter.spareMs, meter.timeLeft / 4), census(model, meter));
  const states = counts instanceof OutOfBudget ? undefined : Number(counts.states);
  const fits = states !== undefined && states <= meter.maxStates;
  let found: Result | undefined;
  let partsStopped: OutOfBudget | undefined;
  // A composition that fits may still have too many estimates, and then a focus has the only result.
  let deadline = performance.now() + meter.timeLeft / (fits ? 6 : 2);
  for (const subplant of Subplant.growing(model)) {
    const result = yield* meter.attempt(deadline - performance.now(), solver.part(subplant));
    if (result instanceof OutOfBudget) {
      if (result.budget !== "states") partsStopped = result;
      break;
    }
    if (result && solver.isBest(result)) return result;
    if (result && !found) deadline = Math.min(deadline, performance.now() + meter.spareMs);
    found = result ?? found;
    partsStopped = performance.now() > deadline ? new OutOfBudget("time") : undefined;
    if (partsStopped) break;
  }
  if (found && !fits) return found;

  function* solveWhole(): Task<Result> {
    const flat = fits || states === undefined ? yield* composed(model, meter) : undefined;
    const late = known instanceof OutOfBudget ? yield* solver.unaided(flat ?? model) : undefined;
    if (late) return late;
    if (!flat) throw tooLarge(meter.maxStates, "states", states);
    return yield* solver.flat(flat);
  }
  const whole = yield* meter.attempt(found ? meter.timeLeft / 2 : meter.timeLeft, solveWhole());
  if (!(whole instanceof OutOfBudget)) return whole;
  if (found) return found;
  // Where no budget would hold the whole, a larger one may still hold a part that suffices.
  throw (whole.limit && partsStopped) || whole;
}
