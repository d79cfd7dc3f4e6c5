import type { PropertyKind } from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { reached, wayTo } from "../model/reach.ts";
import { ascending } from "../model/sorted.ts";

/** The run may have begun in `from` and be in `to`. It can be secret, nonsecret, both or neither. */
export interface TrellisPair {
  from: string;
  to: string;
  secret: boolean;
  nonsecret: boolean;
}

/** A reason to think the run secret. The attacker is sure once no nonsecret run is left. */
export interface Suspicion {
  property: string;
  /** The present states of the secret runs that fit the observation. */
  secret: string[];
  /** Those of the nonsecret runs that excuse them. */
  nonsecret: string[];
  /** K-step: the number of observed events since the step in question, or since a joint window began. */
  stepsAgo?: number;
}

export interface ObserverState {
  /** Made of names, so it is the same in every revision where the attacker knows the same. */
  key: string;
  /** The states that the plant can be in now. Two states share it if they differ in what they tell of the past. */
  estimate: string[];
  /** Their number, as digits past 2^53. In a large plant, `estimate` and the suspicions may list only some. */
  size?: number | string;
  /** In a plant of components: for each of them, the states that it may be in. */
  parts?: string[][];
  /** Whether the attacker is sure of a secret. */
  revealing: boolean;
  /** Whether all the transitions that leave it are listed. */
  expanded: boolean;
  suspicions: Suspicion[];
  /** In a trellis. */
  pairs?: TrellisPair[];
}

export type ObserverTransition = [from: number, label: string, to: number];

/** The observer, or the part of it that is built. State 0 is the start, and the empty estimate is left out. */
export interface ObserverGraph {
  states: ObserverState[];
  transitions: ObserverTransition[];
  complete: boolean;
  /** The properties that `revealing` speaks of. */
  properties: { name: string; kind: PropertyKind }[];
  /** Those of a plant, each with its states that a secret mentions. */
  components?: { name: string; secret: string[] }[];
  /** Present if it is not the plant's observer, but that of `components`, for a proof that rests on these. */
  restsOn?: string[];
  /** If the states have `pairs`: the rows and columns of a grid that holds those of every state. */
  trellis?: { starts: string[]; ends: string[] };
}

/** Indexes into the later graph, but for the keys of the states that are gone. */
export interface ObserverChanges {
  added: number[];
  /** States that became revealing, or ceased to be. */
  flipped: number[];
  addedTransitions: number[];
  /** Empty unless the later graph is complete. */
  removed: string[];
}

/** What an edit changed. What the earlier graph had merely not expanded is no change. */
export function observerChanges(before: ObserverGraph, after: ObserverGraph): ObserverChanges {
  const earlier = new Map(before.states.map((state) => [state.key, state]));
  const spelled = ({ states }: ObserverGraph, [from, label, to]: ObserverTransition) =>
    `${states[from].key} ${states[to].key} ${label}`;
  const known = new Set(before.transitions.map((transition) => spelled(before, transition)));
  const leaving = transitionsByState(after);
  const isNew = (state: number) => !earlier.has(after.states[state].key);

  const added = new Set(after.states.length > 0 && isNew(0) ? [0] : []);
  const unknown = new Set<ObserverTransition>();
  const compared = new Set([...added, ...indexesWhere(after, ({ key }) => earlier.get(key)?.expanded)]);
  // A set's iterator also visits what is added meanwhile.
  for (const state of compared) {
    for (const transition of leaving[state]) {
      if (known.has(spelled(after, transition))) continue;
      unknown.add(transition);
      const [, , to] = transition;
      if (!isNew(to)) continue;
      added.add(to);
      compared.add(to);
    }
  }
  const present = new Set(after.states.map(({ key }) => key));
  return {
    added: ascending([...added]),
    flipped: indexesWhere(after, ({ key, revealing }) => earlier.get(key)?.revealing === !revealing),
    addedTransitions: after.transitions.flatMap((transition, at) => (unknown.has(transition) ? at : [])),
    removed: after.complete ? [...earlier.keys()].filter((key) => !present.has(key)) : [],
  };
}

/** The transitions of a shortest way to a revealing state, among those that are built. */
export function revealingPath(graph: ObserverGraph): ObserverTransition[] | undefined {
  const leaving = transitionsByState(graph);
  const parents = reached(graph.states.length > 0 ? [0] : [], (state) =>
    leaving[state].map(([, , to]) => to),
  );
  const [start, ...way] = wayTo(
    parents,
    [...parents.keys()].find((state) => graph.states[state].revealing),
  );
  if (start === undefined) return undefined;
  return way.flatMap((state, at) =>
    leaving[way[at - 1] ?? start].filter(([, , to]) => to === state).slice(0, 1),
  );
}

/** For each state, the transitions that leave it. */
export function transitionsByState({ states, transitions }: ObserverGraph): ObserverTransition[][] {
  const leaving = grouped(transitions, ([from]) => from);
  return states.map((_, state) => leaving.get(state) ?? []);
}

const indexesWhere = ({ states }: ObserverGraph, test: (state: ObserverState) => unknown): number[] =>
  states.flatMap((state, at) => (test(state) ? [at] : []));
