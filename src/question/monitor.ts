import { MARKER, SILENT } from "./labels.ts";
import type { ArcSink, LayerMove, Monitor } from "./question.ts";
import { holdsState } from "./regions.ts";

/** A monitor whose arcs follow from its moves between layers. */
export abstract class LayeredMonitor implements Monitor {
  layers = 0;
  readonly marks: LayerMove[] = [];
  readonly slips: LayerMove[] = [];

  abstract movesAlong(event: number, label: number): readonly LayerMove[];

  transitionArcs(from: number, event: number, label: number, to: number, emit: ArcSink): void {
    this.arcs(this.movesAlong(event, label), from, label, to, emit);
  }

  stateArcs(state: number, emit: ArcSink): void {
    this.arcs(this.marks, state, MARKER, state, emit);
    this.arcs(this.slips, state, SILENT, state, emit);
  }

  private arcs(moves: readonly LayerMove[], from: number, label: number, to: number, emit: ArcSink): void {
    for (const [source, target, guard] of moves) {
      if (!guard || holdsState(guard, to))
        emit(from * this.layers + source, label, to * this.layers + target);
    }
  }
}
