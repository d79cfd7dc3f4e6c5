import { OutOfBudget } from "../../work/index.ts";
import { type ClosureMeter, NO_INTEGERS } from "./meter.ts";

/** The id of no sequence. A new array of ids is full of it. */
export const NONE = 0;

/** The most sequences interned together. */
export const BATCH = 256;
const batchHashes = new Int32Array(BATCH);
/** Where `prefetch` puts what it reads, so that the compiler does not leave the reading out. */
const prefetched = new Int32Array(BATCH);

const PAGE_BITS = 16;
const PAGE_SIZE = 1 << PAGE_BITS;
/** An id shares its word with the five bits of a start; see `Relations`. */
const MOST_IDS = 2 ** 26;

function hashOf(values: Int32Array, start: number, length: number): number {
  let hash = length;
  for (let at = start; at < start + length; at++) {
    hash = Math.imul(hash ^ values[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** Numbers sequences of integers by value, from 1 up. It is paged, so that growing never copies much at once. */
export class SequenceTable {
  /** One more than the highest id. */
  nextId = 1;
  /** A sequence stands after its length, within one page. One longer than a page has a page to itself. */
  private readonly pages = [NO_INTEGERS];
  private pageBytes = 0;
  private usedOfLastPage = 0;
  /** By id: `page * PAGE_SIZE + offset`, unsigned. */
  private places = NO_INTEGERS;
  private hashes = NO_INTEGERS;
  /** Open addressing. A slot holds an id under the high bits of its hash, so most misses read nothing else. */
  private slots = NO_INTEGERS;

  constructor(private readonly meter: ClosureMeter) {}

  get bytes(): number {
    return this.pageBytes + this.places.byteLength + this.hashes.byteLength + this.slots.byteLength;
  }

  /** Ids below this need no rehash. */
  get capacity(): number {
    return this.places.length;
  }

  /** The sequence is in this page from `startOf(id)` on, and its length just before that. */
  pageOf(id: number): Int32Array {
    return this.pages[this.places[id] >>> PAGE_BITS];
  }

  startOf(id: number): number {
    return (this.places[id] & (PAGE_SIZE - 1)) + 1;
  }

  view(id: number): Int32Array {
    const page = this.pageOf(id);
    const start = this.startOf(id);
    return page.subarray(start, start + page[start - 1]);
  }

  intern(values: Int32Array): number {
    return this.findOrAdd(values, 0, values.length, hashOf(values, 0, values.length));
  }

  /**
   * Interns `count` sequences, each of which stands in `values` after its length. `ids` holds a guess or `NONE`
   * for each, and then its id. A look-up misses the cache three times, so each kind of read has a short loop of
   * its own, in which the processor waits for many at once.
   */
  internAll(values: Int32Array, count: number, ids: Int32Array): void {
    if (this.slots.length === 0) this.rehash();
    for (let at = 0, start = 1; at < count; start += values[start - 1] + 1, at++)
      batchHashes[at] = hashOf(values, start, values[start - 1]);
    this.guessIds(count, ids);
    this.prefetch(ids, count);
    for (let at = 0, start = 1; at < count; start += values[start - 1] + 1, at++) {
      const length = values[start - 1];
      if (ids[at] === NONE || !this.equals(ids[at], values, start, length))
        ids[at] = this.findOrAdd(values, start, length, batchHashes[at]);
    }
  }

  /** Brings the first `count` of `ids` into the cache. */
  prefetch(ids: Int32Array, count: number): void {
    const { pages, places } = this;
    for (let at = 0; at < count; at++) prefetched[at] = places[ids[at]];
    for (let at = 0; at < count; at++) {
      const page = pages[prefetched[at] >>> PAGE_BITS];
      const offset = prefetched[at] & (PAGE_SIZE - 1);
      if (offset + 8 < page.length) prefetched[at] = page[offset] + page[offset + 8];
    }
  }

  /** Whether an ascending sequence holds `value`. */
  holds(id: number, value: number): boolean {
    const page = this.pageOf(id);
    const start = this.startOf(id);
    for (let low = start, high = start + page[start - 1]; low < high; ) {
      const middle = (low + high) >>> 1;
      if (page[middle] === value) return true;
      if (page[middle] < value) low = middle + 1;
      else high = middle;
    }
    return false;
  }

  private guessIds(count: number, ids: Int32Array): void {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let at = 0; at < count; at++) prefetched[at] = slots[batchHashes[at] & mask];
    for (let at = 0; at < count; at++) {
      if (ids[at] === NONE)
        ids[at] = slots[this.nextCandidate(batchHashes[at], batchHashes[at] & mask)] & mask;
    }
  }

  /** The first slot from `first` on that is free, or agrees with `hash`. */
  private nextCandidate(hash: number, first: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = first & mask;
    while (slots[slot] !== NONE && ((slots[slot] ^ hash) & ~mask) !== 0) slot = (slot + 1) & mask;
    return slot;
  }

  private findOrAdd(values: Int32Array, start: number, length: number, hash: number): number {
    if (this.nextId >= this.places.length) this.rehash();
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = this.nextCandidate(hash, hash);
    for (; slots[slot] !== NONE; slot = this.nextCandidate(hash, slot + 1)) {
      if (this.equals(slots[slot] & mask, values, start, length)) return slots[slot] & mask;
    }
    const id = this.nextId;
    this.places[id] = this.store(values, start, length);
    this.hashes[id] = hash;
    slots[slot] = (hash & ~mask) | id;
    return this.nextId++;
  }

  private equals(id: number, values: Int32Array, start: number, length: number): boolean {
    const page = this.pageOf(id);
    const own = this.startOf(id);
    if (page[own - 1] !== length) return false;
    for (let at = 0; at < length; at++) if (page[own + at] !== values[start + at]) return false;
    return true;
  }

  private store(values: Int32Array, start: number, length: number): number {
    const { pages } = this;
    if (this.usedOfLastPage + 1 + length > pages[pages.length - 1].length) this.addSpace(1 + length);
    const page = pages[pages.length - 1];
    const offset = this.usedOfLastPage;
    page[offset] = length;
    for (let at = 0; at < length; at++) page[offset + 1 + at] = values[start + at];
    this.usedOfLastPage += 1 + length;
    return ((pages.length - 1) << PAGE_BITS) | offset;
  }

  private addSpace(length: number): void {
    const { pages, meter } = this;
    // The first page starts small, as most closures are.
    if (pages.length === 1 && this.usedOfLastPage + length <= PAGE_SIZE) {
      pages[0] = meter.grow(pages[0], this.usedOfLastPage + length, PAGE_SIZE);
      this.pageBytes = pages[0].byteLength;
      return;
    }
    if (pages.length === 2 ** (32 - PAGE_BITS)) throw new OutOfBudget();
    pages.push(meter.allocate(Math.max(PAGE_SIZE, length)));
    this.pageBytes += pages[pages.length - 1].byteLength;
    this.usedOfLastPage = 0;
  }

  private rehash(): void {
    const ids = Math.max(16, this.slots.length);
    if (ids > MOST_IDS) throw new OutOfBudget();
    // An id takes two slots, a place and a hash.
    this.meter.reserve(16 * ids - 2 * this.slots.byteLength);
    const [slots, places, hashes] = [2 * ids, ids, ids].map((length) => new Int32Array(length));
    places.set(this.places);
    hashes.set(this.hashes);
    fillSlots(slots, hashes, this.nextId);
    [this.slots, this.places, this.hashes] = [slots, places, hashes];
  }
}

function fillSlots(slots: Int32Array, hashes: Int32Array, nextId: number): void {
  const mask = slots.length - 1;
  for (let id = 1; id < nextId; id++) {
    let slot = hashes[id] & mask;
    while (slots[slot] !== NONE) slot = (slot + 1) & mask;
    slots[slot] = (hashes[id] & ~mask) | id;
  }
}
