import { grown, NO_INTEGERS } from "./work.ts";

const PAGE_BITS = 16;
const PAGE_SIZE = 1 << PAGE_BITS;

function hashOf(values: ArrayLike<number>, length: number): number {
  let hash = length;
  for (let at = 0; at < length; at++) {
    hash = Math.imul(hash ^ values[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** Numbers sequences of integers by value, from 0 up. It is paged, so that growing never copies much at once. */
export class SequenceTable {
  size = 0;
  /** A sequence stands after its length, within one page. One longer than a page has a page to itself. */
  private readonly pages = [NO_INTEGERS];
  private pageBytes = 0;
  private usedOfLastPage = 0;
  /** By id: `page * PAGE_SIZE + offset`, unsigned. */
  private places = NO_INTEGERS;
  private hashes = NO_INTEGERS;
  /** Open addressing; a slot holds an id plus one. */
  private slots = new Int32Array(16);

  get bytes(): number {
    return this.pageBytes + this.places.byteLength + this.hashes.byteLength + this.slots.byteLength;
  }

  /** The sequence is `pageOf(id)` from `startOf(id)` up to `endOf(id)`. */
  pageOf(id: number): Int32Array {
    return this.pages[this.places[id] >>> PAGE_BITS];
  }

  startOf(id: number): number {
    return (this.places[id] & (PAGE_SIZE - 1)) + 1;
  }

  endOf(id: number): number {
    const start = this.startOf(id);
    return start + this.pageOf(id)[start - 1];
  }

  at(id: number, index: number): number {
    return this.pageOf(id)[this.startOf(id) + index];
  }

  view(id: number): Int32Array {
    return this.pageOf(id).subarray(this.startOf(id), this.endOf(id));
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
    const id = this.size++;
    if (id === hashes.length)
      [this.places, this.hashes] = [grown(this.places, id + 1), grown(hashes, id + 1)];
    this.places[id] = this.store(values, length);
    this.hashes[id] = hash;
    slots[slot] = id + 1;
    if (2 * this.size > slots.length) this.rehash();
    return id;
  }

  /** Whether an ascending sequence holds `value`. */
  holds(id: number, value: number): boolean {
    const page = this.pageOf(id);
    for (let low = this.startOf(id), high = this.endOf(id); low < high; ) {
      const middle = (low + high) >>> 1;
      if (page[middle] === value) return true;
      if (page[middle] < value) low = middle + 1;
      else high = middle;
    }
    return false;
  }

  private equals(id: number, values: ArrayLike<number>, length: number): boolean {
    const page = this.pageOf(id);
    const start = this.startOf(id);
    if (page[start - 1] !== length) return false;
    for (let at = 0; at < length; at++) if (page[start + at] !== values[at]) return false;
    return true;
  }

  private store(values: ArrayLike<number>, length: number): number {
    const { pages } = this;
    if (this.usedOfLastPage > 0 && this.usedOfLastPage + 1 + length > PAGE_SIZE) {
      if (pages.length === 2 ** (32 - PAGE_BITS)) throw new RangeError("the semigroup's tables are full");
      pages.push(new Int32Array(Math.max(PAGE_SIZE, 1 + length)));
      this.pageBytes += pages[pages.length - 1].byteLength;
      this.usedOfLastPage = 0;
    }
    const last = pages.length - 1;
    const offset = this.usedOfLastPage;
    this.usedOfLastPage += 1 + length;
    // The first page starts small, as most closures are.
    if (this.usedOfLastPage > pages[last].length) {
      pages[0] = grown(pages[0], this.usedOfLastPage, PAGE_SIZE);
      this.pageBytes = pages[0].byteLength;
    }
    const page = pages[last];
    page[offset] = length;
    for (let at = 0; at < length; at++) page[offset + 1 + at] = values[at];
    return (last << PAGE_BITS) | offset;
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
