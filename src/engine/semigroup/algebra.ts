import type { Question } from "../../question/index.ts";
import type { Column, Difference } from "./columns.ts";

/** `multiply` ran out of steps. What it had worked out is kept, so calling it again makes headway. */
export const UNFINISHED = -1;

/** A way of storing and multiplying relations. Elements are numbered by value, from 0 up. */
export interface Algebra {
  readonly size: number;
  readonly bytes: number;

  /** The row that holds the ascending `members`. */
  internRow(members: ArrayLike<number>): number;
  membersOf(row: number): ArrayLike<number>;
  /** The element with these rows, flat: start, row, start, row. Starts ascend, and no row is empty. */
  intern(rows: ArrayLike<number>): number;
  rowsOf(element: number): ArrayLike<number>;

  /** By a generator as the graph now has it. `guess` is an element that may be the product. */
  multiply(element: number, column: Column, guess?: number): number;
  /**
   * Whether `product`, right for an earlier version of `column`, is right for this one too. An arc of the
   * generator matters only to a row that holds its source, and a silent arc only to a successor that does.
   * Even then an added arc changes nothing if the successor already holds its target.
   */
  stillHolds(element: number, product: number, column: Column, differences: readonly Difference[]): boolean;
  /** Tells the elements that hold a secret pair and no nonsecret one. */
  leakTest(question: Question): (element: number) => boolean;
}

/** The pairs of an element, as starts with their ascending ends. */
export type Rows = { start: number; ends: number[] }[];

export function spellOut(algebra: Algebra, element: number): Rows {
  const flat = algebra.rowsOf(element);
  return Array.from({ length: flat.length / 2 }, (_, at) => ({
    start: flat[2 * at],
    ends: Array.from(algebra.membersOf(flat[2 * at + 1])),
  }));
}

/** The elements of one revision, in the order in which they were reached. */
export interface Enumeration {
  readonly size: number;
  readonly complete: boolean;
  readonly bytes: number;
  /** Goes on until it is complete or the meter runs out. */
  run(): void;
  /** Labels. */
  wordAt(index: number): number[];
  rowsAt(index: number): Rows;
  leakTest(question: Question): (index: number) => boolean;
}
