import { type Block, holdsVertex, type Question, SILENT } from "../../question/index.ts";
import type { Generators } from "./generators.ts";
import { type ClosureMeter, NO_INTEGERS } from "./meter.ts";
import type { Rows } from "./relations.ts";
import type { Enumeration } from "./search.ts";
import type { Stepper } from "./stepper.ts";

/** On so few vertices a relation is a matrix in one number, five bits to a row, and a set of them a bit table. */
export const DENSE_VERTICES = 5;
/** Elements expanded together. A parent is not stored but looked for again in its batch. */
const BATCH = 64;

/** Generators as matrices. */
export interface Matrices {
  readonly identity: number;
  /** By ascending label. */
  readonly generators: readonly number[];
  /** The length of a table with a bit for each matrix. */
  readonly tableLength: number;
}

export const tableLengthOf = ({ vertices }: Generators): number => Math.ceil(32 ** (vertices.length - 1));

function matrixOf(vertices: readonly number[], endsOf: (start: number) => Iterable<number>): number {
  let matrix = 0;
  vertices.forEach((start, row) => {
    for (const end of endsOf(start)) matrix |= 1 << (5 * row + vertices.indexOf(end));
  });
  return matrix;
}

export function readMatrices(generators: Generators, stepper: Stepper): Matrices {
  const { vertices, starts, arcs } = generators;
  const closureOf = (start: number) => [...stepper.step([start], SILENT)];
  return {
    identity: matrixOf(vertices, (start) => (starts.includes(start) ? closureOf(start) : [])),
    generators: [...arcs.keys()].map((label) =>
      matrixOf(vertices, (start) => stepper.step(closureOf(start), label)),
    ),
    tableLength: tableLengthOf(generators),
  };
}

/** The image of a row under a matrix. */
export function imageOf(row: number, matrix: number): number {
  let image = 0;
  for (let bit = 0; bit < 5; bit++) if ((row >> bit) & 1) image |= (matrix >> (5 * bit)) & 31;
  return image;
}

/** At `twoRows * matrices.length + letter`, the image of two adjacent rows. */
export function tabulateRowPairs(matrices: readonly number[], table: Int32Array): Int32Array {
  matrices.forEach((matrix, letter) => {
    const images = Array.from({ length: 32 }, (_, row) => imageOf(row, matrix));
    for (let rows = 0; rows < 1024; rows++)
      table[rows * matrices.length + letter] = images[rows & 31] | (images[rows >> 5] << 5);
  });
  return table;
}

/**
 * Breadth-first search of a large semigroup on at most five vertices. It keeps no Cayley graph: a product takes
 * three look-ups in a table that stays in the cache, which is less than reading a stored edge would.
 */
export class DenseSearch implements Enumeration {
  size = 1;
  private readonly meter: ClosureMeter;
  private readonly vertices: readonly number[];
  private readonly labels: readonly number[];
  private readonly images: Int32Array;
  private readonly members: Int32Array;
  private queue: Int32Array;
  /** For each batch, flat: its first element, and the size when it began. */
  private batches = NO_INTEGERS;
  private batchCount = 0;
  private cursor = 0;

  constructor(generators: Generators, stepper: Stepper) {
    const { meter } = stepper;
    const { identity, generators: matrices, tableLength } = readMatrices(generators, stepper);
    this.meter = meter;
    this.vertices = generators.vertices;
    this.labels = [...generators.arcs.keys()];
    this.images = tabulateRowPairs(matrices, meter.allocate(1024 * matrices.length));
    this.members = meter.allocate(tableLength);
    this.members[identity >> 5] = 1 << identity;
    this.queue = meter.allocate(1).fill(identity);
    meter.counters.created++;
  }

  get complete(): boolean {
    return this.cursor === this.size;
  }

  get bytes(): number {
    return 4 * (this.images.length + this.members.length + this.queue.length + this.batches.length);
  }

  run(): void {
    const { meter } = this;
    while (this.cursor < this.size && meter.steps > 0) {
      const end = Math.min(this.cursor + BATCH, this.size);
      const products = (end - this.cursor) * this.labels.length;
      this.beginBatch(products);
      const size = this.expand(end);
      meter.counters.products += products;
      meter.counters.created += size - this.size;
      meter.steps -= 1 + (products >> 2);
      [this.cursor, this.size] = [end, size];
    }
  }

  wordAt(index: number): number[] {
    const word: number[] = [];
    for (let at = index; at > 0; ) {
      const element = this.queue[at];
      at = this.batchThatFound(at);
      while (this.letterBetween(this.queue[at], element) < 0) at++;
      word.push(this.labels[this.letterBetween(this.queue[at], element)]);
    }
    return word.reverse();
  }

  rowsAt(index: number): Rows {
    const { vertices } = this;
    const endsOf = (row: number) => vertices.filter((_, bit) => (this.queue[index] >> (5 * row + bit)) & 1);
    return vertices.map((start, row) => ({ start, ends: endsOf(row) })).filter(({ ends }) => ends.length > 0);
  }

  leakTest(question: Question): (index: number) => boolean {
    const { vertices } = this;
    const { layers } = question.monitor;
    const joins = ({ from, to }: Block, start: number, end: number) =>
      holdsVertex(from, start, layers) && holdsVertex(to, end, layers);
    const [secret, nonsecret] = [question.secret, question.nonsecret].map((blocks) =>
      matrixOf(vertices, (start) =>
        vertices.filter((end) => blocks.some((block) => joins(block, start, end))),
      ),
    );
    return (index) => (this.queue[index] & secret) !== 0 && (this.queue[index] & nonsecret) === 0;
  }

  /** Returns the new size. */
  private expand(end: number): number {
    const { images, members, queue } = this;
    const letters = this.labels.length;
    let { size } = this;
    for (let at = this.cursor; at < end; at++) {
      const element = queue[at];
      for (let letter = 0; letter < letters; letter++) {
        const product = multiply(element, images, letters, letter);
        if ((members[product >> 5] & (1 << product)) !== 0) continue;
        members[product >> 5] |= 1 << product;
        queue[size++] = product;
      }
    }
    return size;
  }

  private beginBatch(products: number): void {
    const most = 2 ** (this.vertices.length ** 2);
    const length = Math.min(this.size + products, most);
    if (length > this.queue.length) this.queue = this.meter.grow(this.queue, length, most);
    const at = 2 * this.batchCount;
    if (at + 2 > this.batches.length) this.batches = this.meter.grow(this.batches, at + 2);
    this.batches[at] = this.cursor;
    this.batches[at + 1] = this.size;
    this.batchCount++;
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

  private letterBetween(element: number, product: number): number {
    const { images, labels } = this;
    return labels.findIndex((_, letter) => multiply(element, images, labels.length, letter) === product);
  }
}

function multiply(element: number, images: Int32Array, letters: number, letter: number): number {
  const low = images[(element & 1023) * letters + letter];
  const middle = images[((element >> 10) & 1023) * letters + letter];
  return low | (middle << 10) | (images[(element >> 20) * letters + letter] << 20);
}
