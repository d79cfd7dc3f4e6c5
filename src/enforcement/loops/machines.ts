/** What a model is put together with, for the verifier to judge. */

import type { Model, ModelDocument } from "../../model/index.ts";
import type { Automaton } from "../automaton.ts";

/** What a machine does about one seen event. */
export interface Reply {
  readonly inserted: readonly number[];
  readonly erased: boolean;
  readonly next: number;
}

/** The reply that shows the event as it is. */
export const unchangedReply = (next: number): Reply => ({ inserted: [], erased: false, next });

export const keepsEvent = ({ inserted, erased }: Reply): boolean => inserted.length === 0 && !erased;

/** For each state of a machine, its reply to each label. It starts in state 0, and disables what it has no reply to. */
export type Strategy = readonly ReadonlyMap<number, Reply>[];

/** The same, without the tables. */
export interface Replies {
  readonly states: number;
  to(state: number, label: number): Reply | undefined;
}

export const allowing = (automaton: Automaton): Replies => ({
  states: automaton.length,
  to(state, label) {
    const next = automaton[state].get(label);
    return next === undefined ? undefined : unchangedReply(next);
  },
});

export const following = (strategy: Strategy): Replies => ({
  states: strategy.length,
  to: (state, label) => strategy[state].get(label),
});

/** A model under a machine, with the same properties. While insertions are shown, the plant stays where it is. */
export interface ClosedLoop {
  readonly model: Model | ModelDocument;
  /** It has every run whose observation is at most this long; infinite if it is whole. */
  readonly depth: number;
}

export type Bounds = Record<"safe" | "inputs", Automaton>;

/** The moves of both automata. The start of each has its name. */
export function movesOf<Event>(bounds: Bounds, eventOf: (label: number) => Event): [string, Event, string][] {
  const moves: [string, Event, string][] = [];
  for (const [name, automaton] of Object.entries(bounds)) {
    const states = automaton.map((_, state) => `${name}${state || ""}`);
    for (const [from, own] of automaton.entries())
      for (const [label, to] of own) moves.push([states[from], eventOf(label), states[to]]);
  }
  return moves;
}

/** Two properties that hold if the runs of the model show all that `safe` does, and no more than `inputs`. */
export const inclusions = <Runs>(runsOf: (which: string) => Runs) =>
  [
    ["safe", "model"],
    ["model", "inputs"],
  ].map(([inner, outer]) => ({
    name: `${inner} within ${outer}`,
    kind: "initial-final" as const,
    secret: [runsOf(inner)],
    nonsecret: [runsOf(outer)],
  }));
