import { Graph } from "../engine/graph.ts";
import { type Model, recordAt } from "../model/index.ts";
import { type ArcChanges, arcChanges, PLAIN } from "../question/index.ts";

/** From one model to the next. The shared graph has already followed it. */
export interface ModelChange {
  readonly before: Model;
  readonly after: Model;
  readonly touchedStates: readonly number[];
  readonly changes: ArcChanges;
  readonly initialChanged: boolean;
}

/** The model's own graph, which is that of every pair notion. Properties with a monitor never ask for it. */
export class SharedGraph {
  private graph: Graph | undefined;

  constructor(public model: Model) {}

  get(): Graph {
    this.graph ??= new Graph({ model: this.model, monitor: PLAIN });
    return this.graph;
  }

  /** Moves to a model with the same ids. */
  follow(after: Model, touchedStates: readonly number[]): ModelChange {
    const before = this.model;
    const changes = arcChanges(
      { model: before, monitor: PLAIN },
      { model: after, monitor: PLAIN },
      touchedStates,
    );
    const isInitial = (model: Model, state: number) => recordAt(model.states, state)?.initial === true;
    const initialChanged = touchedStates.some(
      (state) => isInitial(before, state) !== isInitial(after, state),
    );
    this.model = after;
    this.graph?.update(changes, after.stateNames.size);
    return { before, after, touchedStates, changes, initialChanged };
  }
}
