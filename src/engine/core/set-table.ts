import { countBits, withSpace } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";
import type { Scratch } from "./scratch.ts";

export const EMPTY = 0;

const FIELDS = 4;
const SIZE = 0;
const HASH = 1;
const SIGNATURE_LOW = 2;
const SIGNATURE_HIGH = 3;

/**
 * Interned sets of positions, append-only. A set is the nonzero words of its bitmap, as pairs (index, bits) in
 * `data` from `offsets[set]` to `offsets[set + 1]`: a pair a member when sparse, a pair per 32 when dense.
 * Sets are only ever compared with a `Scratch`, so the pairs need no order and nothing is sorted.
 */
export class SetTable {
  data: Int32Array = new Int32Array(1024);
  offsets: Int32Array = new Int32Array(128);
  count = 1;
  private facts: Int32Array = new Int32Array(128 * FIELDS);
  private slots: Int32Array = new Int32Array(256);

  get bytes(): number {
    return 4 * (this.data.length + this.offsets.length + this.facts.length + this.slots.length);
  }

  /** In integers, not counting spare room. */
  get footprint(): number {
    return this.offsets[this.count] + 8 * this.count;
  }

  carry(carrier: Carrier): void {
    this.count = carrier.count(this.count);
    this.offsets = carrier.table(this.offsets, this.count + 1);
    this.data = carrier.table(this.data, this.offsets[this.count]);
    this.facts = carrier.table(this.facts, this.count * FIELDS);
    this.slots = carrier.table(this.slots, this.slots.length);
  }

  size(set: number): number {
    return this.facts[set * FIELDS + SIZE];
  }

  /** Half of a 64-bit summary in which a subset has no bit that its superset lacks. */
  signatureLow(set: number): number {
    return this.facts[set * FIELDS + SIGNATURE_LOW];
  }

  signatureHigh(set: number): number {
    return this.facts[set * FIELDS + SIGNATURE_HIGH];
  }

  intern(scratch: Scratch): number {
    const { words, used, count } = scratch;
    let hash = 0;
    for (let at = 0; at < count; at++) {
      const mixed = Math.imul(words[used[at]] ^ Math.imul(used[at] + 1, 0x9e3779b1), 0x85ebca6b);
      hash = (hash + Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35)) | 0;
    }
    hash ^= hash >>> 16;
    const { slots, facts, offsets } = this;
    let set = EMPTY;
    for (let slot = hash & (slots.length - 1); count > 0; slot = (slot + 1) & (slots.length - 1)) {
      set = slots[slot];
      if (set === EMPTY) {
        set = slots[slot] = this.count;
        this.append(scratch, hash);
        break;
      }
      const alike = facts[set * FIELDS + HASH] === hash && offsets[set + 1] - offsets[set] === 2 * count;
      if (alike && this.equals(set, words)) break;
    }
    scratch.holds = set;
    return set;
  }

  load(set: number, scratch: Scratch): void {
    if (scratch.holds === set) return;
    scratch.clear();
    const { data } = this;
    const { words, used } = scratch;
    let count = 0;
    for (let at = this.offsets[set], end = this.offsets[set + 1]; at < end; at += 2) {
      used[count++] = data[at];
      words[data[at]] = data[at + 1];
    }
    scratch.count = count;
    scratch.holds = set;
  }

  isWithin(set: number, bitmap: Int32Array): boolean {
    const { data } = this;
    for (let at = this.offsets[set], end = this.offsets[set + 1]; at < end; at += 2) {
      if ((data[at + 1] & ~bitmap[data[at]]) !== 0) return false;
    }
    return true;
  }

  meets(set: number, bitmap: Int32Array): boolean {
    const { data } = this;
    for (let at = this.offsets[set], end = this.offsets[set + 1]; at < end; at += 2) {
      if ((data[at + 1] & bitmap[data[at]]) !== 0) return true;
    }
    return false;
  }

  subtractFrom(set: number, bitmap: Int32Array): void {
    const { data } = this;
    for (let at = this.offsets[set], end = this.offsets[set + 1]; at < end; at += 2) {
      bitmap[data[at]] &= ~data[at + 1];
    }
  }

  private equals(set: number, bitmap: Int32Array): boolean {
    const { data } = this;
    for (let at = this.offsets[set], end = this.offsets[set + 1]; at < end; at += 2) {
      if (data[at + 1] !== bitmap[data[at]]) return false;
    }
    return true;
  }

  private append(scratch: Scratch, hash: number): void {
    const { words, used, count } = scratch;
    const set = this.count++;
    let end = this.offsets[set];
    this.data = withSpace(this.data, end + 2 * count);
    this.offsets = withSpace(this.offsets, set + 2);
    this.facts = withSpace(this.facts, this.count * FIELDS);
    const { data, facts } = this;
    let size = 0;
    let low = 0;
    let high = 0;
    for (let at = 0; at < count; at++) {
      const word = used[at];
      const bits = words[word];
      data[end++] = word;
      data[end++] = bits;
      size += countBits(bits);
      const turn = Math.imul(word, 0x9e3779b1) >>> 26;
      const turned = (bits << turn) | (bits >>> (32 - turn));
      if (turn < 32) low |= turned;
      else high |= turned;
    }
    this.offsets[set + 1] = end;
    facts[set * FIELDS + SIZE] = size;
    facts[set * FIELDS + HASH] = hash;
    facts[set * FIELDS + SIGNATURE_LOW] = low;
    facts[set * FIELDS + SIGNATURE_HIGH] = high;
    if (2 * this.count > this.slots.length) this.rehash();
  }

  private rehash(): void {
    const slots = new Int32Array(this.slots.length << (this.slots.length < 1 << 16 ? 2 : 1));
    for (let set = 1; set < this.count; set++) {
      let slot = this.facts[set * FIELDS + HASH] & (slots.length - 1);
      while (slots[slot] !== EMPTY) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = set;
    }
    this.slots = slots;
  }
}
