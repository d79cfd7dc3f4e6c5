import { type Block, holdsVertex, type Question, type Region } from "../../question/index.ts";
import { type Algebra, UNFINISHED } from "./algebra.ts";
import type { Column, Difference } from "./columns.ts";
import { SequenceTable } from "./sequences.ts";
import type { Stepper } from "./stepper.ts";
import { grown, NO_INTEGERS } from "./work.ts";

const EMPTY_ROW = 0;

/** The vertices of a region among the first `vertices`. */
export function verticesOf(region: Region, layers: number, vertices: number): number[] {
  if (!region.except) return region.states.flatMap((state) => region.layers.map((at) => state * layers + at));
  return Array.from({ length: vertices }, (_, at) => at).filter((at) => holdsVertex(region, at, layers));
}

/**
 * Relations of any size: an element is a tuple of interned rows. Empty rows are left out, so an element keeps
 * its number when the model gains a state that it does not involve.
 */
export class TupleAlgebra implements Algebra {
  private readonly rows = new SequenceTable();
  private readonly elements = new SequenceTable();
  private product = NO_INTEGERS;

  constructor(private readonly stepper: Stepper) {
    this.internRow([]);
  }

  get size(): number {
    return this.elements.size;
  }

  get bytes(): number {
    return this.rows.bytes + this.elements.bytes + this.product.byteLength;
  }

  internRow(members: ArrayLike<number>): number {
    return this.rows.intern(members, members.length);
  }

  membersOf(row: number): Int32Array {
    return this.rows.view(row);
  }

  intern(rows: ArrayLike<number>): number {
    return this.elements.intern(rows, rows.length);
  }

  rowsOf(element: number): Int32Array {
    return this.elements.view(element);
  }

  multiply(element: number, column: Column, guess = -1): number {
    const { meter } = this.stepper;
    const data = this.elements.pageOf(element);
    const first = this.elements.startOf(element);
    const last = this.elements.endOf(element);
    if (last - first > this.product.length) this.product = grown(this.product, last - first);
    let length = 0;
    for (let at = first; at < last; at += 2) {
      const row = data[at + 1];
      let image = row < column.images.length ? column.images[row] - 1 : -1;
      if (image < 0) {
        image = this.internRow(this.stepper.step(this.membersOf(row), column.label));
        this.remember(column, row, image);
        // Going on after a pause means reading the earlier rows again, so pauses come ever further apart.
        if (meter.left + at - first <= 0) return UNFINISHED;
      }
      if (image === EMPTY_ROW) continue;
      this.product[length++] = data[at];
      this.product[length++] = image;
    }
    meter.left -= (last - first) >> 3;
    return this.elements.intern(this.product, length, guess);
  }

  stillHolds(element: number, product: number, column: Column, differences: readonly Difference[]): boolean {
    const before = this.rowsOf(element);
    const after = this.rowsOf(product);
    this.stepper.meter.left -= before.length >> 3;
    let holds = true;
    for (let at = 0, next = 0; at < before.length; at += 2) {
      const row = before[at + 1];
      let image = EMPTY_ROW;
      if (next < after.length && after[next] === before[at]) {
        image = after[next + 1];
        next += 2;
      }
      // Goes on past a touched row, so that the product that follows need only step the touched ones.
      if (row < column.images.length && column.images[row] > 0) holds &&= column.images[row] - 1 === image;
      else if (this.touched(row, image, differences)) holds = false;
      else this.remember(column, row, image);
    }
    return holds;
  }

  leakTest({ secret, nonsecret, monitor: { layers } }: Question): (element: number) => boolean {
    const [secretEnds, nonsecretEnds] = [secret, nonsecret].map((blocks) => this.endsByStart(blocks, layers));
    const holdsPair = (element: number, ends: Map<number, Region[]>) => {
      const data = this.rowsOf(element);
      for (let at = 0; at < data.length; at += 2) {
        this.stepper.meter.left--;
        if (ends.get(data[at])?.some((region) => this.meets(data[at + 1], region, layers))) return true;
      }
      return false;
    };
    return (element) => holdsPair(element, secretEnds) && !holdsPair(element, nonsecretEnds);
  }

  private endsByStart(blocks: readonly Block[], layers: number): Map<number, Region[]> {
    const ends = new Map<number, Region[]>();
    for (const { from, to } of blocks) {
      for (const start of verticesOf(from, layers, this.stepper.graph.vertices)) {
        if (!ends.has(start)) ends.set(start, []);
        ends.get(start)?.push(to);
      }
    }
    return ends;
  }

  private meets(row: number, region: Region, layers: number): boolean {
    const data = this.rows.pageOf(row);
    const first = this.rows.startOf(row);
    const last = this.rows.endOf(row);
    const { meter } = this.stepper;
    if (!region.except && region.states.length * region.layers.length < last - first) {
      meter.left -= region.states.length;
      return region.states.some((state) =>
        region.layers.some((at) => this.rows.holds(row, state * layers + at)),
      );
    }
    for (let at = first; at < last; at++, meter.left--) {
      if (holdsVertex(region, data[at], layers)) return true;
    }
    return false;
  }

  private touched(row: number, image: number, differences: readonly Difference[]): boolean {
    const { rows } = this;
    this.stepper.meter.left -= differences.length;
    return differences.some(
      ({ source, target, silent, removed }) =>
        rows.holds(silent ? image : row, source) && (removed || !rows.holds(image, target)),
    );
  }

  private remember(column: Column, row: number, image: number): void {
    if (row >= column.images.length) {
      column.images = grown(column.images, row + 1);
      this.stepper.meter.left -= column.images.length >> 6;
    }
    column.images[row] = image + 1;
  }
}
