/** What the attacker needs of a back end. One lists the states of a flat model; one holds a plant's as diagrams. */

import type { Model, Property } from "../model/index.ts";
import { append, sameNumbers } from "../model/lists.ts";
import type { Monitor, Witness } from "../question/index.ts";
import { MARKER } from "../question/labels.ts";
import type { Task } from "../work/index.ts";

/** A set of states, or of positions in a question's graph. Only its back end can read it. The empty one is `[]`. */
export type Estimate = readonly number[];

/** The states in which the secret and the nonsecret runs of an estimate end. */
export interface Ends {
  readonly secret: Estimate;
  readonly nonsecret: Estimate;
  /** For a step notion, which of the question's last layers a secret run is in: under K-step, how old the secret is. */
  readonly age: number;
}

/** The members of a set by name: all, or only some if a large plant has many. */
export interface Listing {
  readonly size: bigint;
  readonly names: string[];
}

/** The sets of states of one model. A method that is no task must be called through `compute`. */
export interface Backend {
  readonly model: Model;
  readonly table: EstimateTable;
  readonly bytes: number;
  /** These step plain sets of states. `backward` stays that of its own model after a move. */
  readonly forward: Estimates;
  readonly backward: Estimates;
  /** Runs `work`, which may be repeated and so must change nothing. */
  compute<T>(work: () => T): Task<T>;
  /** The initial states, and those in which the properties' pairs start. */
  startsOf(properties: readonly Property[]): Task<Estimate>;
  markedStates(): Task<Estimate>;
  /** May throw `OutOfBudget` for the complement of a language. */
  question(property: Property): Task<Estimates>;
  /** The events that some state of the set can do, ascending. */
  eventsFrom(states: Estimate): number[];
  /** Where one event leads, apart from those that look like it. Both sets are closed under silent moves. */
  afterEvent(states: Estimate, event: number): Estimate;
  union(sets: readonly Estimate[]): Estimate;
  intersection(one: Estimate, other: Estimate): Estimate;
  difference(one: Estimate, other: Estimate): Estimate;
  /** Each state as a set of its own, unless they are too many to follow one by one. */
  singles(states: Estimate): Estimate[] | undefined;
  /** `some` is how many to name if not all. */
  list(states: Estimate, some: number): Task<Listing>;
  /** Whether `list` names all the members of any set. */
  listsAll(): Task<boolean>;
  /** The place of a state in the order of `list`. */
  rankOf(state: string): number;
  /** A run from one of `starts` that shows the word, and ends in `ends` if those are given. There must be one. */
  runShowing(starts: Estimate, word: readonly number[], ends?: Estimate): Task<Witness>;
  /** For each component, the states that it has in the set. Undefined for a flat model. */
  partsOf(states: Estimate): string[][] | undefined;
  /** Goes on with another model's transitions. The models must have the same components, and number them alike. */
  moveTo(model: Model): void;
  /** Frees memory once that is worthwhile. With `live`, no other estimate stays valid. */
  tidy(live?: () => Estimate[]): void;
}

/** The subset construction of one question, built only along the words asked for. It remembers its steps. */
export abstract class Estimates<Cached = unknown> {
  private readonly withoutMatches = new WeakMap<Estimate, Estimate>();

  constructor(
    protected readonly table: EstimateTable,
    protected readonly monitor: Monitor,
  ) {}

  /** Where the question's runs can be before anything is seen. */
  abstract start(): Estimate;
  /** With all that silent moves lead to, and without the states that the model lacks. */
  abstract close(estimate: Estimate): Estimate;
  abstract hasSecretRun(estimate: Estimate): boolean;
  /** Whether a secret run ends here, and no nonsecret one. */
  abstract leaks(estimate: Estimate): boolean;
  abstract ends(estimate: Estimate): Ends;
  /** For a question about pairs: which of `states` make a secret, and a nonsecret, pair with the one `start`. */
  abstract endsFrom(start: Estimate, states: Estimate): Ends;
  /** Made of names, so it is the same in every revision. */
  abstract digest(estimate: Estimate): string;
  protected abstract successor(estimate: Estimate, label: number): Estimate;
  /** Drops each secret position that a nonsecret run with the same targets, or more, has reached too. */
  protected abstract withoutMatched(estimate: Estimate): Estimate;
  /** Whether `strong` has all the secret positions of `weak`, and no nonsecret one beyond it. */
  protected abstract subsumes(strong: Estimate, weak: Estimate): boolean;

