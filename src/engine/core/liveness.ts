import type { Carrier } from "./carrier.ts";
import type { Layout } from "./layout.ts";
import type { Arcs } from "./network.ts";

/**
 * The positions that can reach a target of their block. It only grows: a removal may leave a dead position
 * counted as live, which costs a little search and never a verdict.
 */
export class Liveness {
  bitmap: Int32Array;
  /** A ring of the cells whose growth has not reached their predecessors: wide words, or narrow vertices. */
  private readonly queue: Int32Array;
  private readonly queued: Uint8Array;
  private waiting = 0;

  constructor(
    private readonly layout: Layout,
    private readonly predecessors: Arcs,
  ) {
    this.bitmap = new Int32Array(layout.words);
    this.queue = new Int32Array(layout.vertices * layout.lanes);
    this.queued = new Uint8Array(layout.vertices * layout.lanes);
  }

  carry(carrier: Carrier): void {
    this.bitmap = carrier.table(this.bitmap, this.bitmap.length);
  }

  /** Makes the targets live. Vertices that gain a live position go into `revived`. */
  includeTargets(targets: Int32Array, revived: number[] | null): void {
    const { layout, bitmap } = this;
    for (let word = 0; word < layout.words; word++) {
      const fresh = targets[word] & ~bitmap[word];
      if (fresh === 0) continue;
      bitmap[word] |= fresh;
      if (layout.wide) this.enqueue(word);
      else for (let bits = fresh; bits !== 0; bits &= bits - 1) this.enqueue(layout.vertexAt(word, bits));
    }
    this.spread(revived);
  }

  /** Carries liveness back along a new arc. */
  includeArc(source: number, target: number, revived: number[]): void {
    const { layout, bitmap } = this;
    for (let lane = 0; lane < layout.lanes; lane++) {
      const fresh = layout.blocksAt(bitmap, target, lane) & ~layout.blocksAt(bitmap, source, lane);
      if (fresh === 0) continue;
      bitmap[layout.word(32 * lane, source)] |= layout.wide ? fresh : 1 << source;
      this.enqueue((source << layout.shift) + lane);
    }
    if (this.waiting > 0) this.spread(revived);
  }

  private enqueue(cell: number): void {
    this.queued[cell] = 1;
    this.queue[this.waiting++] = cell;
  }

  private spread(revived: number[] | null): void {
    if (this.layout.wide) this.spreadWide(revived);
    else this.spreadNarrow(revived);
    this.waiting = 0;
  }

  private spreadNarrow(revived: number[] | null): void {
    const { bitmap, queue } = this;
    const { start, end, targets } = this.predecessors;
    let length = this.waiting;
    for (let head = 0; head < length; head++) {
      const vertex = queue[head];
      if (revived !== null) revived.push(vertex);
      for (let arc = start[vertex], stop = end[vertex]; arc < stop; arc++) {
        const source = targets[arc];
        if ((bitmap[source >> 5] & (1 << source)) !== 0) continue;
        bitmap[source >> 5] |= 1 << source;
        queue[length++] = source;
      }
    }
  }

  private spreadWide(revived: number[] | null): void {
    const { bitmap, queue, queued } = this;
    const { start, end, targets } = this.predecessors;
    const { shift } = this.layout;
    let tail = this.waiting % queue.length;
    for (let head = 0, waiting = this.waiting; waiting > 0; waiting--) {
      const cell = queue[head];
      if (++head === queue.length) head = 0;
      queued[cell] = 0;
      const vertex = cell >> shift;
      if (revived !== null) revived.push(vertex);
      for (let arc = start[vertex], stop = end[vertex]; arc < stop; arc++) {
        const word = (targets[arc] << shift) + cell - (vertex << shift);
        if ((bitmap[cell] & ~bitmap[word]) === 0) continue;
        bitmap[word] |= bitmap[cell];
        if (queued[word] === 1) continue;
        queued[word] = 1;
        queue[tail] = word;
        if (++tail === queue.length) tail = 0;
        waiting++;
      }
    }
  }
}
