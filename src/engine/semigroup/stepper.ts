import { SILENT } from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { type ClosureMeter, NO_INTEGERS } from "./meter.ts";

/** Moves sets of vertices along the graph as it stands. */
export class Stepper {
  private reached = NO_INTEGERS;
  private isReached = new Uint8Array(0);
  private count = 0;

  constructor(
    readonly graph: Graph,
    readonly meter: ClosureMeter,
  ) {}

  /**
   * The silent closure of the successors of `members` under `label`, or of `members` itself under `SILENT`.
   * It ascends, and is overwritten by the next step.
   */
  step(members: ArrayLike<number>, label: number): Int32Array {
    if (this.reached.length < this.graph.vertices) {
      this.reached = new Int32Array(this.graph.vertices);
      this.isReached = new Uint8Array(this.graph.vertices);
    }
    this.count = 0;
    for (let at = 0; at < members.length; at++) {
      if (label === SILENT) this.reach(members[at]);
      else this.follow(members[at], label);
    }
    for (let at = 0; at < this.count; at++) this.follow(this.reached[at], SILENT);
    this.meter.steps -= 4 + members.length + 2 * this.count;
    return this.takeAscending();
  }

  private takeAscending(): Int32Array {
    const { isReached } = this;
    const reached = this.reached.subarray(0, this.count);
    // Reading the marks in order is quicker than sorting, unless few are set.
    if (32 * reached.length < isReached.length) reached.sort();
    else
      for (let vertex = 0, at = 0; at < reached.length; vertex++)
        if (isReached[vertex] === 1) reached[at++] = vertex;
    for (let at = 0; at < reached.length; at++) isReached[reached[at]] = 0;
    return reached;
  }

  private follow(vertex: number, label: number): void {
    const { start, end, labels, targets } = this.graph.forward;
    let arc = start[vertex];
    for (let high = end[vertex]; arc < high; ) {
      const middle = (arc + high) >>> 1;
      if (labels[middle] < label) arc = middle + 1;
      else high = middle;
    }
    for (; arc < end[vertex] && labels[arc] === label; arc++) this.reach(targets[arc]);
  }

  private reach(vertex: number): void {
    if (this.isReached[vertex] === 1) return;
    this.isReached[vertex] = 1;
    this.reached[this.count++] = vertex;
  }
}
