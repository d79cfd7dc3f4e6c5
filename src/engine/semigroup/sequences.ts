import { grown, NO_INTEGERS } from "./work.ts";

function hashOf(values: ArrayLike<number>, length: number): number {
  let hash = length;
  for (let at = 0; at < length; at++) {
    hash = Math.imul(hash ^ values[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** Numbers sequences of integers by value, from 0 up. Sequence `id` is `data[offsets[id]..offsets[id + 1]]`. */
export class SequenceTable {
  size = 0;
  data = NO_INTEGERS;
  offsets: Int32Array = new Int32Array(16);
  private hashes = NO_INTEGERS;
  /** Open addressing; a slot holds an id plus one. */
  private slots = new Int32Array(16);

  get bytes(): number {
    return 4 * (this.data.length + this.offsets.length + this.hashes.length + this.slots.length);
  }

  view(id: number): Int32Array {
    return this.data.subarray(this.offsets[id], this.offsets[id + 1]);
  }

  /** The id of the first `length` of `values`. A right `guess` saves the look-up; a wrong one does no harm. */
  intern(values: ArrayLike<number>, length: number, guess = -1): number {
    if (guess >= 0 && this.equals(guess, values, length)) return guess;
    const hash = hashOf(values, length);
    const { slots, hashes } = this;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const id = slots[slot] - 1;
      if (hashes[id] === hash && this.equals(id, values, length)) return id;
    }
    const id = this.append(values, length, hash);
    slots[slot] = id + 1;
    if (2 * this.size > slots.length) this.rehash();
    return id;
  }

  /** Whether an ascending sequence holds `value`. */
  holds(id: number, value: number): boolean {
    const { data } = this;
    for (let low = this.offsets[id], high = this.offsets[id + 1]; low < high; ) {
      const middle = (low + high) >>> 1;
      if (data[middle] === value) return true;
      if (data[middle] < value) low = middle + 1;
      else high = middle;
    }
    return false;
  }

  private equals(id: number, values: ArrayLike<number>, length: number): boolean {
    const offset = this.offsets[id];
    if (this.offsets[id + 1] - offset !== length) return false;
    for (let at = 0; at < length; at++) if (this.data[offset + at] !== values[at]) return false;
    return true;
  }

  private append(values: ArrayLike<number>, length: number, hash: number): number {
    const id = this.size++;
    const offset = this.offsets[id];
    if (offset + length > this.data.length) this.data = grown(this.data, offset + length);
    if (id + 2 > this.offsets.length) this.offsets = grown(this.offsets, id + 2);
    if (id >= this.hashes.length) this.hashes = grown(this.hashes, id + 1);
    for (let at = 0; at < length; at++) this.data[offset + at] = values[at];
    this.offsets[id + 1] = offset + length;
    this.hashes[id] = hash;
    return id;
  }

  private rehash(): void {
    const slots = new Int32Array(2 * this.slots.length);
    for (let id = 0; id < this.size; id++) {
      let slot = this.hashes[id] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = id + 1;
    }
    this.slots = slots;
  }
}
