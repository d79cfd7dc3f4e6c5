import { SILENT } from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { type Job, type Meter, sameNumbers } from "./work.ts";

/** The distinct arcs of one label, ascending, each `source * VERTEX_RANGE + target`. */
export type Relation = Float64Array;
export const VERTEX_RANGE = 2 ** 24;
export const NO_ARCS: Relation = new Float64Array(0);

/** What a closure is to be the closure of. */
export interface Aim {
  /** The vertices that elements have rows for, ascending. */
  readonly starts: readonly number[];
  /** Labels that are generators even if no arc has them. */
  readonly labels: readonly number[];
}

/** All that a closure depends on, by value. */
export interface Basis {
  readonly starts: readonly number[];
  /** The starts and the ends of all arcs, ascending. */
  readonly vertices: readonly number[];
  readonly silent: Relation;
  /** The generators, by ascending label. */
  readonly arcs: ReadonlyMap<number, Relation>;
}

/** Reads the graph. The arcs of a label that is not `changed` are taken from the `earlier` basis. */
export function* readBasis(
  graph: Graph,
  meter: Meter,
  aim: Aim,
  earlier: Basis | undefined,
  changed: ReadonlySet<number>,
): Job<Basis> {
  const { forward, backward } = graph;
  const codes = new Map<number, number[]>();
  const vertices: number[] = [];
  for (let vertex = 0, next = 0; vertex < graph.vertices; vertex++) {
    const degree = forward.end[vertex] - forward.start[vertex];
    const isStart = aim.starts[next] === vertex;
    if (isStart) next++;
    if (!isStart && degree === 0 && backward.end[vertex] === backward.start[vertex]) continue;
    vertices.push(vertex);
    for (let arc = forward.start[vertex]; arc < forward.end[vertex]; arc++) {
      const label = forward.labels[arc];
      if (earlier && !changed.has(label)) continue;
      if (!codes.has(label)) codes.set(label, []);
      codes.get(label)?.push(vertex * VERTEX_RANGE + forward.targets[arc]);
    }
    meter.left -= 1 + degree;
    if (meter.left <= 0) yield;
  }

  const relationOf = (label: number): Relation => {
    const old = (label === SILENT ? earlier?.silent : earlier?.arcs.get(label)) ?? NO_ARCS;
    if (earlier && !changed.has(label)) return old;
    const sorted = new Float64Array(codes.get(label) ?? []).sort();
    meter.left -= sorted.length;
    const relation = sorted.filter((code, at) => at === 0 || code !== sorted[at - 1]);
    return sameNumbers(relation, old) ? old : relation;
  };
  const wanted = new Set(aim.labels);
  const candidates = new Set([...wanted, ...codes.keys(), ...(earlier?.arcs.keys() ?? [])]);
  const arcs = new Map<number, Relation>();
  for (const label of new Int32Array(candidates).sort()) {
    if (label === SILENT) continue;
    const relation = relationOf(label);
    if (relation.length > 0 || wanted.has(label)) arcs.set(label, relation);
    if (--meter.left <= 0) yield;
  }
  return { starts: aim.starts, vertices, silent: relationOf(SILENT), arcs };
}

/** Whether `basis` is `smaller` with nothing changed but, perhaps, further generators. */
export function extendsBasis(basis: Basis, smaller: Basis): boolean {
  if (!sameNumbers(basis.starts, smaller.starts) || !sameNumbers(basis.vertices, smaller.vertices))
    return false;
  for (const [label, relation] of smaller.arcs) {
    const own = basis.arcs.get(label);
    if (!own || !sameNumbers(own, relation)) return false;
  }
  return sameNumbers(basis.silent, smaller.silent);
}

export const sameBasis = (one: Basis, other: Basis): boolean =>
  one.arcs.size === other.arcs.size && extendsBasis(one, other);
