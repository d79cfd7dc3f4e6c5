import type { Carrier } from "./carrier.ts";

const FIELDS = 4;
const SET = 0;
const LABEL = 1;
const SUCCESSOR = 2;
const EPOCH = 3;

/** Remembers the successor of a set under a label, and the epoch in which it was computed. */
export class SuccessorMemo {
  private entries: Int32Array = new Int32Array(256 * FIELDS);
  private count = 0;

  get bytes(): number {
    return this.entries.byteLength;
  }

  carry(carrier: Carrier): void {
    this.count = carrier.count(this.count);
    this.entries = carrier.table(this.entries, this.entries.length);
  }

  /** The successor if it was computed in `epoch` or later, otherwise -1. */
  get(set: number, label: number, epoch: number): number {
    const at = this.place(set, label);
    return this.entries[at + EPOCH] >= epoch ? this.entries[at + SUCCESSOR] : -1;
  }

  /** Epochs start at 1, as 0 marks a free entry. */
  put(set: number, label: number, successor: number, epoch: number): void {
    const { entries } = this;
    const at = this.place(set, label);
    if (entries[at + EPOCH] === 0) this.count++;
    entries[at + SET] = set;
    entries[at + LABEL] = label;
    entries[at + SUCCESSOR] = successor;
    entries[at + EPOCH] = epoch;
    if (this.count * FIELDS * 3 > entries.length * 2) this.grow();
  }

  private place(set: number, label: number): number {
    const { entries } = this;
    const mask = entries.length - 1;
    const hash = Math.imul(set, 0x9e3779b1);
    let at = (((hash ^ (hash >>> 15)) + label) * FIELDS) & mask;
    while (entries[at + EPOCH] !== 0 && (entries[at + SET] !== set || entries[at + LABEL] !== label)) {
      at = (at + FIELDS) & mask;
    }
    return at;
  }

  private grow(): void {
    const old = this.entries;
    this.entries = new Int32Array(old.length * (old.length < 1 << 16 ? 4 : 2));
    this.count = 0;
    for (let at = 0; at < old.length; at += FIELDS) {
      if (old[at + EPOCH] !== 0)
        this.put(old[at + SET], old[at + LABEL], old[at + SUCCESSOR], old[at + EPOCH]);
    }
  }
}
