import type { Task } from "../../work/index.ts";
import { type Automaton, reversed } from "../automaton.ts";
import { type Reply, unchangedReply } from "../loops/machines.ts";

/** The labels that an obfuscator may insert and erase. */
export interface Powers {
  readonly insertable: ReadonlySet<number>;
  readonly erasable: ReadonlySet<number>;
}

/** A set of states of the safe automaton. Equal sets are one object. */
export class StateSet {
  /** By label: the states from which some reply to it ends in this set. */
  readonly before = new Map<number, StateSet>();

  constructor(readonly bits: Int32Array) {}

  has(state: number): boolean {
    return (this.bits[state >> 5] & (1 << state)) !== 0;
  }

  *members(): Generator<number> {
    for (const [word, bits] of this.bits.entries()) {
      for (let rest = bits; rest !== 0; rest &= rest - 1) yield 32 * word + 31 - Math.clz32(rest & -rest);
    }
  }
}

/** The states that insertions lead to from the first, breadth first. Each round ends at an index in `ends`. */
type InsertionTree = { search: number } & Record<"states" | "labels" | "parents" | "ends", number[]>;

/**
 * The plant makes an observation of `actual`, event by event, and the obfuscator must keep what it shows among
 * the words of `safe`. A position pairs a state of each.
 */
export class Game {
  readonly everything: StateSet;
  /** For each state of `actual`, the states of `safe` with which the obfuscator can go on for ever. */
  readonly winning: StateSet[];
  private readonly sets = new Map<string, StateSet>();
  private readonly into: number[][];
  /** For each state of `safe`, flat pairs of an insertable label and its target. */
  private readonly insertions: number[][];
  private readonly visitedIn: Int32Array;
  private searches = 0;
  /** The last search for insertions, which the other labels from the same state go on with. */
  private tree: InsertionTree | undefined;

  constructor(
    readonly actual: Automaton,
    readonly safe: Automaton,
    readonly powers: Powers,
  ) {
    this.into = reversed(safe);
    this.insertions = safe.map((moves) =>
      [...moves].filter(([label]) => powers.insertable.has(label)).flat(),
    );
    this.visitedIn = new Int32Array(safe.length);
    this.everything = this.setOf(safe.keys());
    this.winning = actual.map(() => this.everything);
  }

  get bytes(): number {
    return this.sets.size * (4 * this.everything.bits.byteLength + 500);
  }

  /** The reply with the fewest insertions that ends in `goal`. It erases only where that saves an insertion. */
  cheapestReply(start: number, label: number, goal: StateSet): Reply | undefined {
    const { safe, insertions, visitedIn } = this;
    const unchanged = safe[start].get(label);
    // Most replies change nothing, and need no search.
    if (unchanged !== undefined && goal.has(unchanged)) return unchangedReply(unchanged);
    if (this.tree?.states[0] !== start || this.tree.search !== this.searches) {
      this.tree = { search: ++this.searches, states: [start], labels: [0], parents: [-1], ends: [1] };
      visitedIn[start] = this.searches;
    }
    const { search, states, labels, parents, ends } = this.tree;
    const replyAt = (index: number, erased: boolean, next: number): Reply => {
      const inserted: number[] = [];
      for (let at = index; at > 0; at = parents[at]) inserted.push(labels[at]);
      return { inserted: inserted.reverse(), erased, next };
    };
    const isErasable = this.powers.erasable.has(label);
    // Each round looks at the states that take one more insertion.
    for (let round = 0, first = 0; first < states.length; first = ends[round++]) {
      const end = ends[round];
      for (let at = first; at < end; at++) {
        const next = safe[states[at]].get(label);
        if (next !== undefined && goal.has(next)) return replyAt(at, false, next);
      }
      for (let at = first; isErasable && at < end; at++)
        if (goal.has(states[at])) return replyAt(at, true, states[at]);
      if (round + 1 < ends.length) continue;
      for (let at = first; at < end; at++) {
        const arcs = insertions[states[at]];
        for (let arc = 0; arc < arcs.length; arc += 2) {
          if (visitedIn[arcs[arc + 1]] === search) continue;
          visitedIn[arcs[arc + 1]] = search;
          states.push(arcs[arc + 1]);
          labels.push(arcs[arc]);
          parents.push(at);
        }
      }
      ends.push(states.length);
    }
    return undefined;
  }

  /** Where any reply to `label` from one of `starts` can end. */
  afterAnyReply(starts: StateSet, label: number): StateSet {
    const reached = new Set(starts.members());
    const ends: number[] = [];
    for (const state of reached) {
      const arcs = this.insertions[state];
      for (let arc = 1; arc < arcs.length; arc += 2) reached.add(arcs[arc]);
      const next = this.safe[state].get(label);
      if (next !== undefined) ends.push(next);
      if (this.powers.erasable.has(label)) ends.push(state);
    }
    return this.setOf(ends);
  }

  setOf(states: Iterable<number>): StateSet {
    const bits = new Int32Array((this.safe.length + 31) >> 5);
    for (const state of states) bits[state >> 5] |= 1 << state;
    return this.intern(bits);
  }

  /** The greatest fixed point. Few of the sets differ, so each step is worked out once for all that share it. */
  *solve(): Task<this> {
    const { actual, winning } = this;
    const sources = reversed(actual);
    const pending = new Set([...actual.keys()].reverse());
    for (const state of pending) {
      yield this.bytes;
      pending.delete(state);
      let set = winning[state];
      for (const [label, next] of actual[state]) set = this.both(set, this.before(winning[next], label));
      if (set === winning[state]) continue;
      winning[state] = set;
      if (!winning[0].has(0)) break;
      for (let at = 1; at < sources[state].length; at += 2) pending.add(sources[state][at]);
    }
    return this;
  }

  private before(goal: StateSet, label: number): StateSet {
    const known = goal.before.get(label);
    if (known) return known;
    const { into, visitedIn, powers } = this;
    const search = ++this.searches;
    const states: number[] = [];
    const add = (state: number) => {
      if (visitedIn[state] !== search) states.push(state);
      visitedIn[state] = search;
    };
    for (const state of goal.members()) {
      if (powers.erasable.has(label)) add(state);
      const arcs = into[state];
      for (let at = 0; at < arcs.length; at += 2) if (arcs[at] === label) add(arcs[at + 1]);
    }
    for (const state of states) {
      const arcs = into[state];
      for (let at = 0; at < arcs.length; at += 2) if (powers.insertable.has(arcs[at])) add(arcs[at + 1]);
    }
    const set = this.setOf(states);
    goal.before.set(label, set);
    return set;
  }

  private both(one: StateSet, other: StateSet): StateSet {
    if (one === other || other === this.everything) return one;
    const bits = one.bits.map((word, at) => word & other.bits[at]);
    return bits.every((word, at) => word === one.bits[at]) ? one : this.intern(bits);
  }

  private intern(bits: Int32Array): StateSet {
    const key = bits.join();
    if (!this.sets.has(key)) this.sets.set(key, new StateSet(bits));
    return this.sets.get(key) as StateSet;
  }
}
