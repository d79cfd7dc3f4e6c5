import { type ArcChanges, type Block, SILENT } from "../../question/index.ts";
import { lowestBit, withRoom } from "../arrays.ts";
import { type Adjacency, type Graph, labelBit } from "../graph.ts";
import { closeNarrow, closeWide, stepNarrow, stepWide } from "./kernels.ts";
import { Layout } from "./layout.ts";
import { Liveness } from "./liveness.ts";
import { Scratch } from "./scratch.ts";
import { EMPTY, SetTable } from "./set-table.ts";
import { SuccessorMemo } from "./successor-memo.ts";

/** Where an edit may have changed successors. */
export interface Disturbance {
  /** Flat pairs (vertex, label): a set that holds the vertex may have another successor under the label. */
  readonly steps: number[];
  /** Vertices behind which the silent closure changed, however they are entered. */
  readonly entries: number[];
}

/** The secret or the nonsecret blocks of a question, read in one direction, with their estimates. */
export class Side {
  readonly arcs: Adjacency;
  readonly reverseArcs: Adjacency;
  readonly layout: Layout;
  readonly scratch: Scratch;
  readonly liveness: Liveness;
  readonly sets = new SetTable();
  blocks: readonly Block[];
  starts: Int32Array;
  targets: Int32Array;
  /** Rises with every edit that matters to this side. */
  epoch = 1;
  /** Elementary steps done, the engine's clock. */
  work = 0;
  successorsComputed = 0;
  private readonly memo = new SuccessorMemo();
  private startSet = -1;
  /** The epoch of the last change to all successors, and of the last to those of each label. */
  private changedAt = 1;
  private labelChangedAt: Int32Array = new Int32Array(0);
  private labelSeenIn: Int32Array = new Int32Array(32);
  private round = 0;
  private readonly stack: Int32Array;
  private readonly stacked: Uint8Array;

  /** The memory that a side takes before it holds any set. */
  static bytesFor(layout: Layout): number {
    return 20 * layout.words + 10 * layout.vertices * layout.lanes;
  }

  /**
   * A side that takes over from an `older` one inherits its live positions and adds none: the blocks there
   * only size the layout, and `replaceBlocks` must follow.
   */
  constructor(
    readonly graph: Graph,
    blocks: readonly Block[],
    readonly backward: boolean,
    older?: Side,
  ) {
    this.arcs = backward ? graph.backward : graph.forward;
    this.reverseArcs = backward ? graph.forward : graph.backward;
    this.layout = new Layout(graph.vertices, blocks.length);
    this.scratch = new Scratch(this.layout.words);
    this.stack = new Int32Array(graph.vertices * this.layout.lanes + 1);
    this.stacked = new Uint8Array(this.layout.wide ? this.layout.words : 0);
    this.blocks = blocks;
    this.starts = this.paint(backward ? "to" : "from");
    this.targets = this.paint(backward ? "from" : "to");
    this.liveness = new Liveness(this.layout, this.reverseArcs);
    if (older) {
      older.liveness.bitmap.forEach((bits, word) => {
        if (bits !== 0) this.translate(word, bits, older.layout);
      });
      this.liveness.bitmap.set(this.scratch.words);
    } else this.liveness.includeTargets(this.targets);
  }

  get bytes(): number {
    return Side.bytesFor(this.layout) + this.sets.bytes + this.memo.bytes;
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
    let successor = this.memo.get(set, label, Math.max(this.changedAt, labelChangedAt));
    if (successor >= 0) return successor;
    this.step(set, label);
    successor = this.sets.intern(this.scratch);
    this.memo.put(set, label, successor, this.epoch);
    this.work += 20 + 2 * this.scratch.count;
    this.successorsComputed++;
    return successor;
  }

  /** Calls `found` once for each label that leads from the set to a live position. */
  forEachLabel(set: number, found: (label: number) => void): void {
    const { data, offsets } = this.sets;
    const { start, end, labels, targets, labelBits } = this.arcs;
    const { wide, shift } = this.layout;
    const live = this.liveness.bitmap;
    this.labelSeenIn = withRoom(this.labelSeenIn, this.graph.labelCount);
    const { labelSeenIn } = this;
    const round = ++this.round;
    // While labels have a bit each, a vertex with nothing new can be skipped unread.
    const exact = this.graph.labelCount <= 32 ? -1 : 0;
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
          found(labels[arc]);
        }
      }
    }
  }

  after(word: readonly number[]): number {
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

  /** Follows changes already made to the graph, and reports where successors grew and where they shrank. */
  followArcs({ added, removed }: ArcChanges, grown?: Disturbance, shrunk?: Disturbance): void {
    const [source, target] = this.backward ? [2, 0] : [0, 2];
    const revived = grown?.entries ?? [];
    const known = revived.length;
    for (let at = 0; at < added.length; at += 3) {
      this.liveness.includeArc(added[at + source], added[at + target], revived);
    }
    if (revived.length > known) this.forgetAll();
    for (let at = 0; at < added.length; at += 3) {
      this.noteArc(added[at + source], added[at + 1], added[at + target], grown);
    }
    for (let at = 0; at < removed.length; at += 3) {
      this.noteArc(removed[at + source], removed[at + 1], removed[at + target], shrunk);
    }
  }

  /** Takes other starts and targets. The blocks must fit the layout. */
  replaceBlocks(blocks: readonly Block[], grown?: Disturbance): void {
    this.blocks = blocks;
    this.starts = this.paint(this.backward ? "to" : "from");
    this.targets = this.paint(this.backward ? "from" : "to");
    this.liveness.includeTargets(this.targets, grown?.entries);
    this.forgetAll();
  }

  /** Interns a set of another table, whose layout may be smaller than this side's. */
  adopt({ data, offsets }: Pick<SetTable, "data" | "offsets">, set: number, from: Layout): number {
    this.scratch.clear();
    for (let at = offsets[set]; at < offsets[set + 1]; at += 2) this.translate(data[at], data[at + 1], from);
    return this.sets.intern(this.scratch);
  }

  /** Adds a word of another layout to the scratch set. */
  private translate(word: number, bits: number, from: Layout): void {
    const { scratch, layout } = this;
    if (from.wide === layout.wide) {
      scratch.add(((word >> from.shift) << layout.shift) + (word & (from.lanes - 1)), bits);
    } else
      for (let rest = bits; rest !== 0; rest &= rest - 1)
        scratch.add(layout.word(0, from.vertexAt(word, rest)), 1);
  }

  private noteArc(source: number, label: number, target: number, disturbance?: Disturbance): void {
    if (!this.layout.hasVertex(this.liveness.bitmap, target)) return;
    if (label === SILENT) {
      this.forgetAll();
      disturbance?.entries.push(source);
    } else {
      this.labelChangedAt = withRoom(this.labelChangedAt, label + 1);
      this.labelChangedAt[label] = ++this.epoch;
      disturbance?.steps.push(source, label);
    }
  }

  private forgetAll(): void {
    this.changedAt = ++this.epoch;
    this.startSet = -1;
  }

  private close(): void {
    if (this.graph.silentArcs === 0) return;
    const { arcs, scratch, stack, layout } = this;
    this.work += layout.wide
      ? closeWide(arcs, this.liveness.bitmap, scratch, stack, this.stacked, layout.shift)
      : closeNarrow(arcs, this.liveness.bitmap, scratch, stack);
  }

  private paint(end: "from" | "to"): Int32Array {
    const regions = this.blocks.map((block) => block[end]);
    return this.layout.paint(regions, this.graph.layers);
  }
}
