import type { Question } from "../../question/index.ts";
import { lowestBit } from "../arrays.ts";
import { Worklist } from "./bit-set.ts";
import type { CayleyGraph, Column } from "./cayley-graph.ts";
import { type ClosureMeter, NO_INTEGERS, type SemigroupCounters } from "./meter.ts";
import type { Rows } from "./relations.ts";
import { BATCH, NONE } from "./sequence-table.ts";

/** The elements of one revision, by length and then by labels of their first words. */
export interface Enumeration {
  readonly size: number;
  readonly complete: boolean;
  readonly bytes: number;
  /** Goes on until it is complete or the steps run out. */
  run(): void;
  /** Labels. */
  wordAt(index: number): number[];
  rowsAt(index: number): Rows;
  /** Tells the elements that hold a secret pair and no nonsecret one. */
  leakTest(question: Question): (index: number) => boolean;
}

/** The elements of a batch that have no edge in one column. */
const lacking = new Int32Array(BATCH);

/**
 * Finds what the identity reaches in the Cayley graph, a batch of elements at a time, and has the graph add the
 * edges that it lacks. Following an edge reads no element and takes no branch, so it costs next to nothing.
 */
export abstract class CayleySearch {
  size = 0;
  /** A bit for each element of the graph. */
  reached = NO_INTEGERS;
  protected readonly meter: ClosureMeter;
  protected readonly columns: readonly Column[];
  /** How many elements have been through all columns. */
  protected expanded = 0;
  protected readonly batch = new Int32Array(BATCH);
  protected batchSize = 0;
  /** The batch has been through the columns before this one. */
  private letter = 0;
  /** The products of the batch, by element and then by letter. */
  private products = NO_INTEGERS;
  /** For each product that is reached for the first time, the place in the batch of its factor. */
  private factors = NO_INTEGERS;
  /** How many of the products were multiplied out. */
  private multiplied = 0;

  constructor(
    readonly graph: CayleyGraph,
    private readonly counters: SemigroupCounters,
  ) {
    this.meter = graph.meter;
    this.columns = graph.columns;
  }

  get complete(): boolean {
    return this.size > 0 && this.expanded === this.size;
  }

  get bytes(): number {
    return this.reached.byteLength + this.products.byteLength + this.factors.byteLength;
  }

  /** Goes on until it is complete or the steps run out. */
  run(): void {
    if (this.size === 0) this.reachIdentity();
    while (this.expanded < this.size && this.meter.steps > 0) {
      if (this.batchSize === 0) this.beginBatch();
      if (this.letter === this.columns.length) this.endBatch();
      else if (this.readProducts()) this.letter++;
    }
    if (this.complete) this.graph.markComplete();
  }

  /** Puts up to `count` elements that wait to be expanded into the batch, and returns how many. */
  protected abstract fillBatch(count: number): number;
  /** Makes room for `count` more elements. */
  protected abstract reserve(count: number): void;
  /** Takes the first `count` of `elements`, which are new to this search. */
  protected abstract enqueue(elements: Int32Array, factors: Int32Array, count: number): void;

  private reachIdentity(): void {
    this.reserveProducts(1);
    this.products[0] = this.graph.identity();
    if (this.products[0] !== NONE) this.reach(1, 1);
  }

  private beginBatch(): void {
    const letters = this.columns.length;
    const count = Math.ceil(this.meter.steps / (1 + letters * this.graph.stepsPerProduct));
    this.batchSize = this.fillBatch(Math.min(count, BATCH));
    this.letter = 0;
    this.multiplied = 0;
  }

  /** Fills in the products of the batch by one generator. False if the steps ran out before. */
  private readProducts(): boolean {
    const { graph, meter } = this;
    const column = this.columns[this.letter];
    this.reserveProducts(this.batchSize * this.columns.length);
    if (graph.size >= column.edges.length)
      column.edges = meter.grow(column.edges, graph.size + 1, graph.relations.elements.capacity);
    const lackingCount = this.readEdges(column.edges);
    if (lackingCount > 0) {
      this.multiplied += graph.addEdges(column, lacking, lackingCount);
      if (this.readEdges(column.edges) > 0) return false;
    }
    meter.steps -= this.batchSize;
    return true;
  }

