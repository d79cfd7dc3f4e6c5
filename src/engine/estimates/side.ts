import { type ArcChanges, type Block, SILENT, VACANT } from "../../question/index.ts";
import { UNLIMITED, withRoom } from "../arrays.ts";
import { Estimator } from "../core/estimator.ts";
import type { Layout } from "../core/layout.ts";
import type { SetTable } from "../core/sets.ts";
import type { Adjacency, Graph } from "../graph.ts";
import { type Bitmaps, differingVertices } from "./bitmaps.ts";

/** Positions are numbered in 32 bits. */
const MAX_WORDS = 2 ** 27 - 1;

export const padded = (blocks: readonly Block[], length: number): Block[] =>
  Array.from({ length: Math.max(length, blocks.length) }, (_, at) => blocks[at] ?? VACANT);

/** Where an edit has made a side do more, or where it has made it do less. */
export class Changes {
  /** Flat pairs (vertex, label): a set that holds the vertex may have another successor under the label. */
  readonly steps: number[] = [];
  /** Vertices behind which the silent closure changed, however they are entered. */
  readonly entries: number[] = [];
  /** Vertices that became targets, or ceased to be. */
  readonly targets: number[] = [];
  start = false;
}

/** Flat pairs of a word and a bit. */
type Lost = Record<"starts" | "targets", number[]>;

/** The secret or the nonsecret blocks of a question: an estimator that follows edits. */
export class Side extends Estimator {
  readonly reverseArcs: Adjacency;
  private present: readonly Block[];
  /** The most blocks there have been. Old sets may hold positions of any of them. */
  private slots: number;
  /** Until something is taken away, no dead position is counted as live. */
  livenessIsExact = true;

  /** What a side takes before it holds any set: four bitmaps, and room for walks of the graph. */
  static bytesFor({ words, vertices }: Layout): number {
    return words > MAX_WORDS ? Number.POSITIVE_INFINITY : 16 * words + 16 * vertices;
  }

  /** The bitmaps become its own. */
  constructor(
    readonly graph: Graph,
    { blocks, layout, from, to }: Bitmaps,
    backward: boolean,
  ) {
    super(graph, layout, backward, backward ? to : from, backward ? from : to);
    this.reverseArcs = backward ? graph.forward : graph.backward;
    this.present = blocks;
    this.slots = blocks.length;
  }

  get blocks(): Block[] {
    return padded(this.present, this.slots);
  }

  get bytes(): number {
    return Side.bytesFor(this.layout) + this.sets.bytes + 4 * (this.memo.length + this.firstMemoOf.length);
  }

  hasLiveStart(): boolean {
    const { words, used, count } = this.starts;
    for (let at = 0; at < count; at++) if (words[used[at]] & this.liveness.bitmap[used[at]]) return true;
    return false;
  }

  /** Takes the live positions of an older side, whose layout may be smaller. */
  inheritLiveness(older: Side): void {
    this.scratch.clear();
    older.liveness.bitmap.forEach((bits, word) => {
      if (bits !== 0) this.translate(word, bits, older.layout);
    });
    this.takeLiveness(older);
  }

  /** The scratch set holds what was live in `older`. The next `followArcs` sees which others revive. */
  takeLiveness(older: Side): void {
    this.liveness.bitmap.set(this.scratch.words);
    this.livenessIsExact = older.livenessIsExact;
    // New states are targets of every complement.
    this.liveness.includeAll(this.targets);
  }

  /** Takes other starts and targets, which must fit the layout. Says which blocks' targets changed. */
  replaceBlocks(blocks: readonly Block[], more: Changes, less: Changes): number[] {
    const old = this.present;
    const retargeted: number[] = [];
    if (blocks === old) return retargeted;
    this.present = blocks;
    this.slots = Math.max(this.slots, blocks.length);
    const [start, target] = this.backward ? (["to", "from"] as const) : (["from", "to"] as const);
    const lost: Lost = { starts: [], targets: [] };
    for (let block = 0; block < this.slots; block++) {
      if (old[block] === blocks[block]) continue;
      const [before, after] = [old[block] ?? VACANT, blocks[block] ?? VACANT];
      for (const vertex of differingVertices(before[start], after[start], this.graph)) {
        (this.flip("starts", block, vertex, lost) ? more : less).start = true;
        this.startSet = -1;
        this.epoch++;
      }
      for (const vertex of differingVertices(before[target], after[target], this.graph)) {
        const gained = this.flip("targets", block, vertex, lost);
        (gained ? more : less).targets.push(vertex);
        if (gained) this.liveness.include(this.layout.word(block, vertex), this.layout.bit(block, vertex));
        else this.livenessIsExact = false;
        if (retargeted.at(-1) !== block) retargeted.push(block);
      }
    }
    this.remove("starts", lost.starts);
    this.remove("targets", lost.targets);
    return retargeted;
  }

