import { append, sameNumbers } from "../../model/lists.ts";
import { SILENT } from "../../question/index.ts";
import type { Task } from "../../work/index.ts";
import { type Graph, VERTEX_RANGE } from "../graph.ts";
import type { ClosureMeter } from "./meter.ts";

/** The distinct arcs of one label, ascending, each `source * VERTEX_RANGE + target`. */
export type ArcSet = Float64Array;

export const NO_ARCS: ArcSet = new Float64Array(0);

/** Which semigroup of a graph is wanted. */
export interface Scope {
  /** The vertices that elements have rows for, ascending. */
  readonly starts: readonly number[];
  /** Labels that are generators even if no arc has them. */
  readonly labels: readonly number[];
}

/** All that a closure depends on, by value. */
export interface Generators {
  readonly starts: readonly number[];
  /** The starts and the ends of all arcs, ascending. */
  readonly vertices: readonly number[];
  readonly silent: ArcSet;
  /** By ascending label. */
  readonly arcs: ReadonlyMap<number, ArcSet>;
}

export const NO_GENERATORS: Generators = { starts: [], vertices: [], silent: NO_ARCS, arcs: new Map() };

/** Reads the graph. The arcs of a label that is not `changed` are taken from the `earlier` generators. */
export function* readGenerators(
  graph: Graph,
  meter: ClosureMeter,
  scope: Scope,
  earlier: Generators | undefined,
  changed: ReadonlySet<number>,
): Task<Generators> {
  const { forward, backward } = graph;
  const codes = new Map<number, number[]>();
  const vertices: number[] = [];
  for (let vertex = 0, next = 0; vertex < graph.vertices; vertex++) {
    const degree = forward.end[vertex] - forward.start[vertex];
    const isStart = scope.starts[next] === vertex;
    if (isStart) next++;
    if (!isStart && degree === 0 && backward.end[vertex] === backward.start[vertex]) continue;
    vertices.push(vertex);
    for (let arc = forward.start[vertex]; arc < forward.end[vertex]; arc++) {
      const label = forward.labels[arc];
      if (earlier && !changed.has(label)) continue;
      append(codes, label, vertex * VERTEX_RANGE + forward.targets[arc]);
    }
    meter.steps -= 1 + degree;
    if (meter.steps <= 0) yield;
  }

  const arcsOf = (label: number): ArcSet => {
    const old = (label === SILENT ? earlier?.silent : earlier?.arcs.get(label)) ?? NO_ARCS;
    if (earlier && !changed.has(label)) return old;
    const sorted = new Float64Array(codes.get(label) ?? []).sort();
    meter.steps -= sorted.length;
    const distinct = sorted.filter((code, at) => at === 0 || code !== sorted[at - 1]);
    return sameNumbers(distinct, old) ? old : distinct;
  };
  const wanted = new Set(scope.labels);
  const candidates = new Set([...wanted, ...codes.keys(), ...(earlier?.arcs.keys() ?? [])]);
  const arcs = new Map<number, ArcSet>();
  for (const label of new Int32Array(candidates).sort()) {
    if (label === SILENT) continue;
    const own = arcsOf(label);
    if (own.length > 0 || wanted.has(label)) arcs.set(label, own);
    if (--meter.steps <= 0) yield;
  }
  return { starts: scope.starts, vertices, silent: arcsOf(SILENT), arcs };
}

/** For `later` read with `earlier` at hand, so that equal sets of arcs are the same object. */
export function sameGenerators(earlier: Generators, later: Generators): boolean {
  return (
    sameNumbers(earlier.starts, later.starts) &&
    earlier.silent === later.silent &&
    earlier.arcs.size === later.arcs.size &&
    [...earlier.arcs].every(([label, arcs]) => later.arcs.get(label) === arcs)
  );
}

/** The sources of the arcs that only one of two sets has. */
export function changedSources(one: ArcSet, other: ArcSet): number[] {
  if (one === other) return [];
  const sources = new Set<number>();
  for (let i = 0, j = 0; i < one.length || j < other.length; ) {
    if (one[i] === other[j]) {
      i++;
      j++;
      continue;
    }
    const code = j === other.length || one[i] < other[j] ? one[i++] : other[j++];
    sources.add(Math.floor(code / VERTEX_RANGE));
  }
  return [...sources];
}