  /** Returns how many elements it has listed as lacking an edge. */
  private readEdges(edges: Int32Array): number {
    const { batch, batchSize, products } = this;
    const letters = this.columns.length;
    let count = 0;
    for (let at = 0, place = this.letter; at < batchSize; at++, place += letters) {
      const product = edges[batch[at]];
      products[place] = product;
      lacking[count] = batch[at];
      count += (product - 1) >>> 31;
    }
    return count;
  }

  private endBatch(): void {
    this.reach(this.batchSize, this.columns.length);
    this.counters.followed += this.batchSize * this.columns.length - this.multiplied;
    this.expanded += this.batchSize;
    this.batchSize = 0;
  }

  private reach(factorCount: number, letters: number): void {
    const words = (this.graph.size >> 5) + 1;
    if (words > this.reached.length) this.reached = this.meter.grow(this.reached, words);
    this.reserve(factorCount * letters);
    const { reached, products, factors } = this;
    const { inherited } = this.graph;
    let count = 0;
    let found = 0;
    for (let factor = 0, place = 0; factor < factorCount; factor++) {
      for (const end = place + letters; place < end; place++) {
        const product = products[place];
        const bits = reached[product >> 5];
        const isNew = (~bits >>> product) & 1;
        reached[product >> 5] = bits | (1 << product);
        // One that was reached before is overwritten by the next.
        products[count] = product;
        factors[count] = factor;
        count += isNew;
        found += isNew & ((product - inherited - 1) >>> 31);
      }
    }
    this.enqueue(products, factors, count);
    this.size += count;
    this.counters.found += found;
  }

  private reserveProducts(count: number): void {
    if (count > this.products.length) this.products = this.meter.grow(this.products, count);
    if (count > this.factors.length) this.factors = this.meter.grow(this.factors, count);
  }
}

/** Expands elements in the order of their ids, which is that of the tables in memory. It yields no words. */
export class IdOrderSearch extends CayleySearch {
  private readonly waiting = new Worklist(this.meter);

  override get bytes(): number {
    return super.bytes + this.waiting.bytes;
  }

  protected fillBatch(count: number): number {
    const { waiting, batch } = this;
    const wanted = Math.min(count, this.size - this.expanded);
    let filled = 0;
    while (filled < wanted) {
      const word = waiting.peek();
      let bits = waiting.take(word);
      for (; bits !== 0 && filled < wanted; bits &= bits - 1) batch[filled++] = 32 * word + lowestBit(bits);
      if (bits !== 0) waiting.add(word, bits);
    }
    return filled;
  }

  protected reserve(): void {
    this.waiting.reserve(this.reached.length, this.reached.length);
  }

  protected enqueue(elements: Int32Array, _: Int32Array, count: number): void {
    for (let at = 0; at < count; at++) this.waiting.add(elements[at] >> 5, 1 << elements[at]);
  }
}

/** Gives each element a shortest word. */
export class BreadthFirstSearch extends CayleySearch implements Enumeration {
  private queue = NO_INTEGERS;
  /** By place in the queue: that of the element it was reached from. */
  private parents = NO_INTEGERS;

  override get bytes(): number {
    return super.bytes + this.queue.byteLength + this.parents.byteLength;
  }

  wordAt(index: number): number[] {
    const word: number[] = [];
    for (let at = index; at > 0; at = this.parents[at]) {
      const parent = this.queue[this.parents[at]];
      word.push((this.columns.find(({ edges }) => edges[parent] === this.queue[at]) as Column).label);
    }
    return word.reverse();
  }

  rowsAt(index: number): Rows {
    return this.graph.relations.rowsOf(this.queue[index]);
  }

  leakTest(question: Question): (index: number) => boolean {
    const leaks = this.graph.relations.leakTest(question);
    return (index) => leaks(this.queue[index]);
  }

  protected fillBatch(count: number): number {
    const end = Math.min(this.expanded + count, this.size);
    this.batch.set(this.queue.subarray(this.expanded, end));
    return end - this.expanded;
  }

  protected reserve(count: number): void {
    const length = this.size + count;
    if (length > this.queue.length) this.queue = this.meter.grow(this.queue, length);
    if (length > this.parents.length) this.parents = this.meter.grow(this.parents, length);
  }

  protected enqueue(elements: Int32Array, factors: Int32Array, count: number): void {
    for (let at = 0; at < count; at++) {
      this.queue[this.size + at] = elements[at];
      this.parents[this.size + at] = this.expanded + factors[at];
    }
  }
}
