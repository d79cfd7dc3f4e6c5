import { type ArcChanges, type Block, SILENT } from "../../question/index.ts";
import { withRoom } from "../arrays.ts";
import { Estimator } from "../core/estimator.ts";
import type { Layout } from "../core/layout.ts";
import type { SetTable } from "../core/set-table.ts";
import type { Adjacency, Graph } from "../graph.ts";
import { type Painting, paint } from "./painting.ts";

/** Where an edit may have changed successors. */
export interface Disturbance {
  /** Flat pairs (vertex, label): a set that holds the vertex may have another successor under the label. */
  readonly steps: number[];
  /** Vertices behind which the silent closure changed, however they are entered. */
  readonly entries: number[];
}

/** The secret or the nonsecret blocks of a question: an estimator that follows edits. */
export class Side extends Estimator {
  readonly reverseArcs: Adjacency;
  blocks: readonly Block[];
  /** Until something is taken away, no dead position is counted as live. */
  livenessIsExact = true;

  /** The memory that a side takes before it holds any set. Most pages of its bitmaps are never written. */
  static bytesFor(layout: Layout): number {
    return 16 * layout.words + 16 * layout.vertices;
  }

  constructor(
    readonly graph: Graph,
    { blocks, layout, from, to }: Painting,
    backward: boolean,
  ) {
    super(graph, layout, backward, backward ? to : from, backward ? from : to);
    this.reverseArcs = backward ? graph.forward : graph.backward;
    this.blocks = blocks;
  }

  get bytes(): number {
    return Side.bytesFor(this.layout) + this.sets.bytes + this.memo.bytes;
  }

  /** Takes the live positions of an older side, whose layout may be smaller. */
  inheritLiveness(older: Side): void {
    older.liveness.bitmap.forEach((bits, word) => {
      if (bits !== 0) this.translate(word, bits, older.layout);
    });
    this.liveness.bitmap.set(this.scratch.words);
    this.livenessIsExact = false;
  }

  /** Follows changes already made to the graph, and reports where successors grew and where they shrank. */
  followArcs({ added, removed }: ArcChanges, grown?: Disturbance, shrunk?: Disturbance): void {
    const source = this.backward ? 2 : 0;
    const target = 2 - source;
    const revived = grown?.entries ?? [];
    const known = revived.length;
    if (removed.length > 0) this.livenessIsExact = false;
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
    const { from, to } = paint(this.graph, blocks, this.layout);
    this.blocks = blocks;
    [this.starts, this.targets] = this.backward ? [to, from] : [from, to];
    this.liveness.includeTargets(this.targets, grown?.entries ?? null);
    this.livenessIsExact = false;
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
}
