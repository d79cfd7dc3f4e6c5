const WORD_BITS = 30;

/**
 * Numbers tuples of small integers, packed into as few words as they fit. A tuple is written into the draft,
 * field by field, and then interned.
 */
export class TupleTable {
  size = 0;
  private readonly fields: { word: number; shift: number; mask: number }[] = [];
  private readonly width: number;
  private readonly draft: Int32Array;
  private words: Int32Array;
  /** Open addressing: an id plus one, or zero. */
  private slots = new Int32Array(1024);

  /** Field `i` holds values below `bounds[i]`. */
  constructor(bounds: readonly number[]) {
    let word = 0;
    let shift = 0;
    for (const bound of bounds) {
      const bits = 32 - Math.clz32(Math.max(bound - 1, 0));
      if (shift + bits > WORD_BITS) [word, shift] = [word + 1, 0];
      this.fields.push({ word, shift, mask: (1 << bits) - 1 });
      shift += bits;
    }
    this.width = word + 1;
    this.draft = new Int32Array(this.width);
    this.words = new Int32Array((this.width * this.slots.length) / 2);
  }

  get(id: number, field: number): number {
    const { word, shift, mask } = this.fields[field];
    return (this.words[id * this.width + word] >> shift) & mask;
  }

  draftFrom(id: number): void {
    for (let word = 0; word < this.width; word++) this.draft[word] = this.words[id * this.width + word];
  }

  setDraft(field: number, value: number): void {
    const { word, shift, mask } = this.fields[field];
    this.draft[word] = (this.draft[word] & ~(mask << shift)) | (value << shift);
  }

  internDraft(): number {
    const slot = this.slotOf(this.draft, 0);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    this.words.set(this.draft, this.size * this.width);
    this.slots[slot] = ++this.size;
    if (2 * this.size === this.slots.length) this.grow();
    return this.size - 1;
  }

  /** The slot that holds the tuple at `start` of `source`, or else the free one where it belongs. */
  private slotOf(source: Int32Array, start: number): number {
    const { width, words, slots } = this;
    let hash = 0;
    for (let word = 0; word < width; word++) {
      hash = Math.imul(hash ^ source[start + word], 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (slots[slot] === 0) return slot;
      const other = (slots[slot] - 1) * width;
      let word = 0;
      while (word < width && words[other + word] === source[start + word]) word++;
      if (word === width) return slot;
    }
  }

  private grow(): void {
    const words = new Int32Array(2 * this.words.length);
    words.set(this.words);
    this.words = words;
    this.slots = new Int32Array(2 * this.slots.length);
    for (let id = 0; id < this.size; id++) this.slots[this.slotOf(words, id * this.width)] = id + 1;
  }
}
