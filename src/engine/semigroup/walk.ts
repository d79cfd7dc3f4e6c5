import type { Question } from "../../question/index.ts";
import { type Enumeration, type Rows, spellOut, UNFINISHED } from "./algebra.ts";
import type { Basis } from "./basis.ts";
import type { Column, Difference } from "./columns.ts";
import type { Tables } from "./tables.ts";
import { grown, type Job, NO_INTEGERS, type SemigroupCounters } from "./work.ts";

/** An earlier version of a generator, close enough to the present one for its edges to be worth a look. */
interface Lender {
  readonly column: Column;
  readonly differences: readonly Difference[];
}

/**
 * Finds what is reachable in one revision, breadth first along the Cayley graph, so each word is a shortest
 * one. It multiplies only where no edge, of this version of the generator or of an earlier one, can be used.
 */
export class Walk implements Enumeration {
  size = 0;
  readonly generators: readonly Column[];
  private readonly closing: Column;
  private order = NO_INTEGERS;
  private parents = NO_INTEGERS;
  /** A bit for each element of the tables. */
  private seen = NO_INTEGERS;
  private lenders: (Lender[] | undefined)[] = [];
  /** The element being expanded, and its next generator. */
  private cursor = 0;
  private letter = 0;

  static *begin(tables: Tables, basis: Basis, counters: SemigroupCounters): Job<Walk> {
    const inherited = tables.algebra.size;
    return new Walk(tables, basis, counters, yield* tables.unit(basis.starts), inherited);
  }

  private constructor(
    readonly tables: Tables,
    basis: Basis,
    private readonly counters: SemigroupCounters,
    private readonly unit: number,
    /** How many elements the tables held before this walk. */
    readonly inherited: number,
  ) {
    const { closing, generators } = tables.columns.select(basis);
    this.closing = closing;
    this.generators = generators;
  }

  get complete(): boolean {
    return this.size > 0 && this.cursor === this.size;
  }

  get bytes(): number {
    return this.order.byteLength + this.parents.byteLength + this.seen.byteLength;
  }

  get elements(): Int32Array {
    return this.order.subarray(0, this.size);
  }

  run(): void {
    const { generators } = this;
    const { meter } = this.tables.stepper;
    if (this.size === 0) {
      const identity = this.tables.algebra.multiply(this.unit, this.closing);
      if (identity === UNFINISHED) return;
      this.visit(identity);
    }
    for (; this.cursor < this.size; this.cursor++, this.letter = 0) {
      const element = this.order[this.cursor];
      for (; this.letter < generators.length; this.letter++) {
        if (meter.left <= 0) return;
        const { edges } = generators[this.letter];
        let product = element < edges.length ? edges[element] - 1 : -1;
        if (product >= 0) this.counters.followed++;
        else product = this.addEdge(element, generators[this.letter]);
        if (product === UNFINISHED) return;
        this.visit(product);
        meter.left--;
      }
    }
    this.tables.hints.clear();
    this.forgetLenders();
  }

  wordAt(index: number): number[] {
    const word: number[] = [];
    for (let at = index; at > 0; at = this.parents[at]) {
      const parent = this.order[this.parents[at]];
      word.push((this.generators.find(({ edges }) => edges[parent] === this.order[at] + 1) as Column).label);
    }
    return word.reverse();
  }

  rowsAt(index: number): Rows {
    return spellOut(this.tables.algebra, this.order[index]);
  }

  leakTest(question: Question): (index: number) => boolean {
    const leaks = this.tables.algebra.leakTest(question);
    return (index) => leaks(this.order[index]);
  }

  /** Lets go of earlier columns, so that the tables can free them. */
  forgetLenders(): void {
    this.lenders = [];
  }

  private addEdge(element: number, column: Column): number {
    const { algebra, hints, stepper } = this.tables;
    let product = this.borrow(element, column);
    if (product >= 0) this.counters.followed++;
    else {
      const hint = hints.size === 0 ? -1 : (hints.get(column.label)?.[element] ?? 0) - 1;
      product = algebra.multiply(element, column, hint);
      if (product === UNFINISHED) return UNFINISHED;
      if (product === hint) this.counters.rechecked++;
      else this.counters.products++;
    }
    if (element >= column.edges.length) {
      column.edges = grown(column.edges, Math.max(element + 1, this.inherited));
      stepper.meter.left -= column.edges.length >> 6;
    }
    column.edges[element] = product + 1;
    return product;
  }

  /** The product by an earlier version of the generator, if the edits since do not touch it; otherwise -1. */
  private borrow(element: number, column: Column): number {
    for (const { column: earlier, differences } of this.lenders[this.letter] ?? this.findLenders(column)) {
      const product = element < earlier.edges.length ? earlier.edges[element] - 1 : -1;
      if (product >= 0 && this.tables.algebra.stillHolds(element, product, column, differences))
        return product;
    }
    return -1;
  }

  private findLenders(column: Column): Lender[] {
    const lenders = (this.tables.columns.versions.get(column.label) ?? []).slice(1).flatMap((earlier) => {
      this.tables.stepper.meter.left -= (column.arcs.length + column.silent.length) >> 4;
      const differences = column.differencesFrom(earlier);
      return differences ? [{ column: earlier, differences }] : [];
    });
    this.lenders[this.letter] = lenders;
    return lenders;
  }

  private visit(element: number): void {
    const word = element >> 5;
    if (word >= this.seen.length) this.seen = grown(this.seen, word + 1);
    if ((this.seen[word] & (1 << element)) !== 0) return;
    this.seen[word] |= 1 << element;
    if (this.size === this.order.length) {
      this.order = grown(this.order, this.size + 1);
      this.parents = grown(this.parents, this.size + 1);
    }
    this.parents[this.size] = this.cursor;
    this.order[this.size++] = element;
    if (element < this.inherited) this.counters.found++;
    else this.counters.created++;
  }
}