  /** Follows changes already made to the graph, and to the blocks. */
  followArcs({ added, removed }: ArcChanges, more: Changes, less: Changes): void {
    const { layout, liveness } = this;
    const source = this.backward ? 2 : 0;
    const target = 2 - source;
    if (removed.length > 0) this.livenessIsExact = false;
    for (let at = 0; at < added.length; at += 3) {
      const from = added[at + source];
      const to = added[at + target];
      for (let lane = 0; lane < layout.lanes; lane++) {
        const blocks = layout.blocksAt(liveness.bitmap, to, lane);
        if (blocks !== 0) liveness.include(layout.word(32 * lane, from), layout.wide ? blocks : 1 << from);
      }
    }
    liveness.spread(UNLIMITED);
    if (liveness.revived > 0) this.forgetAll();
    for (let at = 0; at < liveness.revived; at++) more.entries.push(liveness.cells[at] >> layout.shift);
    liveness.forgetRevived();
    for (let at = 0; at < added.length; at += 3)
      this.noteArc(added[at + source], added[at + 1], added[at + target], more);
    for (let at = 0; at < removed.length; at += 3)
      this.noteArc(removed[at + source], removed[at + 1], removed[at + target], less);
  }

  /** Adds the steps whose silent closure reaches an entry, and the start if its own does. */
  resolveEntries(changes: Changes): void {
    if (changes.entries.length === 0) return;
    const { reverseArcs: arcs, layout, starts } = this;
    const reached = new Set(changes.entries);
    for (const vertex of reached) {
      changes.start ||= layout.hasVertex(starts.words, vertex);
      for (let arc = arcs.start[vertex]; arc < arcs.end[vertex]; arc++) {
        if (arcs.labels[arc] === SILENT) reached.add(arcs.targets[arc]);
        else changes.steps.push(arcs.targets[arc], arcs.labels[arc]);
      }
    }
  }

  /** Interns a set of another table, whose layout may be smaller than this side's. */
  adopt({ data, offsets }: Pick<SetTable, "data" | "offsets">, set: number, from: Layout): number {
    this.scratch.clear();
    for (let at = offsets[set]; at < offsets[set + 1]; at += 2) this.translate(data[at], data[at + 1], from);
    return this.sets.intern(this.scratch);
  }

  forEachPosition(set: number, visit: (block: number, vertex: number) => void): void {
    const { layout, sets } = this;
    for (let at = sets.offsets[set]; at < sets.offsets[set + 1]; at += 2) {
      for (let bits = sets.data[at + 1]; bits !== 0; bits &= bits - 1)
        visit(layout.blockAt(sets.data[at], bits), layout.vertexAt(sets.data[at], bits));
    }
  }

  /** Says whether the position is there afterwards. One that goes is only listed in `lost`, for `remove`. */
  private flip(which: "starts" | "targets", block: number, vertex: number, lost: Lost): boolean {
    const [word, bit] = [this.layout.word(block, vertex), this.layout.bit(block, vertex)];
    const gained = (this[which].words[word] & bit) === 0;
    if (gained) this[which].add(word, bit);
    else lost[which].push(word, bit);
    return gained;
  }

  /** All at once, since finding each emptied word in the list of used ones would take quadratic time. */
  private remove(which: "starts" | "targets", lost: readonly number[]): void {
    const { words } = this[which];
    let hasEmptied = false;
    for (let at = 0; at < lost.length; at += 2) {
      words[lost[at]] &= ~lost[at + 1];
      hasEmptied ||= words[lost[at]] === 0;
    }
    if (hasEmptied) this[which].tidy();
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

  private noteArc(source: number, label: number, target: number, changes: Changes): void {
    if (!this.layout.hasVertex(this.liveness.bitmap, target)) return;
    if (label === SILENT) {
      this.forgetAll();
      changes.entries.push(source);
    } else {
      this.labelChangedAt = withRoom(this.labelChangedAt, label + 1);
      this.labelChangedAt[label] = ++this.epoch;
      changes.steps.push(source, label);
    }
  }

  private forgetAll(): void {
    this.changedAt = ++this.epoch;
    this.startSet = -1;
  }
}
