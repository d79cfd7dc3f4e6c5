import type { Meter, Task } from "../work/index.ts";
import type { Attacker, Belief } from "./attacker.ts";
import type { Estimate } from "./estimates.ts";

const NODE_BYTES = 600;
/** What following a label costs the meter, beyond a step for each member of an estimate. */
const STEPS_PER_LABEL = 20;

const sizeOf = (estimates: readonly Estimate[]) => estimates.reduce((sum, { length }) => sum + length, 0);

export interface ExploredNode<Note> {
  readonly belief: Belief;
  /** By label, the index of the next node. */
  readonly next: Map<number, number>;
  /** The labels still to follow, the next one last. */
  readonly pending: number[];
  readonly note: Note;
}

export interface ExplorerOptions<Note> {
  /** What to keep about a new node, and the bytes that it takes. */
  note(belief: Belief): Task<{ note: Note; bytes?: number; isFinal?: boolean }>;
  /** Merge beliefs that further observations expose alike. */
  readonly simplifies?: boolean;
}

/** Builds the automaton of an attacker's beliefs, as far as it is asked to. Node 0 is the start. */
export class Explorer<Note> {
  readonly nodes: ExploredNode<Note>[] = [];
  private readonly indexes = new Map<string, number>();
  /** Where every secret is about the present, the estimate tells the node, and the rest need not be stepped. */
  private readonly byEstimate: Map<Estimate, number> | undefined;
  private nodeBytes = 0;

  constructor(
    readonly attacker: Attacker,
    private readonly meter: Meter,
    private readonly options: ExplorerOptions<Note>,
  ) {
    if (attacker.properties.every(({ kind }) => kind === "current-state")) this.byEstimate = new Map();
  }

  get bytes(): number {
    return this.attacker.states.bytes + this.nodeBytes;
  }

  /** Expands the nodes in their order, which is breadth first, until all are expanded or there are `maxNodes`. */
  *explore(maxNodes = Number.POSITIVE_INFINITY): Task<void> {
    for (const node of this.nodes) if (!(yield* this.expand(node, maxNodes))) return;
  }

  /** False if it needs a node for which there is no room. */
  *expand(node: ExploredNode<Note>, maxNodes = Number.POSITIVE_INFINITY): Task<boolean> {
    const { estimate, rows, knowledge } = node.belief;
    const steps = knowledge.reduce(
      (sum, known) => sum + sizeOf(known),
      STEPS_PER_LABEL + estimate.length + sizeOf(rows),
    );
    for (let isFirst = true; node.pending.length > 0; isFirst = false) {
      if (isFirst || this.meter.left <= 0) yield;
      this.meter.left -= steps;
      if ((yield* this.take(node, node.pending[node.pending.length - 1], maxNodes)) === undefined)
        return false;
    }
    return true;
  }

  /** The index of the node that a label leads to, if there is one. */
  *take(
    node: ExploredNode<Note>,
    label: number,
    maxNodes = Number.POSITIVE_INFINITY,
  ): Task<number | undefined> {
    const at = node.pending.lastIndexOf(label);
    if (at < 0) return node.next.get(label);
    const { attacker, byEstimate, options } = this;
    const { states } = attacker;
    states.tidy();
    const index =
      byEstimate?.get(yield* states.compute(() => states.forward.after(node.belief.estimate, label))) ??
      (yield* this.add(yield* attacker.step(node.belief, label, options.simplifies), maxNodes));
    if (index === undefined) return undefined;
    node.next.set(label, index);
    // Unlike `splice`, this makes no array.
    node.pending.copyWithin(at, at + 1).pop();
    return index;
  }

  /** The index of the belief's node, unless it is new and there is no room. */
  *add(belief: Belief, maxNodes = Number.POSITIVE_INFINITY): Task<number | undefined> {
    const { attacker, nodes, options } = this;
    const identity = attacker.identify(belief);
    if (this.indexes.has(identity) || nodes.length >= maxNodes) return this.indexes.get(identity);
    const { note, bytes = 0, isFinal } = yield* options.note(belief);
    const pending = isFinal ? [] : (yield* attacker.labelsFrom(belief)).reverse();
    this.indexes.set(identity, nodes.length);
    this.byEstimate?.set(belief.estimate, nodes.length);
    this.nodeBytes += NODE_BYTES + bytes;
    this.meter.explored++;
    return nodes.push({ belief, next: new Map(), pending, note }) - 1;
  }
}
