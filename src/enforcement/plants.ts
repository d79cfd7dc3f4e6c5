import { statesPast } from "../components/census.ts";
import type { Model } from "../model/index.ts";
import { type Meter, OutOfBudget, type Task } from "../work/index.ts";
import { Subplant } from "./subplant.ts";

/** A plant of up to this many states is first tried whole, which is mostly quick and gives the best result. */
const FEW_STATES = 2000;

/** A way of enforcing, on a whole model and on a part of a plant. */
export interface Solver<Result> {
  /** What the verifier can tell by itself. */
  unaided(model: Model): Task<Result | undefined>;
  /** For a model of which `unaided` can tell nothing. */
  whole(model: Model): Task<Result>;
  /** A result that holds for the whole plant, if the part has one. */
  part(subplant: Subplant): Task<Result | undefined>;
  /** Whether the whole has no better one. */
  isBest(result: Result): boolean;
}

/** Works on ever more components, and on the whole plant if none of those gives a result that is good enough. */
export function* solve<Result>(model: Model, solver: Solver<Result>, meter: Meter): Task<Result> {
  const hasNoPart = Subplant.growing(model).next().done;
  if (hasNoPart) return (yield* solver.unaided(model)) ?? (yield* solver.whole(model));
  const briefly = <T>(task: Task<T>) => meter.attempt(Math.min(meter.spareMs, meter.timeLeft / 4), task);
  const known = yield* briefly(solver.unaided(model));
  if (known && !(known instanceof OutOfBudget)) return known;
  const states = yield* briefly(statesPast(model, Math.min(FEW_STATES, meter.maxStates), meter));
  const quick = states === 0 && !known ? yield* briefly(solver.whole(model)) : undefined;
  if (quick && !(quick instanceof OutOfBudget)) return quick;

  const fits = typeof states === "number" && states <= meter.maxStates;
  let found: Result | undefined;
  // Even a small plant may have too many estimates, and then a focus has the only result.
  let deadline = performance.now() + meter.timeLeft / (fits ? 6 : 2);
  for (const subplant of Subplant.growing(model)) {
    if (found && (yield* briefly(statesPast(subplant.plant, meter.maxStates, meter)))) break;
    const result = yield* meter.attempt(deadline - performance.now(), solver.part(subplant));
    if (result instanceof OutOfBudget) break;
    if (result && solver.isBest(result)) return result;
    if (result && !found) deadline = Math.min(deadline, performance.now() + meter.spareMs);
    found = result ?? found;
    if (performance.now() > deadline) break;
  }
  if (found && !fits) return found;

  function* solveWhole(): Task<Result> {
    const late = known instanceof OutOfBudget ? yield* solver.unaided(model) : undefined;
    return late ?? (yield* solver.whole(model));
  }
  if (!found) return yield* solveWhole();
  const whole = yield* meter.attempt(meter.timeLeft / 2, solveWhole());
  return whole instanceof OutOfBudget ? found : whole;
}
