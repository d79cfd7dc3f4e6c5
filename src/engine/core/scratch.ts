/** One set of positions under construction: a dense bitmap that knows its nonzero words. */
export class Scratch {
  readonly words: Int32Array;
  /** The indexes of the words in use, in no order. */
  readonly used: Int32Array;
  count = 0;
  /** The interned set that the bitmap equals, or -1. */
  holds = -1;

  constructor(length: number) {
    this.words = new Int32Array(length);
    this.used = new Int32Array(length);
  }

  clear(): void {
    const { words, used } = this;
    for (let at = this.count - 1; at >= 0; at--) words[used[at]] = 0;
    this.count = 0;
    this.holds = -1;
  }

  /** `bits` must not be zero. */
  add(word: number, bits: number): void {
    if (this.words[word] === 0) this.used[this.count++] = word;
    this.words[word] |= bits;
  }

  /** Forgets the words that subtraction has emptied. Call it before adding or interning again. */
  tidy(): void {
    const { words, used } = this;
    let kept = 0;
    for (let at = 0; at < this.count; at++) if (words[used[at]] !== 0) used[kept++] = used[at];
    this.count = kept;
    this.holds = -1;
  }

  meets(bitmap: Int32Array): boolean {
    const { words, used } = this;
    for (let at = 0; at < this.count; at++) if ((words[used[at]] & bitmap[used[at]]) !== 0) return true;
    return false;
  }
}
