import { append } from "../../model/lists.ts";
import {
  type Block,
  holdsVertex,
  type Question,
  type Region,
  SILENT,
  verticesIn,
} from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { ClosureMeter, NO_INTEGERS } from "./meter.ts";
import { NONE, SequenceTable } from "./sequence-table.ts";
import { Stepper } from "./stepper.ts";

/** The pairs of an element, as starts with their ascending ends. */
export type Rows = { start: number; ends: number[] }[];

/** How one version of a generator acts on rows. */
export interface Action {
  readonly label: number;
  /** By row: its image, or `NONE` if that has not been needed yet. */
  images: Int32Array;
  previous?: PreviousAction;
}

/** An earlier version of a generator, with the vertices whose arcs have changed since. */
export interface PreviousAction {
  readonly images: Int32Array;
  readonly sources: readonly number[];
  readonly silentSources: readonly number[];
}

/** The row with no ends. It is not stored, and sorts below all rows, which the hot loop makes use of. */
const EMPTY_ROW = -1;
const GROUP_BITS = 5;
const GROUP_MASK = (1 << GROUP_BITS) - 1;
/** With more changed sources than this, stepping a row is cheaper than asking whether they matter. */
const MOST_SOURCES = 64;

/**
 * Stores and multiplies relations of any size. Rows are numbered by value, and an element is a word
 * `row * 32 + start % 32` for each start whose row is not empty. Each group of 32 starts but the first stands
 * after the negative word `~group`. So an element keeps its id when the model gains a state that it lacks.
 */
export class Relations {
  readonly rows: SequenceTable;
  readonly elements: SequenceTable;
  private readonly meter: ClosureMeter;
  /** Products on their way into the table. */
  private buffer = NO_INTEGERS;

  constructor(readonly stepper: Stepper) {
    this.meter = stepper.meter;
    this.rows = new SequenceTable(this.meter);
    this.elements = new SequenceTable(this.meter);
  }

  get bytes(): number {
    return this.rows.bytes + this.elements.bytes + this.buffer.byteLength;
  }

  /** The row that holds the ascending `ends`. */
  internRow(ends: Int32Array): number {
    return ends.length === 0 ? EMPTY_ROW : this.rows.intern(ends);
  }

  /** The element with these rows, flat: start, row, start, row. Starts ascend, and no row is empty. */
  intern(flat: ArrayLike<number>): number {
    const words: number[] = [];
    for (let at = 0, group = 0; at < flat.length; at += 2) {
      if (flat[at] >> GROUP_BITS !== group) words.push(~(flat[at] >> GROUP_BITS));
      group = flat[at] >> GROUP_BITS;
      words.push((flat[at + 1] << GROUP_BITS) | (flat[at] & GROUP_MASK));
    }
    return this.elements.intern(new Int32Array(words));
  }

  /** The inverse of `intern`. */
  flatRowsOf(element: number): number[] {
    const page = this.elements.pageOf(element);
    const first = this.elements.startOf(element);
    const flat: number[] = [];
    for (let at = first, group = 0; at < first + page[first - 1]; at++) {
      if (page[at] < 0) group = ~page[at];
      else flat.push((group << GROUP_BITS) | (page[at] & GROUP_MASK), page[at] >> GROUP_BITS);
    }
    return flat;
  }

  rowsOf(element: number): Rows {
    const flat = this.flatRowsOf(element);
    return Array.from({ length: flat.length / 2 }, (_, at) => ({
      start: flat[2 * at],
      ends: Array.from(this.rows.view(flat[2 * at + 1])),
    }));
  }

  /** Interns an element of `other`. `rowIds` holds the ids here of the rows of `other` copied so far. */
  copyFrom(other: Relations, element: number, rowIds: Int32Array): number {
    const page = other.elements.pageOf(element);
    const first = other.elements.startOf(element);
    const length = page[first - 1];
    if (length > this.buffer.length) this.buffer = this.meter.grow(this.buffer, length);
    for (let at = 0; at < length; at++) {
      const word = page[first + at];
      const row = word >> GROUP_BITS;
      if (word > 0) rowIds[row] ||= this.internRow(other.rows.view(row));
      this.buffer[at] = word < 0 ? word : (rowIds[row] << GROUP_BITS) | (word & GROUP_MASK);
    }
    this.meter.steps -= 1 + (length >> 2);
    return this.elements.intern(this.buffer.subarray(0, length));
  }

  /**
   * Multiplies the first `count` of `elements` by a generator as the graph has it. `products` holds a guess or
   * `NONE` for each, and then its product. Returns how many were done before the steps ran out: the images of
   * rows are kept, so another call makes headway.
   */
  multiplyAll(elements: Int32Array, count: number, action: Action, products: Int32Array): number {
    let done = 0;
    for (let used = 0; done < count; done++) {
      used = this.writeProduct(elements[done], action, used);
      if (used === 0) break;
    }
    this.elements.internAll(this.buffer, done, products);
    return done;
  }

  /** `NONE` if the steps ran out. */
  multiply(element: number, action: Action): number {
    const product = Int32Array.of(NONE);
    this.multiplyAll(Int32Array.of(element), 1, action, product);
    return product[0];
  }

