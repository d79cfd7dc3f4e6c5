import { SILENT } from "../../question/labels.ts";
import { lowestBit, withRoom } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";
import { closeNarrow, closeWide, stepNarrow, stepWide } from "./kernels.ts";
import type { Layout } from "./layout.ts";
import { Liveness } from "./liveness.ts";
import { type Arcs, labelBit, type Network } from "./network.ts";
import { Scratch } from "./scratch.ts";
import { EMPTY, SetTable } from "./set-table.ts";
import { SuccessorMemo } from "./successor-memo.ts";

/** Computes and keeps the estimates of one side of a question, in one direction. */
export class Estimator {
  readonly arcs: Arcs;
  readonly scratch: Scratch;
  readonly liveness: Liveness;
  readonly sets: SetTable = new SetTable();
  /** What `findLabels` found. */
  labels: Int32Array = new Int32Array(32);
  /** Rises with every edit that matters to this side. */
  epoch = 1;
  /** Elementary steps done, the engine's clock. */
  work = 0;
  successorsComputed = 0;
  protected readonly memo: SuccessorMemo = new SuccessorMemo();
  protected startSet = -1;
  /** The epoch of the last change to all successors, and of the last to those of each label. */
  protected changedAt = 1;
  protected labelChangedAt: Int32Array = new Int32Array(32);
  private labelSeenIn: Int32Array = new Int32Array(32);
  private round = 0;
  private stack: Int32Array = new Int32Array(0);
  private stacked: Uint8Array = new Uint8Array(0);

  /** No position is live until `liveness` is given the targets. */
  constructor(
    private readonly network: Network,
    readonly layout: Layout,
    readonly backward: boolean,
    public starts: Int32Array,
    public targets: Int32Array,
  ) {
    this.arcs = backward ? network.backward : network.forward;
    this.scratch = new Scratch(layout.words);
    this.liveness = new Liveness(layout, backward ? network.forward : network.backward);
  }

  carry(carrier: Carrier): void {
    this.startSet = carrier.count(this.startSet);
    this.liveness.carry(carrier);
    this.sets.carry(carrier);
    this.memo.carry(carrier);
  }

  /** The estimate of the empty observation. */
  start(): number {
    if (this.startSet >= 0) return this.startSet;
    const { scratch, starts } = this;
    const live = this.liveness.bitmap;
    scratch.clear();
    for (let word = 0; word < starts.length; word++) {
      if ((starts[word] & live[word]) !== 0) scratch.add(word, starts[word] & live[word]);
    }
    this.close();
    this.startSet = this.sets.intern(scratch);
    return this.startSet;
  }

  /** Leaves in the scratch set the live successors of a set, closed under silent arcs. */
  step(set: number, label: number): void {
    const { arcs, sets, scratch, layout } = this;
    const live = this.liveness.bitmap;
    scratch.clear();
    this.work += layout.wide
      ? stepWide(arcs, sets, set, label, live, scratch, layout.shift)
      : stepNarrow(arcs, sets, set, label, live, scratch);
    this.close();
  }

  /** Like `step`, but interned and remembered until an edit changes it. */
  successor(set: number, label: number): number {
    if (set === EMPTY) return EMPTY;
    const labelChangedAt = label < this.labelChangedAt.length ? this.labelChangedAt[label] : 0;
    const entry = this.memo.entry(set, label);
    let successor = this.memo.get(entry, Math.max(this.changedAt, labelChangedAt));
    if (successor >= 0) return successor;
    this.step(set, label);
    successor = this.sets.intern(this.scratch);
    this.memo.put(entry, successor, this.epoch);
    this.work += 20 + 2 * this.scratch.count;
    this.successorsComputed++;
    return successor;
  }

  /** Lists in `labels` those that lead from the set to a live position, and says how many there are. */
  findLabels(set: number): number {
    const { data, offsets } = this.sets;
    const { start, end, labels, targets, labelBits } = this.arcs;
    const { wide, shift } = this.layout;
    const live = this.liveness.bitmap;
    this.labelSeenIn = withRoom(this.labelSeenIn, this.network.labelCount);
    this.labels = withRoom(this.labels, this.network.labelCount);
    const { labelSeenIn } = this;
    let count = 0;
    const round = ++this.round;
    // While labels have a bit each, a vertex with nothing new can be skipped unread.
    const exact = this.network.labelCount <= 32 ? -1 : 0;
    let seenBits = labelBit(SILENT);
    labelSeenIn[SILENT] = round;
    for (let at = offsets[set]; at < offsets[set + 1]; at += 2) {
      const word = data[at];
      for (let bits = wide ? 1 : data[at + 1]; bits !== 0; bits &= bits - 1) {
        const vertex = wide ? word >> shift : (word << 5) + lowestBit(bits);
        this.work++;
        if ((labelBits[vertex] & ~seenBits) === 0) continue;
        for (let arc = start[vertex]; arc < end[vertex]; arc++) {
          const target = targets[arc];
          if (labelSeenIn[labels[arc]] === round) continue;
          const alive = wide
            ? live[word + ((target - vertex) << shift)] & data[at + 1]
            : live[target >> 5] & (1 << target);
          if (alive === 0) continue;
          labelSeenIn[labels[arc]] = round;
          seenBits |= labelBit(labels[arc]) & exact;
          this.labels[count++] = labels[arc];
        }
      }
    }
    return count;
  }

  /** One position of a set, with all that silently follows it. */
  oneOf(set: number): number {
    if (set === EMPTY) return EMPTY;
    const { sets, scratch } = this;
    const bits = sets.data[sets.offsets[set] + 1];
    scratch.clear();
    scratch.add(sets.data[sets.offsets[set]], bits & -bits);
    this.close();
    return sets.intern(scratch);
  }

  after(word: Int32Array): number {
    let set = this.start();
    for (let at = 0; at < word.length; at++) set = this.successor(set, word[at]);
    return set;
  }

  accepts(set: number): boolean {
    return this.sets.meets(set, this.targets);
  }

  isWithin(subset: number, superset: number): boolean {
    if (subset === superset) return true;
    this.sets.load(superset, this.scratch);
    return this.sets.isWithin(subset, this.scratch.words);
  }

  private close(): void {
    if (this.network.silentArcs === 0) return;
    const { arcs, scratch, layout } = this;
    if (this.stack.length === 0) {
      this.stack = new Int32Array(layout.vertices * layout.lanes + 1);
      this.stacked = new Uint8Array(layout.words);
    }
    this.work += layout.wide
      ? closeWide(arcs, this.liveness.bitmap, scratch, this.stack, this.stacked, layout.shift)
      : closeNarrow(arcs, this.liveness.bitmap, scratch, this.stack);
  }
}
