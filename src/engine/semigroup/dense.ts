import { type Question, SILENT } from "../../question/index.ts";
import type { Enumeration, Rows } from "./algebra.ts";
import type { Basis } from "./basis.ts";
import { bitsOf, pairMask } from "./bits.ts";
import type { Stepper } from "./stepper.ts";
import { grown, NO_INTEGERS, type SemigroupCounters } from "./work.ts";

export const DENSE_VERTICES = 5;
/** Elements expanded together. A parent is not stored but looked for again in its batch. */
const BATCH = 64;

/** The least that a dense walk of `basis` takes: its table of bits, and the images of pairs of rows. */
export const denseBytes = ({ vertices: { length }, arcs }: Basis): number =>
  2 ** (length * length) / 8 + 4 * 4 ** length * arcs.size;

/**
 * For a large closure on at most five vertices. An element is its matrix read as a number, and membership one
 * bit of a table. There is no Cayley graph: a product takes three look-ups in a table that stays in the cache,
 * which is less than reading a stored edge would.
 */
export class DenseWalk implements Enumeration {
  size = 0;
  /** False once it has built on a walk with fewer generators. */
  readonly shortestWords: boolean;
  private readonly width: number;
  /** Those that `smaller` lacked stand last. */
  private readonly labels: number[];
  /** At `twoRows * labels.length + letter`, the image of two adjacent rows. */
  private readonly images: Int32Array;
  private readonly members: Int32Array;
  private order = NO_INTEGERS;
  /** For each batch, flat: its first element, and the size when it began. */
  private batches = NO_INTEGERS;
  private batchCount = 0;
  private cursor = 0;
  /** The elements below this have met the first `oldLetters` generators in `smaller`. */
  private readonly oldSize: number;
  private readonly oldLetters: number;

  /** `smaller` is a complete walk that lacks only generators. It stays usable, but cannot be extended twice. */
  constructor(
    readonly basis: Basis,
    private readonly stepper: Stepper,
    private readonly counters: SemigroupCounters,
    smaller?: DenseWalk,
  ) {
    this.width = basis.vertices.length;
    this.labels = [...new Set([...(smaller?.labels ?? []), ...basis.arcs.keys()])];
    this.images = this.tabulateImages();
    this.shortestWords = smaller === undefined;
    this.oldSize = smaller?.size ?? 0;
    this.oldLetters = smaller?.labels.length ?? 0;
    this.members = smaller?.members.slice() ?? new Int32Array(Math.ceil(2 ** (this.width ** 2) / 32));
    if (smaller) {
      // Both lists only grow at their ends, so they can be shared.
      [this.order, this.size] = [smaller.order, smaller.size];
      [this.batches, this.batchCount] = [smaller.batches, smaller.batchCount];
      counters.found += this.size;
      return;
    }
    const identity = basis.starts.reduce(
      (code, start) =>
        code | (this.rowAfter([start], SILENT) << (this.width * basis.vertices.indexOf(start))),
      0,
    );
    this.members[identity >> 5] |= 1 << identity;
    this.order = Int32Array.of(identity);
    this.size = 1;
    counters.created++;
  }

  get complete(): boolean {
    return this.cursor === this.size;
  }

  get bytes(): number {
    return denseBytes(this.basis) + this.order.byteLength + this.batches.byteLength;
  }

  run(): void {
    const { meter } = this.stepper;
    while (this.cursor < this.size && meter.left > 0) {
      const isOld = this.cursor < this.oldSize;
      const end = Math.min(this.cursor + BATCH, isOld ? this.oldSize : this.size);
      const firstLetter = isOld ? this.oldLetters : 0;
      const products = (end - this.cursor) * (this.labels.length - firstLetter);
      this.beginBatch(products);
      const size = this.expand(this.cursor, end, firstLetter);
      this.counters.products += products;
      this.counters.created += size - this.size;
      [this.cursor, this.size] = [end, size];
      meter.left -= 1 + (products >> 2);
    }
  }