  /** What the attacker remembers, without what cannot change whether a further observation exposes the secret. */
  simplified(known: readonly Estimate[]): Estimate[] {
    if (known.length === 1) return [this.unmatched(known[0])];
    const [unmarked, ...marked] = known.map((estimate) => this.unmatched(estimate));
    const all = [...new Set(marked)];
    const isNeeded = (weak: Estimate) =>
      weak.length > 0 && !all.some((strong) => strong !== weak && this.subsumes(strong, weak));
    return [unmarked, ...all.filter(isNeeded)];
  }

  /** For a closed estimate. */
  after(estimate: Estimate, label: number): Estimate {
    if (label === MARKER && this.monitor.marks.length === 0) return NOWHERE;
    const { steps } = this.table.memoOf(this);
    const known = steps.get(label) ?? new Map<Estimate, Estimate>();
    let next = known.get(estimate);
    if (!next) {
      next = this.successor(estimate, label);
      steps.set(label, known.set(estimate, next));
      this.table.size += STEP_SIZE;
    }
    return next;
  }

  /** A closed estimate and those after each prefix of a word, while there are any and they hold under `maxSize`. */
  along(start: Estimate, word: readonly number[], maxSize = Number.POSITIVE_INFINITY): Estimate[] {
    const estimates: Estimate[] = [];
    for (let [next, size] = [start, 0]; next.length > 0 && size < maxSize; size += next.length) {
      if (estimates.push(next) > word.length) break;
      next = this.after(next, word[estimates.length - 1]);
    }
    return estimates;
  }

  /** For whatever a back end derives from the model. It is forgotten with the steps. */
  protected get cache(): Cached[] {
    return this.table.memoOf(this).cache as Cached[];
  }

  /** If no secret position is left, nothing is. */
  private unmatched(estimate: Estimate): Estimate {
    let rest = this.withoutMatches.get(estimate);
    if (!rest) {
      rest = this.withoutMatched(estimate);
      if (!this.hasSecretRun(rest)) rest = NOWHERE;
      this.withoutMatches.set(estimate, rest);
    }
    return rest;
  }
}

export const NOWHERE: Estimate = [];

/** What keeping an estimate, and a step, cost beyond their numbers. */
const [ESTIMATE_SIZE, STEP_SIZE] = [48, 4];
/** A table that need not keep all is emptied at this size. */
const CAPACITY = 1_000_000;

/** Its steps are by label. */
type Memo = { steps: Map<number, Map<Estimate, Estimate>>; cache: unknown[] };

/** Makes equal estimates one array, so that replaying a long run costs a look-up an event. */
export class EstimateTable {
  /** How much is remembered, in numbers. */
  size = 0;
  private readonly ids = new Map<Estimate, number>();
  private readonly byHash = new Map<number, Estimate[]>();
  private readonly memos = new Map<object, Memo>();

  get bytes(): number {
    return 8 * this.size;
  }

  get isFull(): boolean {
    return this.size > CAPACITY;
  }

  get all(): Estimate[] {
    return [...this.ids.keys()];
  }

  intern(estimate: Estimate): Estimate {
    if (estimate.length === 0) return NOWHERE;
    const hash = hashOf(estimate);
    for (const other of this.byHash.get(hash) ?? []) if (sameNumbers(other, estimate)) return other;
    append(this.byHash, hash, estimate);
    this.ids.set(estimate, this.ids.size);
    this.size += estimate.length + ESTIMATE_SIZE;
    return estimate;
  }

  /** Equal estimates have equal ids, for as long as nothing is forgotten. */
  idOf(estimate: Estimate): number {
    return this.ids.get(estimate) ?? -1;
  }

  memoOf(owner: object): Memo {
    let memo = this.memos.get(owner);
    if (!memo) {
      memo = { steps: new Map(), cache: [] };
      this.memos.set(owner, memo);
    }
    return memo;
  }

  /** For when the estimates' numbers have been changed in place. */
  rehash(): void {
    this.byHash.clear();
    for (const estimate of this.ids.keys()) append(this.byHash, hashOf(estimate), estimate);
  }

  forget(): void {
    for (const table of [this.ids, this.byHash, this.memos]) table.clear();
    this.size = 0;
  }
}

function hashOf(estimate: Estimate): number {
  let hash = 0;
  for (const position of estimate) hash = Math.imul(hash ^ (hash >>> 15) ^ (position + 1), 0x9e3779b1);
  return hash >> 2;
}
