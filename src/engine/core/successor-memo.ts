import { withRoom, withSpace } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";

const FIELDS = 4;
const LABEL = 0;
const SUCCESSOR = 1;
const EPOCH = 2;
const NEXT = 3;

/**
 * Remembers the successor of a set under a label, and the epoch in which it was computed. A set's entries form
 * a chain; they are mostly made together, so they lie together, which a hash table would undo.
 */
export class SuccessorMemo {
  private firstOf: Int32Array = new Int32Array(128);
  /** Offset 0 ends every chain. Epochs start at 1, so a blank entry is too old for any use. */
  private entries: Int32Array = new Int32Array(128 * FIELDS);
  private used: number = FIELDS;

  get bytes(): number {
    return this.firstOf.byteLength + this.entries.byteLength;
  }

  carry(carrier: Carrier): void {
    this.used = carrier.count(this.used);
    this.firstOf = carrier.table(this.firstOf, this.firstOf.length);
    this.entries = carrier.table(this.entries, this.used);
  }

  /** The entry of a set and a label, made blank if there was none. */
  entry(set: number, label: number): number {
    if (set >= this.firstOf.length) this.firstOf = withRoom(this.firstOf, set + 1);
    let at = this.firstOf[set];
    while (at !== 0 && this.entries[at + LABEL] !== label) at = this.entries[at + NEXT];
    if (at !== 0) return at;
    at = this.used;
    this.used += FIELDS;
    if (this.used > this.entries.length) this.entries = withSpace(this.entries, this.used);
    this.entries[at + LABEL] = label;
    this.entries[at + EPOCH] = 0;
    this.entries[at + NEXT] = this.firstOf[set];
    this.firstOf[set] = at;
    return at;
  }

  /** The successor if it was computed in `epoch` or later, otherwise -1. */
  get(entry: number, epoch: number): number {
    return this.entries[entry + EPOCH] >= epoch ? this.entries[entry + SUCCESSOR] : -1;
  }

  put(entry: number, successor: number, epoch: number): void {
    this.entries[entry + SUCCESSOR] = successor;
    this.entries[entry + EPOCH] = epoch;
  }
}
