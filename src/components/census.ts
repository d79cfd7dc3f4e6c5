import {
  componentsOf,
  initialSet,
  type Model,
  type ModelDocument,
  type StartSet,
  withComponents,
} from "../model/index.ts";
import { asModel } from "../model/subject.ts";
import { SILENT } from "../question/labels.ts";
import { type Budget, finish, Meter, OutOfBudget, type Task } from "../work/index.ts";
import { Network } from "./network.ts";
import { type SymbolicPlant, withSymbolicPlant } from "./symbolic-plant.ts";

/** Numbers of reachable states. */
export interface StateCounts {
  readonly states: bigint;
  readonly marked: bigint;
  /** Those in which no event is possible. */
  readonly deadlocked: bigint;
}

/** Counts the states of a model without composing it. Undefined if the budget runs out. */
export function countStates(subject: Model | ModelDocument, budget: Budget = {}): StateCounts | undefined {
  const meter = new Meter(budget);
  const counts = finish(meter.attempt(Infinity, census(asModel(subject), meter)), meter);
  if (counts instanceof OutOfBudget) return undefined;
  return { states: counts.states, marked: counts.marked, deadlocked: counts.deadlocked };
}

/** Likewise, with the number of initial states. */
export function census(model: Model, meter: Meter): Task<StateCounts & { initial: bigint }> {
  return withSilentPlant(model, meter, function* (plant) {
    const found = yield* reachableIn(plant, initialSet(plant.network.plant));
    const [initial, states, marked, deadlocked] = found.map((set) => plant.sets.count(set));
    return { initial, states, marked, deadlocked };
  });
}

function withSilentPlant<T>(model: Model, meter: Meter, work: (plant: SymbolicPlant) => Task<T>): Task<T> {
  const network = networkOf(model);
  return withSymbolicPlant(meter, network, network.everyone, () => SILENT, work);
}

/** A flat model is taken as a plant of one component. */
export const networkOf = (model: Model): Network => new Network(withComponents(model, componentsOf(model)));

/** For a plant whose events are all silent: the starts, all that they reach, and of those the marked and the deadlocked. */
export function* reachableIn(plant: SymbolicPlant, starts: StartSet): Task<number[]> {
  const { sets } = plant;
  const start = yield* plant.startsOf(starts);
  const marked = yield* plant.markedStates();
  const live = yield* plant.statesOf(
    plant.silentMoves.map((move) => plant.allowing(move)),
    "target",
  );
  const all = yield* sets.compute(() => plant.close(start));
  return yield* sets.compute(() => [start, all, sets.intersection(all, marked), sets.difference(all, live)]);
}

/** A number as JSON can hold it: past 2^53, its decimal digits. */
export const exactCount = (count: bigint): number | string =>
  count <= 2n ** 53n ? Number(count) : String(count);

/** A count that takes longer is no shortcut. */
const COUNTING_MS = 2000;

/** The number of states that runs reach, those from the starts of pairs included, if it is past the limit; else 0. */
export function* statesPast(model: Model, limit: number, meter: Meter): Task<number | "uncounted"> {
  if (componentsOf(model).reduce((count, own) => count * own.model.stateCount, 1) <= limit) return 0;
  const counting = withSilentPlant(model, meter, function* (plant) {
    const starts = yield* plant.allStarts(model.properties);
    return Number(plant.sets.count(yield* plant.sets.compute(() => plant.close(starts))));
  });
  const states = yield* meter.attempt(COUNTING_MS, counting);
  // If it is the caller's own time that has run out, this is where it learns so.
  yield;
  if (states instanceof OutOfBudget) return "uncounted";
  return states > limit ? states : 0;
}
