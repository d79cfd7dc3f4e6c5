import type { Question } from "../../question/index.ts";
import type { Algebra } from "./algebra.ts";
import { bitsOf, pairMask } from "./bits.ts";
import type { Column, Difference } from "./columns.ts";
import { SequenceTable } from "./sequences.ts";
import type { Stepper } from "./stepper.ts";

export const PACKED_VERTICES = 8;
const VERTICES = [0, 1, 2, 3, 4, 5, 6, 7];
const FIRST_BIT_OF_ROWS = 0x01010101;

/** Relations on the vertices 0 to 7: a row is a byte, and an element two words. */
export class PackedAlgebra implements Algebra {
  private readonly elements = new SequenceTable();
  private readonly words = new Int32Array(2);

  constructor(private readonly stepper: Stepper) {}

  get size(): number {
    return this.elements.size;
  }

  get bytes(): number {
    return this.elements.bytes;
  }

  internRow(members: ArrayLike<number>): number {
    let row = 0;
    for (let at = 0; at < members.length; at++) row |= 1 << members[at];
    return row;
  }

  membersOf(row: number): number[] {
    return bitsOf(row);
  }

  intern(rows: ArrayLike<number>): number {
    const words = this.words.fill(0);
    for (let at = 0; at < rows.length; at += 2) words[rows[at] >> 2] |= rows[at + 1] << (8 * (rows[at] & 3));
    return this.elements.intern(words, 2);
  }

  rowsOf(element: number): number[] {
    const rows: number[] = [];
    for (const start of VERTICES) {
      const row = (this.elements.at(element, start >> 2) >>> (8 * (start & 3))) & 255;
      if (row !== 0) rows.push(start, row);
    }
    return rows;
  }

  multiply(element: number, column: Column, guess = -1): number {
    if (column.images.length === 0) column.images = new Int32Array(256);
    const { words, elements } = this;
    words[0] = this.imageOfWord(elements.at(element, 0), column);
    words[1] = this.imageOfWord(elements.at(element, 1), column);
    return elements.intern(words, 2, guess);
  }

  stillHolds(element: number, product: number, _: Column, differences: readonly Difference[]): boolean {
    const { elements } = this;
    for (const { source, target, silent, removed } of differences) {
      for (let half = 0; half < 2; half++) {
        const after = elements.at(product, half);
        const holders = ((silent ? after : elements.at(element, half)) >>> source) & FIRST_BIT_OF_ROWS;
        if ((removed ? holders : holders & ~(after >>> target)) !== 0) return false;
      }
    }
    return true;
  }

  leakTest({ secret, nonsecret, monitor }: Question): (element: number) => boolean {
    const [secretLow, secretHigh, coverLow, coverHigh] = [secret, nonsecret].flatMap((blocks) =>
      [VERTICES.slice(0, 4), VERTICES.slice(4)].map((rows) =>
        pairMask(blocks, monitor.layers, rows, VERTICES),
      ),
    );
    return (element) => {
      const low = this.elements.at(element, 0);
      const high = this.elements.at(element, 1);
      return ((low & secretLow) | (high & secretHigh)) !== 0 && ((low & coverLow) | (high & coverHigh)) === 0;
    };
  }

  private imageOfWord(word: number, column: Column): number {
    let image = 0;
    for (let rest = word, shift = 0; rest !== 0; rest >>>= 8, shift += 8) {
      const row = rest & 255;
      image |= (column.images[row] > 0 ? column.images[row] - 1 : this.imageOfRow(row, column)) << shift;
    }
    return image;
  }

  private imageOfRow(row: number, column: Column): number {
    if (column.images[row] === 0 && row !== 0) {
      const first = row & -row;
      const image =
        first === row
          ? this.internRow(this.stepper.step(bitsOf(row), column.label))
          : this.imageOfRow(first, column) | this.imageOfRow(row ^ first, column);
      column.images[row] = image + 1;
    }
    return row === 0 ? 0 : column.images[row] - 1;
  }
}
