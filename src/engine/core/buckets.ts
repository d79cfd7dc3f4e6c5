import { withSpace } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";

/** Many growing lists of fixed-width entries, each contiguous so that scanning it is quick. */
export class Buckets {
  /** List `key` is `entries[bounds[2 * key]]` up to `entries[bounds[2 * key + 1]]`. */
  bounds: Int32Array;
  entries: Int32Array = new Int32Array(1024);
  private used = 0;

  constructor(
    keys: number,
    private readonly width: number,
  ) {
    this.bounds = new Int32Array(2 * keys);
  }

  get bytes(): number {
    return this.bounds.byteLength + this.entries.byteLength;
  }

  carry(carrier: Carrier): void {
    this.used = carrier.count(this.used);
    this.bounds = carrier.table(this.bounds, this.bounds.length);
    this.entries = carrier.table(this.entries, this.used);
  }

  /** Makes room for an entry and returns its place in `entries`. */
  append(key: number): number {
    const { bounds, width } = this;
    const start = bounds[2 * key];
    const length = bounds[2 * key + 1] - start;
    const count = (length / width) | 0;
    // A list is full when its count is a power of two, so its capacity need not be stored.
    if ((count & (count - 1)) === 0 && count !== 1) {
      const place = this.used;
      this.used += Math.max(2 * length, 2 * width);
      this.entries = withSpace(this.entries, this.used);
      const { entries } = this;
      for (let at = 0; at < length; at++) entries[place + at] = entries[start + at];
      bounds[2 * key] = place;
    }
    bounds[2 * key + 1] = bounds[2 * key] + length + width;
    return bounds[2 * key] + length;
  }
}
