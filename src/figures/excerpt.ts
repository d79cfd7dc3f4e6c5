import type { ObserverGraph, ObserverTransition } from "../attacker/index.ts";
import { ModelError } from "../model/index.ts";

export const DEFAULT_MAX_NODES = 60;
export const MAX_NODES = 200;
const ARROWS_PER_NODE = 3;
/** Room for a small graph with every arrow, and what Graphviz lays out in seconds. */
const [MIN_ARROWS, MAX_ARROWS] = [100, 320];

export interface ExcerptOptions {
  /** The most states to draw of one automaton: 60 by default, 16 for a leak's run, and at most 200. */
  maxNodes?: number;
}

export function nodeLimit({ maxNodes = DEFAULT_MAX_NODES }: ExcerptOptions): number {
  if (Number.isInteger(maxNodes) && maxNodes >= 1 && maxNodes <= MAX_NODES) return maxNodes;
  throw new ModelError(["maxNodes"], `expected a whole number from 1 to ${MAX_NODES}`);
}

/** The seeds, and then the states around them. Each gives one neighbour a round, so that none takes all the room. */
export function* around(
  seeds: Iterable<number>,
  neighbours: (state: number) => Iterable<number>,
): Generator<number> {
  const met = new Set(seeds);
  yield* met;
  for (let ring = [...met]; ring.length > 0; ) {
    const turns = ring.map((state) => [...neighbours(state)].values());
    ring = [];
    for (const turn of turns) {
      for (const next of turn) {
        if (met.has(next)) continue;
        met.add(next);
        yield next;
        ring.push(next);
        turns.push(turn);
        break;
      }
    }
  }
}

/** The first of the candidates, as many as the limit on states and on the arrows among them allows. */
export function excerpt(
  candidates: Iterable<number>,
  successors: (state: number) => Iterable<number>,
  limit: number,
): number[] {
  const kept = new Set<number>();
  const arrowsInto = new Map<number, number>();
  const maxArrows = Math.min(MAX_ARROWS, Math.max(MIN_ARROWS, limit * ARROWS_PER_NODE));
  let arrows = 0;
  for (const state of candidates) {
    if (kept.has(state)) continue;
    const targets = new Set(successors(state));
    arrows += (arrowsInto.get(state) ?? 0) + [...kept, state].filter((other) => targets.has(other)).length;
    if (kept.size === limit || arrows > maxArrows) break;
    kept.add(state);
    for (const target of targets) arrowsInto.set(target, (arrowsInto.get(target) ?? 0) + 1);
  }
  return [...kept];
}

/** Some states of an observer, in their order. One that leads out of them is not `expanded`. */
export function observerExcerpt(graph: ObserverGraph, kept: readonly number[]): ObserverGraph {
  const indexes = new Map(kept.map((state, at) => [state, at]));
  const cut = new Set(graph.transitions.flatMap(([from, , to]) => (indexes.has(to) ? [] : from)));
  const states = kept.map((at) => ({
    ...graph.states[at],
    expanded: graph.states[at].expanded && !cut.has(at),
  }));
  const transitions = graph.transitions.flatMap(([from, label, to]): ObserverTransition[] => {
    const [source, target] = [indexes.get(from), indexes.get(to)];
    return source === undefined || target === undefined ? [] : [[source, label, target]];
  });
  return { ...graph, states, transitions, complete: graph.complete && states.length === graph.states.length };
}
