import { append, grouped } from "../model/lists.ts";
import { reached, wayTo } from "../model/reach.ts";
import type { Task } from "../work/index.ts";

/** Deterministic, and started in state 0. For each state, the target of each letter that it allows. */
export type Automaton = readonly ReadonlyMap<number, number>[];

/** An automaton made from another, and the state that each of the other's became; -1 for none. */
export interface Quotient {
  readonly automaton: Automaton;
  readonly stateOf: readonly number[];
}

/** What can be reached from state 0 within the states that `keeps` accepts, numbered breadth first. */
export function restrict(source: Automaton, keeps: (state: number) => boolean): Quotient {
  return quotient(source, (state) => (keeps(state) ? state : -1));
}

/** Makes one state of each class, with the moves of all its members, and leaves out class -1 and moves to -1. */
function quotient(source: Automaton, classOf: (state: number) => number): Quotient {
  const numbers = new Map([[classOf(0), 0]]);
  const automaton = [new Map<number, number>()];
  const stateOf: number[] = new Array(source.length).fill(-1);
  stateOf[0] = 0;
  const queue = [0];
  for (const state of queue) {
    const moves = automaton[stateOf[state]];
    source[state].forEach((target, letter) => {
      if (target < 0) return;
      if (stateOf[target] < 0) {
        const found = classOf(target);
        if (found < 0) return;
        if (!numbers.has(found)) numbers.set(found, automaton.push(new Map()) - 1);
        stateOf[target] = numbers.get(found) as number;
        queue.push(target);
      }
      moves.set(letter, stateOf[target]);
    });
  }
  return { automaton, stateOf };
}

/** For each state, flat pairs of a letter and a source. */
export function reversed(automaton: Automaton): number[][] {
  const into = automaton.map((): number[] => []);
  automaton.forEach((moves, source) => {
    moves.forEach((target, letter) => void into[target].push(letter, source));
  });
  return into;
}

/** The fewest states that allow the same words, by Hopcroft's partition refinement. */
export function* minimize(automaton: Automaton): Task<Quotient> {
  const into = reversed(automaton);
  const classOf = new Int32Array(automaton.length);
  const classes = [new Set(automaton.keys())];
  const splitters = [0];
  for (const splitter of splitters) {
    yield;
    const sources = new Map<number, number[]>();
    for (const state of classes[splitter]) {
      const arcs = into[state];
      for (let at = 0; at < arcs.length; at += 2) append(sources, arcs[at], arcs[at + 1]);
    }
    for (const states of sources.values()) {
      for (const [old, inside] of grouped(states, (state) => classOf[state])) {
        if (inside.length === classes[old].size) continue;
        let part = new Set(inside);
        for (const state of inside) classes[old].delete(state);
        // The smaller half becomes the new class, so each state is in few splitters.
        if (part.size > classes[old].size) [part, classes[old]] = [classes[old], part];
        for (const state of part) classOf[state] = classes.length;
        splitters.push(classes.push(part) - 1);
      }
    }
  }
  return quotient(automaton, (state) => classOf[state]);
}

/**
 * Merges states of one colour greedily, as in Su and Wonham's supervisor reduction. The result may allow more
 * words, but a state's move to -1 stays forbidden: it is never merged with a state that allows that letter.
 */
export function* merge(source: Automaton, colourOf: (state: number) => unknown): Task<Quotient> {
  const parent = [...source.keys()];
  const moves = source.map((own) => new Map(own));
  const rootOf = (state: number): number => {
    let root = state;
    while (parent[root] !== root) root = parent[root];
    return root;
  };

  const tryMerging = (first: number, second: number): boolean => {
    const merged: number[] = [];
    const added: [state: number, letter: number][] = [];
    const pairs = [[first, second]];
    const possible = () => {
      for (const pair of pairs) {
        if (pair[0] < 0 || pair[1] < 0) return false;
        const [one, other] = [rootOf(pair[0]), rootOf(pair[1])];
        if (one === other) continue;
        if (colourOf(one) !== colourOf(other)) return false;
        const [kept, dropped] = one < other ? [one, other] : [other, one];
        parent[dropped] = kept;
        merged.push(dropped);
        for (const [letter, target] of moves[dropped]) {
          const own = moves[kept].get(letter);
          if (own === undefined) {
            moves[kept].set(letter, target);
            added.push([kept, letter]);
          } else if (own !== target) pairs.push([own, target]);
        }
      }
      return true;
    };
    if (possible()) return true;
    for (const state of merged) parent[state] = state;
    for (const [state, letter] of added) moves[state].delete(letter);
    return false;
  };

  const roots = new Map<unknown, number[]>();
  for (const state of source.keys()) {
    if (parent[state] !== state) continue;
    yield;
    const alike = roots.get(colourOf(state)) ?? [];
    if (!alike.some((root) => parent[root] === root && tryMerging(root, state)))
      append(roots, colourOf(state), state);
  }
  return quotient(source, rootOf);
}

/** Gives a shortest word to each state that can be reached. */
export function shortestWords(automaton: Automaton): (state: number) => number[] {
  const parents = reached([0], (state) => automaton[state].values());
  const letterTo = (state: number) =>
    [...automaton[parents.get(state) as number]].find(([, to]) => to === state)?.[0] ?? [];
  return (state) => wayTo(parents, state).slice(1).flatMap(letterTo);
}
