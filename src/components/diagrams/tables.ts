import { withRoom } from "../../engine/arrays.ts";

/** The empty set. */
export const NONE = 0;
/** The set of the one empty tuple, which is what remains below the last level. */
export const END = 1;

const FIRST_SLOTS = 1 << 10;

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/**
 * The nodes of decision diagrams, each stored once, so that equal sets are equal numbers. A node is its offset in
 * `data`, which holds its level, the offset of its end, and its edges: a state and a child each, by ascending
 * state. Children come before their parents.
 */
export class NodeTable {
  data: Int32Array = new Int32Array(4 * FIRST_SLOTS);
  used = END + 1;
  private slots = new Int32Array(FIRST_SLOTS);
  private count = 0;
  /** All zeros between walks. */
  private seen = new Uint8Array(0);

  /** With the room that the next growth takes. */
  get bytes(): number {
    return 4 * (Math.max(this.data.length, 2 * this.used) + Math.max(this.slots.length, 4 * this.count));
  }

  /** The node with the edges `edges[from]` up to `edges[to]`. */
  intern(level: number, edges: Int32Array, from: number, to: number): number {
    const length = to - from;
    if (length === 0) return NONE;
    const { slots } = this;
    let { data } = this;
    let hash = level;
    for (let at = from; at < to; at++) hash = mix(hash, edges[at]);
    let slot = hash & (slots.length - 1);
    for (let node = slots[slot]; node !== NONE; node = slots[slot]) {
      if (data[node] === level && data[node + 1] === node + 2 + length) {
        let same = 0;
        while (same < length && data[node + 2 + same] === edges[from + same]) same++;
        if (same === length) return node;
      }
      slot = (slot + 1) & (slots.length - 1);
    }
    const node = this.used;
    this.used += 2 + length;
    data = this.data = withRoom(data, this.used);
    data[node] = level;
    data[node + 1] = this.used;
    for (let at = 0; at < length; at++) data[node + 2 + at] = edges[from + at];
    slots[slot] = node;
    if (2 * ++this.count > slots.length) this.index(2 * slots.length);
    return node;
  }

  /** The nodes of these diagrams, children first. */
  below(roots: Iterable<number>): number[] {
    const { data } = this;
    if (this.seen.length < this.used) this.seen = new Uint8Array(data.length);
    const { seen } = this;
    const nodes: number[] = [];
    const visit = (node: number) => {
      if (node > END && seen[node] === 0) nodes.push(node);
      if (node > END) seen[node] = 1;
    };
    for (const root of roots) visit(root);
    for (const node of nodes) for (let at = node + 3; at < data[node + 1]; at += 2) visit(data[at]);
    for (const node of nodes) seen[node] = 0;
    return Array.from(Int32Array.from(nodes).sort());
  }

  /** Keeps only the diagrams in `roots`, whose entries get their new numbers. */
  collect(roots: readonly number[][]): void {
    const old = this.data;
    const nodes = this.below(roots.flat());
    const data = new Int32Array(
      nodes.reduce((length, node) => length + old[node + 1] - node, 4 * FIRST_SLOTS),
    );
    // A node that has moved keeps its new offset in place of its level.
    const moved = (node: number) => (node > END ? old[node] : node);
    let used = END + 1;
    for (const node of nodes) {
      data[used] = old[node];
      data[used + 1] = used + old[node + 1] - node;
      for (let at = 2; at < old[node + 1] - node; at += 2) {
        data[used + at] = old[node + at];
        data[used + at + 1] = moved(old[node + at + 1]);
      }
      old[node] = used;
      used = data[used + 1];
    }
    for (const list of new Set(roots)) Object.assign(list, list.map(moved));
    [this.data, this.used, this.count] = [data, used, nodes.length];
    this.index(2 ** Math.ceil(Math.log2(FIRST_SLOTS + 3 * nodes.length)));
  }

  private index(size: number): void {
    const { data } = this;
    const slots = new Int32Array(size);
    for (let node = END + 1; node < this.used; node = data[node + 1]) {
      let hash = data[node];
      for (let at = node + 2; at < data[node + 1]; at++) hash = mix(hash, data[at]);
      let slot = hash & (size - 1);
      while (slots[slot] !== NONE) slot = (slot + 1) & (size - 1);
      slots[slot] = node;
    }
    this.slots = slots;
  }
}

/** Results by a node and one more number. It forgets nothing, so an interrupted operation resumes from it. */
export class ResultTable {
  private entries = new Int32Array(3 * FIRST_SLOTS);
  private mask = FIRST_SLOTS - 1;
  private count = 0;

  /** With the room that the next growth takes. */
  get bytes(): number {
    return Math.max(4 * this.entries.length, 48 * this.count);
  }

  /** The result, or -1. */
  get(node: number, key: number): number {
    const at = this.placeOf(node, key);
    return this.entries[at] === NONE ? -1 : this.entries[at + 2];
  }

  set(node: number, key: number, result: number): void {
    const { entries } = this;
    const at = this.placeOf(node, key);
    if (entries[at] === NONE) this.count++;
    entries[at] = node;
    entries[at + 1] = key;
    entries[at + 2] = result;
    if (2 * this.count <= this.mask) return;
    this.entries = new Int32Array(2 * entries.length);
    this.mask = 2 * this.mask + 1;
    this.count = 0;
    for (let old = 0; old < entries.length; old += 3) {
      if (entries[old] !== NONE) this.set(entries[old], entries[old + 1], entries[old + 2]);
    }
  }

  private placeOf(node: number, key: number): number {
    const { entries, mask } = this;
    for (let slot = mix(mix(0, node), key) & mask; ; slot = (slot + 1) & mask) {
      const found = entries[3 * slot];
      if (found === NONE || (found === node && entries[3 * slot + 1] === key)) return 3 * slot;
    }
  }
}
