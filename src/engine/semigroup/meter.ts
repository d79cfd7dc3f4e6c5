import { OutOfBudget } from "../../work/index.ts";

/** Totals since the closure was first asked for. */
export interface SemigroupCounters {
  /** Products of an element and an event that were multiplied out. */
  products: number;
  /** Products read from the Cayley graph instead. */
  followed: number;
  /** Products that a checkpoint named and that proved right. */
  rechecked: number;
  /** Elements reached that were not in the tables. */
  created: number;
  /** Elements reached that an earlier revision had left in the tables. */
  found: number;
  /** Elements dropped from the tables. */
  collected: number;
}

export const newCounters = (): SemigroupCounters => ({
  products: 0,
  followed: 0,
  rechecked: 0,
  created: 0,
  found: 0,
  collected: 0,
});

export const NO_INTEGERS: Int32Array = new Int32Array(0);

/** The steps, bytes and counters that all parts of one closure share. */
export class ClosureMeter {
  readonly counters = newCounters();
  /** The elementary steps that may still be taken. */
  steps = 0;
  /** The bytes that may still be allocated. */
  freeBytes = Number.POSITIVE_INFINITY;

  /** Every table grows before it changes, so the work can be resumed after this has thrown. */
  reserve(bytes: number): void {
    if (bytes > this.freeBytes) throw new OutOfBudget();
    this.freeBytes -= bytes;
  }

  /** An array of zeros, which may take the place of another. */
  allocate(length: number, replaced = NO_INTEGERS): Int32Array {
    this.reserve(4 * length - replaced.byteLength);
    return new Int32Array(length);
  }

  /** A longer copy of `array`, with `length` entries at least. It leaves half of the free bytes to others. */
  grow(array: Int32Array, length: number, most = Number.POSITIVE_INFINITY): Int32Array {
    const roomy = Math.min(2 * length + 16, most, array.length + Math.floor(this.freeBytes / 8));
    const longer = this.allocate(Math.max(length, roomy), array);
    longer.set(array);
    this.steps -= array.length >> 6;
    return longer;
  }
}
