import { append } from "../../model/lists.ts";
import { THRESHOLDS } from "../../work/task.ts";
import { KINDS, OTHER, Sets } from "./sets.ts";
import { END, NONE } from "./tables.ts";

/** What an event does at one level, and at the lower ones that take part. */
export interface Move {
  /** From 1, among the moves that are used with the same `EventSet`s. */
  readonly id: number;
  readonly event: number;
  readonly level: number;
  /** By state. */
  readonly successors: readonly (readonly number[] | undefined)[];
  readonly below: Move | undefined;
}

/** Events to close sets under. */
export interface EventSet {
  /** Results are remembered under this plus the id of a move. */
  readonly key: number;
  /** By the highest level that they move. */
  readonly byLevel: ReadonlyMap<number, readonly Move[]>;
}

/** One firing that added to a node as it was saturated. */
export interface Firing {
  readonly move: Move;
  readonly from: number;
  /** The child of `from` at the time. */
  readonly source: number;
  readonly to: number;
  readonly reached: number;
}

/** The children of the one node that is being built at a level. */
class Children {
  readonly byState: number[] = [];
  readonly states: number[] = [];

  clear(): void {
    for (const state of this.states) this.byState[state] = NONE;
    this.states.length = 0;
  }

  of(state: number): number {
    return state < this.byState.length ? this.byState[state] : NONE;
  }

  set(state: number, child: number): void {
    while (this.byState.length <= state) this.byState.push(NONE);
    if (this.byState[state] === NONE) this.states.push(state);
    this.byState[state] = child;
  }
}

/** Successors, and closure by saturation (Ciardo, Lüttgen and Siminiceanu, 2001). */
export class Saturation extends Sets {
  private readonly children: (Children | undefined)[] = [];
  private nextKey = 0;

  /** `moveCount` bounds the ids of all moves that will be fired on sets closed under these. */
  eventSet(moves: readonly Move[], moveCount: number): EventSet {
    const byLevel = new Map<number, Move[]>();
    for (const move of moves) append(byLevel, move.level, move);
    const key = this.nextKey;
    this.nextKey += moveCount + 1;
    return { key, byLevel };
  }

  /** All that the events lead to from a set, the set included. `firings` is told how its top node grew. */
  closure(events: EventSet, set: number, firings?: Firing[]): number {
    if (set <= END) return set;
    const key = events.key * KINDS + OTHER;
    const known = firings ? -1 : this.results.get(set, key);
    if (known >= 0) return known;
    if (++this.depth > THRESHOLDS.callDepth) this.defer(this.closure, events, set);
    const { data } = this.nodes;
    const children = this.childrenAt(data[set]);
    for (let at = set + 2; at < data[set + 1]; at += 2)
      children.set(data[at], this.closure(events, data[at + 1]));
    const closed = this.saturate(events, data[set], children, firings);
    if (!firings) return this.remember(set, key, closed);
    this.depth--;
    return closed;
  }

  /** The closure of what a move leads to, from a set that is closed already. */
  fire(events: EventSet, move: Move | undefined, set: number): number {
    if (move === undefined || set === NONE) return set;
    const key = (events.key + move.id) * KINDS + OTHER;
    const known = this.results.get(set, key);
    if (known >= 0) return known;
    if (++this.depth > THRESHOLDS.callDepth) this.defer(this.fire, events, move, set);
    const { data } = this.nodes;
    const level = data[set];
    const children = this.childrenAt(level);
    for (let at = set + 2; at < data[set + 1]; at += 2) {
      const targets = level === move.level ? move.successors[data[at]] : undefined;
      if (level === move.level && targets === undefined) continue;
      const reached = this.fire(events, targets ? move.below : move, data[at + 1]);
      if (reached === NONE) continue;
      if (targets === undefined) children.set(data[at], reached);
      else for (const to of targets) children.set(to, this.union(children.of(to), reached));
    }
    return this.remember(set, key, this.saturate(events, level, children));
  }

  /** The node with these children, saturated. They are closed under the events of the levels below. */
  private saturate(events: EventSet, level: number, children: Children, firings?: Firing[]): number {
    const moves = events.byLevel.get(level);
    if (moves && children.states.length > 0) this.fireUntilFixed(events, moves, children, firings);
    const start = this.beginNode();
    for (const state of sorted(children.states)) this.addEdge(state, children.byState[state]);
    return this.finishNode(level, start);
  }

  private fireUntilFixed(
    events: EventSet,
    moves: readonly Move[],
    children: Children,
    firings?: Firing[],
  ): void {
    const pending = new Set(children.states);
    for (const from of pending) {
      pending.delete(from);
      for (const move of moves) {
        const targets = move.successors[from];
        if (targets === undefined) continue;
        const source = children.of(from);
        const reached = this.fire(events, move.below, source);
        for (const to of targets) {
          const grown = this.union(children.of(to), reached);
          if (grown === children.of(to)) continue;
          children.set(to, grown);
          pending.add(to);
          firings?.push({ move, from, source, to, reached });
        }
      }
    }
  }

  private childrenAt(level: number): Children {
    while (this.children.length <= level) this.children.push(undefined);
    this.children[level] ??= new Children();
    this.children[level].clear();
    return this.children[level];
  }
}

function sorted(states: number[]): number[] {
  for (let at = 1; at < states.length; at++) {
    if (states[at - 1] > states[at]) return states.sort((one, other) => one - other);
  }
  return states;
}
