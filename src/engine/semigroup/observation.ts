import { SILENT } from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { type Rows, spellOut } from "./algebra.ts";
import { NO_ARCS } from "./basis.ts";
import { Column } from "./columns.ts";
import { Stepper } from "./stepper.ts";
import { TupleAlgebra } from "./tuples.ts";

/** The element of one word. It needs no closure, so it can be had however large the semigroup is. */
export function elementOfWord(graph: Graph, starts: readonly number[], word: readonly number[]): Rows {
  const algebra = new TupleAlgebra(new Stepper(graph, { left: Number.POSITIVE_INFINITY }));
  const columns = new Map<number, Column>();
  let element = algebra.intern(starts.flatMap((start) => [start, algebra.internRow([start])]));
  for (const label of [SILENT, ...word]) {
    const column = columns.get(label) ?? new Column(label, NO_ARCS, NO_ARCS);
    columns.set(label, column);
    element = algebra.multiply(element, column);
  }
  return spellOut(algebra, element);
}
