import { countBits, lowestBit } from "../arrays.ts";
import { type ClosureMeter, NO_INTEGERS } from "./meter.ts";

export function sizeOf(bits: Int32Array): number {
  let size = 0;
  for (let at = 0; at < bits.length; at++) size += countBits(bits[at]);
  return size;
}

/** Ascending. */
export function membersOf(bits: Int32Array): Int32Array {
  const members = new Int32Array(sizeOf(bits));
  for (let at = 0, count = 0; at < bits.length; at++) {
    for (let rest = bits[at]; rest !== 0; rest &= rest - 1) members[count++] = 32 * at + lowestBit(rest);
  }
  return members;
}

export function setOf(ascending: Int32Array): Int32Array {
  const bits = new Int32Array(((ascending.at(-1) ?? 0) >> 5) + 1);
  for (const member of ascending) bits[member >> 5] |= 1 << member;
  return bits;
}

export function unionOf(sets: readonly Int32Array[]): Int32Array {
  const union = new Int32Array(Math.max(...sets.map(({ length }) => length)));
  for (const bits of sets) for (let at = 0; at < bits.length; at++) union[at] |= bits[at];
  return union;
}

/** A set of numbers that is emptied a word of 32 at a time, in ascending sweeps, which keep memory reads in order. */
export class Worklist {
  words = NO_INTEGERS;
  /** A bit for each word that is not zero. */
  private summary = NO_INTEGERS;
  private cursor = 0;

  constructor(private readonly meter: ClosureMeter) {}

  get bytes(): number {
    return this.words.byteLength + this.summary.byteLength;
  }

  reserve(length: number, most?: number): void {
    if (length > this.words.length) this.words = this.meter.grow(this.words, length, most);
    if (length > 32 * this.summary.length) this.summary = this.meter.grow(this.summary, (length >> 5) + 1);
  }

  add(word: number, bits: number): void {
    this.words[word] |= bits;
    this.summary[word >> 5] |= 1 << word;
  }

  /** The next word that is not zero, or -1 if there is none. */
  peek(): number {
    const { summary } = this;
    for (let skipped = 0; skipped < summary.length; skipped++) {
      const { cursor } = this;
      if (summary[cursor] !== 0) {
        this.meter.steps -= skipped >> 4;
        return 32 * cursor + lowestBit(summary[cursor]);
      }
      this.cursor = cursor + 1 < summary.length ? cursor + 1 : 0;
    }
    return -1;
  }

  /** Removes the bits of a word, and returns them. */
  take(word: number): number {
    const bits = this.words[word];
    this.words[word] = 0;
    this.summary[word >> 5] &= ~(1 << word);
    return bits;
  }
}
