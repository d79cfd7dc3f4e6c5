import {
  componentsOf,
  initialSet,
  type Model,
  type ModelDocument,
  recordAt,
  type StartSet,
  stateIds,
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
  const network = networkOf(model);
  return withSymbolicPlant(
    meter,
    network,
    network.everyone,
    () => SILENT,
    function* (plant) {
      const found = yield* reachableIn(plant, initialSet(network.plant));
      const [initial, states, marked, deadlocked] = found.map((set) => plant.sets.count(set));
      return { initial, states, marked, deadlocked };
    },
  );
}

/** A flat model is taken as a plant of one component. */
export const networkOf = (model: Model): Network => new Network(withComponents(model, componentsOf(model)));

/** For a plant whose events are all silent: the starts, all that they reach, and of those the marked and the deadlocked. */
export function* reachableIn(plant: SymbolicPlant, starts: StartSet): Task<number[]> {
  const { sets, network } = plant;
  const isMarked = (model: Model) => stateIds(model).filter((id) => recordAt(model.states, id)?.marked);
  const start = yield* plant.startsOf(starts);
  const marked = yield* plant.statesOf(
    [new Map(network.plant.components.map(({ model }, at) => [at, isMarked(model)]))],
    "target",
  );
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