  wordAt(index: number): number[] {
    const word: number[] = [];
    for (let at = index; at > 0; ) {
      const code = this.order[at];
      at = this.batchThatFound(at);
      while (this.letterBetween(this.order[at], code) < 0) at++;
      word.push(this.labels[this.letterBetween(this.order[at], code)]);
    }
    return word.reverse();
  }

  rowsAt(index: number): Rows {
    const { vertices } = this.basis;
    const rowOf = (at: number) => (this.order[index] >> (at * this.width)) & ((1 << this.width) - 1);
    return vertices
      .map((start, at) => ({ start, ends: bitsOf(rowOf(at)).map((bit) => vertices[bit]) }))
      .filter(({ ends }) => ends.length > 0);
  }

  leakTest(question: Question): (index: number) => boolean {
    const { vertices } = this.basis;
    const secret = pairMask(question.secret, question.monitor.layers, vertices, vertices);
    const nonsecret = pairMask(question.nonsecret, question.monitor.layers, vertices, vertices);
    return (index) => (this.order[index] & secret) !== 0 && (this.order[index] & nonsecret) === 0;
  }

  /** The hot loop. Returns the new size. */
  private expand(first: number, end: number, firstLetter: number): number {
    const { images, members, order } = this;
    const letters = this.labels.length;
    const shift = 2 * this.width;
    const mask = (1 << shift) - 1;
    let size = this.size;
    for (let at = first; at < end; at++) {
      const code = order[at];
      const low = (code & mask) * letters;
      const middle = ((code >> shift) & mask) * letters;
      const high = (code >> (2 * shift)) * letters;
      for (let letter = firstLetter; letter < letters; letter++) {
        const product =
          images[low + letter] | (images[middle + letter] << shift) | (images[high + letter] << (2 * shift));
        if ((members[product >> 5] & (1 << product)) !== 0) continue;
        members[product >> 5] |= 1 << product;
        order[size++] = product;
      }
    }
    return size;
  }

  private beginBatch(products: number): void {
    const most = 2 ** (this.width ** 2);
    const room = Math.min(this.size + products, most);
    if (room > this.order.length) this.order = grown(this.order, room, most);
    const at = 2 * this.batchCount++;
    if (at + 2 > this.batches.length) this.batches = grown(this.batches, at + 2);
    this.batches[at] = this.cursor;
    this.batches[at + 1] = this.size;
  }

  /** The first element of the batch that appended the element at `index`. */
  private batchThatFound(index: number): number {
    let low = 0;
    for (let high = this.batchCount - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.batches[2 * middle + 1] <= index) low = middle;
      else high = middle - 1;
    }
    return this.batches[2 * low];
  }

  private letterBetween(code: number, product: number): number {
    const shift = 2 * this.width;
    return this.labels.findIndex((_, letter) => {
      let image = 0;
      for (let offset = 0; offset < 3 * shift; offset += shift) {
        const twoRows = (code >> offset) & ((1 << shift) - 1);
        image |= this.images[twoRows * this.labels.length + letter] << offset;
      }
      return image === product;
    });
  }

  private tabulateImages(): Int32Array {
    const { width, labels } = this;
    const images = new Int32Array(4 ** width * labels.length);
    labels.forEach((label, letter) => {
      const ofVertex = this.basis.vertices.map((vertex) => this.rowAfter([vertex], label));
      const ofBit = [...ofVertex, ...ofVertex.map((row) => row << width)];
      for (let rows = 1; rows < 4 ** width; rows++) {
        const top = 31 - Math.clz32(rows);
        images[rows * labels.length + letter] =
          ofBit[top] | images[(rows ^ (1 << top)) * labels.length + letter];
      }
    });
    return images;
  }

  private rowAfter(members: number[], label: number): number {
    const { vertices } = this.basis;
    return this.stepper.step(members, label).reduce((row, end) => row | (1 << vertices.indexOf(end)), 0);
  }
}
