import { networkOf, reachableIn } from "../../components/census.ts";
import { Saturation } from "../../components/diagrams/saturation.ts";
import type { Network } from "../../components/network.ts";
import { SymbolicPlant } from "../../components/symbolic-plant.ts";
import { initialSet, type Model, startIds, transact } from "../../model/index.ts";
import { SILENT } from "../../question/labels.ts";
import type { Meter, Task } from "../../work/index.ts";
import type { RepairCost, RepairEdit } from "./repair.ts";

/** Works out what repairs take away from one model, with decision diagrams. */
export class Costs {
  private readonly sets: Saturation;
  private readonly network: Network;
  /** The starts, and the reachable, marked and deadlocked states. */
  private before: number[] | undefined;

  constructor(
    private readonly model: Model,
    private readonly meter: Meter,
  ) {
    this.sets = new Saturation(meter);
    this.network = networkOf(model);
  }

  of(edits: readonly RepairEdit[]): Task<RepairCost> {
    return this.meter.holding(this.sets, this.count(edits));
  }

  private *count(edits: readonly RepairEdit[]): Task<RepairCost> {
    const { model, network, sets } = this;
    const before = this.before ?? (yield* this.reachableIn(network));
    this.before = before;
    sets.collect(() => [before]);
    const after = edits.every(({ op }) => op === "setObservable")
      ? before
      : yield* this.reachableIn(networkOf(transact(model, edits).after).orderedLike(network));
    const [[, all, marked, deadlocked], [, left, , deadlockedAfter]] = [before, after];
    const [states, statesLost, newDeadlocks, markedLost, allMarked] = (yield* sets.compute(() => [
      all,
      sets.difference(all, left),
      sets.difference(deadlockedAfter, deadlocked),
      sets.difference(marked, left),
      marked,
    ])).map((set) => Number(sets.count(set)));
    const cripples = 2 * statesLost > states || (allMarked > 0 && markedLost === allMarked);
    return { states, statesLost, newDeadlocks, markedLost, cripples };
  }

  private reachableIn(network: Network): Task<number[]> {
    const { model } = this;
    // A flat model may have no initial state, and then runs begin where its pairs do.
    const starts =
      model.initialCount > 0
        ? initialSet(network.plant)
        : { from: [new Map([[0, startIds(model, model.properties)]])] };
    return reachableIn(new SymbolicPlant(this.sets, network, network.everyone, () => SILENT), starts);
  }
}
