/** The elementary steps that may still be taken. All parts of one closure draw on the same meter. */
export interface Meter {
  left: number;
}

/** A computation that pauses whenever its meter has run out. */
export type Job<Result> = Generator<void, Result, void>;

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

/** A longer copy with room for `length` entries. It grows gently, since these tables fill a whole budget. */
export function grown(array: Int32Array, length: number, most = Number.POSITIVE_INFINITY): Int32Array {
  const roomy = array.length < 1024 ? 4 * array.length : array.length + (array.length >> 1);
  const longer = new Int32Array(Math.max(length, 16, Math.min(roomy, most)));
  longer.set(array);
  return longer;
}

export function sameNumbers(one: ArrayLike<number>, other: ArrayLike<number>): boolean {
  if (one === other) return true;
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++) if (one[at] !== other[at]) return false;
  return true;
}
