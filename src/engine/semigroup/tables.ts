import type { Algebra } from "./algebra.ts";
import { Column, Columns } from "./columns.ts";
import { PackedAlgebra } from "./packed.ts";
import type { Stepper } from "./stepper.ts";
import { TupleAlgebra } from "./tuples.ts";
import type { Job } from "./work.ts";

/** What outlives a revision: the elements and the right Cayley graph on them. */
export class Tables {
  readonly algebra: Algebra;
  readonly columns = new Columns();
  /** By label, edges as a checkpoint named them. Each is checked before it is believed. */
  readonly hints = new Map<number, Int32Array>();

  constructor(
    readonly stepper: Stepper,
    readonly packed: boolean,
  ) {
    this.algebra = packed ? new PackedAlgebra(stepper) : new TupleAlgebra(stepper);
  }

  get bytes(): number {
    let bytes = this.algebra.bytes + this.columns.bytes;
    for (const edges of this.hints.values()) bytes += edges.byteLength;
    return bytes;
  }

  /** The element that joins each start to itself alone. */
  *unit(starts: readonly number[]): Job<number> {
    const rows: number[] = [];
    for (const start of starts) {
      rows.push(start, this.algebra.internRow([start]));
      if (--this.stepper.meter.left <= 0) yield;
    }
    return this.algebra.intern(rows);
  }

  /**
   * New tables with just the listed elements and the edges between them, and the lists in the new numbering.
   * These tables stay as they are, so the job may be abandoned.
   */
  *copy(lists: readonly Int32Array[], packed: boolean): Job<{ tables: Tables; lists: Int32Array[] }> {
    const { meter } = this.stepper;
    const tables = new Tables(this.stepper, packed);
    const newRows = new Map<number, number>();
    const moveRow = (row: number) => {
      const moved = newRows.get(row) ?? tables.algebra.internRow(this.algebra.membersOf(row));
      newRows.set(row, moved);
      return moved;
    };
    // Both shifted by one, like the edges, so that 0 stays "none".
    const newIds = new Int32Array(this.algebra.size + 1);
    const oldIds: number[] = [];
    for (const list of lists) {
      for (const element of list) {
        if (newIds[element + 1] > 0) continue;
        const rows = Array.from(this.algebra.rowsOf(element), (value, at) =>
          at & 1 ? moveRow(value) : value,
        );
        newIds[element + 1] = tables.algebra.intern(rows) + 1;
        oldIds.push(element);
        meter.left -= 4 + rows.length;
        if (meter.left <= 0) yield;
      }
    }
    for (const [label, versions] of this.columns.versions) {
      const copies: Column[] = [];
      for (const { arcs, silent, edges } of versions) {
        const copy = new Column(label, arcs, silent);
        copy.edges = new Int32Array(edges.length > 0 ? oldIds.length : 0);
        for (let id = 0; id < copy.edges.length; id++) {
          if (oldIds[id] < edges.length) copy.edges[id] = newIds[edges[oldIds[id]]];
        }
        copies.push(copy);
        meter.left -= 1 + (copy.edges.length >> 3);
        if (meter.left <= 0) yield;
      }
      tables.columns.versions.set(label, copies);
    }
    return { tables, lists: lists.map((list) => list.map((element) => newIds[element + 1] - 1)) };
  }
}