  /** Whether two versions of a generator agree on every row of an element. */
  hasSameProduct(element: number, action: Action, previous: PreviousAction): boolean {
    const page = this.elements.pageOf(element);
    const first = this.elements.startOf(element);
    const end = first + page[first - 1];
    const before = previous.images;
    let { images } = action;
    for (let at = first; at < end; at++) {
      const row = page[at] >> GROUP_BITS;
      if (row < 0) continue;
      if (row >= before.length) return false;
      if (row >= images.length || images[row] === NONE) {
        this.findImage(row, action);
        images = action.images;
      }
      if (images[row] !== before[row]) return false;
    }
    return true;
  }

  /** Tells the elements that hold a secret pair and no nonsecret one. */
  leakTest({ secret, nonsecret, monitor: { layers } }: Question): (element: number) => boolean {
    const [secretEnds, nonsecretEnds] = [secret, nonsecret].map((blocks) => this.endsByStart(blocks, layers));
    return (element) =>
      this.holdsPair(element, secretEnds, layers) && !this.holdsPair(element, nonsecretEnds, layers);
  }

  /** Writes the length and words of a product from `offset` on. Returns their end, or 0 if the steps ran out. */
  private writeProduct(element: number, action: Action, offset: number): number {
    const { elements, meter } = this;
    const page = elements.pageOf(element);
    const first = elements.startOf(element);
    const length = page[first - 1];
    if (offset + length >= this.buffer.length) this.buffer = meter.grow(this.buffer, offset + length + 1);
    const product = this.buffer;
    let { images } = action;
    let end = offset + 1;
    product[offset] = 0;
    for (let at = first; at < first + length; at++) {
      const word = page[at];
      if (word < 0) {
        // The last group may have been left without rows.
        if (product[end - 1] < 0) end--;
        product[end++] = word;
        continue;
      }
      const row = word >> GROUP_BITS;
      let image = row < images.length ? images[row] : NONE;
      if (image === NONE) {
        image = this.findImage(row, action);
        images = action.images;
        // Going on after a pause means reading the earlier rows again, so pauses come ever further apart.
        if (meter.steps + at - first <= 0) return 0;
      }
      // An empty image is overwritten by the next word; a branch here would be mispredicted.
      product[end] = (image << GROUP_BITS) | (word & GROUP_MASK);
      end += 1 + (image >> 31);
    }
    if (product[end - 1] < 0) end--;
    product[offset] = end - offset - 1;
    meter.steps -= length >> 2;
    return end;
  }

  private findImage(row: number, action: Action): number {
    if (row >= action.images.length) action.images = this.meter.grow(action.images, row + 1);
    const kept = action.previous ? this.unchangedImage(row, action.previous) : NONE;
    action.images[row] = kept || this.internRow(this.stepper.step(this.rows.view(row), action.label));
    return action.images[row];
  }

  /** An arc matters only to a row that holds its source, and a silent arc only to an image that does. */
  private unchangedImage(row: number, { images, sources, silentSources }: PreviousAction): number {
    const image = row < images.length ? images[row] : NONE;
    if (image === NONE || sources.length + silentSources.length > MOST_SOURCES) return NONE;
    this.meter.steps -= sources.length + silentSources.length;
    const isAffected =
      sources.some((source) => this.rows.holds(row, source)) ||
      (image !== EMPTY_ROW && silentSources.some((source) => this.rows.holds(image, source)));
    return isAffected ? NONE : image;
  }

  private endsByStart(blocks: readonly Block[], layers: number): Map<number, Region[]> {
    const ends = new Map<number, Region[]>();
    for (const { from, to } of blocks) {
      for (const start of verticesIn(from, layers, this.stepper.graph.vertices)) {
        append(ends, start, to);
      }
    }
    return ends;
  }

  private holdsPair(element: number, ends: Map<number, Region[]>, layers: number): boolean {
    const page = this.elements.pageOf(element);
    const first = this.elements.startOf(element);
    for (let at = first, group = 0; at < first + page[first - 1]; at++, this.meter.steps--) {
      const word = page[at];
      if (word < 0) group = ~word;
      const regions = word < 0 ? undefined : ends.get((group << GROUP_BITS) | (word & GROUP_MASK));
      if (!regions) continue;
      for (const region of regions) if (this.meets(word >> GROUP_BITS, region, layers)) return true;
    }
    return false;
  }

  private meets(row: number, region: Region, layers: number): boolean {
    const { rows, meter } = this;
    const page = rows.pageOf(row);
    const first = rows.startOf(row);
    const length = page[first - 1];
    if (!region.except && region.states.length * region.layers.length < length) {
      meter.steps -= region.states.length;
      return region.states.some((state) => region.layers.some((at) => rows.holds(row, state * layers + at)));
    }
    for (let at = first; at < first + length; at++, meter.steps--) {
      if (holdsVertex(region, page[at], layers)) return true;
    }
    return false;
  }
}

/** The element of one word. It needs no closure, so it can be had however large the semigroup is. */
export function elementOfWord(graph: Graph, starts: readonly number[], word: readonly number[]): Rows {
  const meter = new ClosureMeter();
  meter.steps = Number.POSITIVE_INFINITY;
  const relations = new Relations(new Stepper(graph, meter));
  const actions = new Map<number, Action>();
  let element = relations.intern(
    starts.flatMap((start) => [start, relations.internRow(Int32Array.of(start))]),
  );
  for (const label of [SILENT, ...word]) {
    const action = actions.get(label) ?? { label, images: NO_INTEGERS };
    actions.set(label, action);
    element = relations.multiply(element, action);
  }
  return relations.rowsOf(element);
}
