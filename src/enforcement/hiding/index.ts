import { allEventNames, type Model, seenName } from "../../model/index.ts";
import { append } from "../../model/lists.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import type { Leak } from "../leaks.ts";
import { eventsByDistance } from "../mentions.ts";
import type { EnforceOptions, Finding, HidingResult } from "../result.ts";
import { type Failure, type Goal, goalsOf, hiding } from "./goal.ts";
import { type Clause, cheapestSet, meets } from "./hitting-set.ts";

const FIRST_SLICE_MS = 100;
/** After this many sets that a slice of time did not decide, the slices get longer. */
const MAX_UNDECIDED = 8;
/** A leaking set grows until this many larger ones were not decided. */
const GROWING_PATIENCE = 2;

type HidingOptions = Pick<EnforceOptions, "costs" | "keepObservable" | "together">;

/** The cheapest set of events whose hiding makes all properties opaque, for a flat model or a plant. */
export function* findHiding(model: Model, options: HidingOptions, meter: Meter): Task<Finding<HidingResult>> {
  meter.stage = "solving";
  const search = new HidingSearch(model, options, meter);
  const stop = yield* meter.attempt(Number.POSITIVE_INFINITY, search.run());
  const reason = stop?.shortfall;
  const { best, obstacle } = search;
  if (!best) return reason ? { enforceable: null, ...reason } : { enforceable: false, obstacle };
  const hide = search.candidates.filter((event) => best.has(event));
  const edits = hide.map((event) => hiding(event));
  return { enforceable: true, hide, cost: search.costOfAll(hide), minimum: !stop, ...reason, edits };
}

/** Each leak gives a clause that every solution meets, and the cheapest set that meets them all is tried next. */
class HidingSearch {
  readonly candidates: string[];
  /** The cheapest set that the verifier has confirmed. */
  best: ReadonlySet<string> | undefined;
  /** The leak that is left with the most events hidden. */
  obstacle: Leak | undefined;
  private mostHidden = -1;
  private readonly goals: Goal[];
  private readonly costs: Map<string, number>;
  /** The candidates, in groups that are hidden whole or not at all. In a plant, the farthest from the secret first. */
  private readonly units: string[][];
  /** The observable events, by what is seen of them. */
  private readonly lookalikes = new Map<string | undefined, string[]>();
  private readonly clauses: Clause[] = [];
  private readonly sufficient = new Map<Goal, ReadonlySet<string>[]>();
  private sliceMs = FIRST_SLICE_MS;

  constructor(
    private readonly model: Model,
    { costs = {}, keepObservable = [], together = [] }: HidingOptions,
    private readonly meter: Meter,
  ) {
    this.costs = new Map(Object.entries(costs));
    const visible = allEventNames(model).filter((event) => seenName(model, event) !== undefined);
    for (const event of visible) append(this.lookalikes, seenName(model, event), event);
    const kept = new Set(keepObservable);
    const grouped = new Set(together.flat());
    const groups = together.map((events) => visible.filter((event) => events.includes(event)));
    const singles = visible.filter((event) => !grouped.has(event)).map((event) => [event]);
    this.units = [...singles, ...groups].filter((events) => !events.some((event) => kept.has(event)));
    this.candidates = this.units.flat();
    const distances = new Map(eventsByDistance(model).map((event, at) => [event, at]));
    const distanceOf = ([event]: string[]) => distances.get(event) ?? distances.size;
    this.units.sort((one, other) => distanceOf(other) - distanceOf(one));
    for (const events of this.units.filter(({ length }) => length > 1)) this.tie(events);
    this.goals = goalsOf(model, meter);
  }

  costOfAll(events: Iterable<string>): number {
    return [...events].reduce((sum, event) => sum + this.costOf(event), 0);
  }

  /** Returns once `best` is proved cheapest, or it is proved that there is none. */
  *run(): Task<undefined> {
    for (; ; this.sliceMs *= 4) {
      // So that there is an answer to give if the budget runs out.
      yield* this.meter.attempt(this.meter.timeLeft / 3, this.hideGreedily());
      if (this.best?.size === 0) return;
      if (!this.best) yield* this.test(new Set(this.candidates), MAX_UNDECIDED * this.sliceMs);
      yield* this.meter.attempt(this.meter.timeLeft / 2, this.shrink());
      const undecided = yield* this.searchCheapest();
      if (undecided.length === 0) break;
      if (undecided.every(({ budget }) => budget === "memory"))
        throw undecided.find(({ limit }) => !limit) ?? undecided[0];
    }
    // What costs nothing may still be needless.
    const free = this.units.filter((events) => this.costOfAll(events) === 0);
    yield* this.meter.attempt(Number.POSITIVE_INFINITY, this.shrink(free));
  }

  /** Each of the events needs the next, and they share their price. */
  private tie(events: readonly string[]): void {
    const price = Math.max(...events.map((event) => this.costOf(event)));
    for (const [at, event] of events.entries()) {
      this.costs.set(event, at === 0 ? price : 0);
      this.clauses.push({ show: [event], hide: [events[(at + 1) % events.length]] });
    }
  }

  private costOf(event: string): number {
    return this.costs.get(event) ?? 1;
  }

  /** Hides the cheapest event of each leak, the latest among equals, until that is enough. */
  private *hideGreedily(): Task<void> {
    for (let hidden = new Set<string>(); this.isCheaper(hidden); ) {
      const outcome = yield* this.test(hidden, MAX_UNDECIDED * this.sliceMs);
      if (!outcome || outcome instanceof OutOfBudget) return;
      const [next] = outcome.events
        .flatMap((event) => (hidden.has(event) ? [] : this.units.filter((events) => events.includes(event))))
        .sort((one, other) => this.costOfAll(one) - this.costOfAll(other));
      if (!next) return;
      hidden = new Set([...hidden, ...next]);
    }
  }

  /** Tries sets in the order of their cost. Gives the reasons why some were left undecided. */
  private *searchCheapest(): Task<OutOfBudget[]> {
    const undecided: OutOfBudget[] = [];
    const skipped: Clause[] = [];
    let wasted = 0;
    for (let atLeast = 0; undecided.length < MAX_UNDECIDED; ) {
      const bounds = { atLeast, below: this.best ? this.costOfAll(this.best) : Number.POSITIVE_INFINITY };
      const set = yield* cheapestSet([...this.clauses, ...skipped], (event) => this.costOf(event), bounds);
      if (!set) break;
      atLeast = this.costOfAll(set);
      const hidden = new Set(set);
      const outcome = (yield* this.retry(hidden)) ?? (yield* this.test(hidden));
      if (!outcome) break;
      if (outcome instanceof OutOfBudget) {
        undecided.push(outcome);
        skipped.push({ hide: this.candidates.filter((event) => !hidden.has(event)), show: set });
      } else if (outcome.goal.isMonotone && wasted < MAX_UNDECIDED) wasted += yield* this.grow(outcome);
    }
    const isSettled = this.best !== undefined && skipped.every(({ show }) => !this.isCheaper(show));
    return isSettled && undecided.length < MAX_UNDECIDED ? [] : undecided;
  }

  private isCheaper(events: Iterable<string>): boolean {
    return !this.best || this.costOfAll(events) < this.costOfAll(this.best);
  }

  private *retry(hidden: ReadonlySet<string>): Task<Failure | undefined> {
    for (const goal of this.goals) {
      const failure = yield* goal.retry(hidden);
      if (!failure) continue;
      this.meter.explored++;
      this.learn(failure);
      return failure;
    }
    return undefined;
  }

  /** Undefined if hiding these is enough. */
  private *test(hidden: ReadonlySet<string>, timeMs = this.sliceMs): Task<Failure | OutOfBudget | undefined> {
    const started = performance.now();
    let undecided: OutOfBudget | undefined;
    for (const goal of this.goals) {
      if (goal.isImplied && this.seemsEnough(goal, hidden)) continue;
      const outcome = yield* this.testGoal(goal, hidden, timeMs);
      if (outcome && !(outcome instanceof OutOfBudget)) return outcome;
      if (!goal.isImplied) undecided ??= outcome;
    }
    if (undecided) return undecided;
    // A slice much shorter than a proof takes would decide nothing.
    this.sliceMs = Math.max(this.sliceMs, 2 * (performance.now() - started));
    if (!this.best || this.costOfAll(hidden) <= this.costOfAll(this.best)) {
      this.best = hidden;
      this.meter.best = this.costOfAll(hidden);
    }
    return undefined;
  }

  /** Whether a part of the set was enough for a monotone goal. Look-alike events may still spoil it. */
  private seemsEnough(goal: Goal, hidden: ReadonlySet<string>): boolean {
    return (this.sufficient.get(goal) ?? []).some((known) => [...known].every((event) => hidden.has(event)));
  }

  private *testGoal(
    goal: Goal,
    hidden: ReadonlySet<string>,
    timeMs: number,
  ): Task<Failure | OutOfBudget | undefined> {
    this.meter.explored++;
    const outcome = yield* goal.test(hidden, timeMs);
    if (!outcome) append(this.sufficient, goal, hidden);
    else if (!(outcome instanceof OutOfBudget)) this.learn(outcome);
    return outcome;
  }

  /**
   * The leak stays until an event that matters to it changes sides. Showing one again can help only if the
   * notion is not monotone, or if a visible event looks like it.
   */
  private learn({ goal, hidden, events, leak, matters }: Failure): void {
    const helpsIfShown = (event: string) =>
      !goal.isMonotone ||
      this.lookalikes.get(seenName(this.model, event))?.some((other) => !hidden.has(other));
    const open = new Set(this.candidates.filter((event) => !hidden.has(event) && matters(event)));
    this.clauses.push({
      // Among equally cheap events, the first is tried first.
      hide: [...new Set([...events.filter((event) => open.has(event)), ...open])],
      show: [...hidden].filter((event) => matters(event) && helpsIfShown(event)),
    });
    if (leak && hidden.size > this.mostHidden) [this.obstacle, this.mostHidden] = [leak, hidden.size];
  }

  /**
   * Hides more for as long as something leaks, since the clause of a larger set rules out more. Gives the
   * number of sets that were too hard to decide.
   */
  private *grow(start: Failure): Task<number> {
    const { goal } = start;
    const candidates = new Set(this.candidates);
    const groups = [...this.lookalikes.values()].filter(
      (events) =>
        events.every((event) => candidates.has(event)) && !events.every((at) => start.hidden.has(at)),
    );
    let hidden = new Set([...start.hidden, ...groups.filter((events) => !events.some(start.matters)).flat()]);
    const open = groups.filter((events) => events.some(start.matters));
    open.sort((one, other) => this.costOfAll(one) - this.costOfAll(other));
    return yield* byHalves(
      open,
      GROWING_PATIENCE,
      function* (this: HidingSearch, some: readonly string[][]) {
        const larger = new Set([...hidden, ...some.flat()]);
        if (this.seemsEnough(goal, larger)) return false;
        const outcome = yield* this.testGoal(goal, larger, this.sliceMs);
        if (outcome instanceof OutOfBudget) return undefined;
        if (outcome) hidden = larger;
        return outcome !== undefined;
      }.bind(this),
    );
  }

  /** Shows again whatever the best set can do without, the dearest first. */
  private *shrink(units = this.units): Task<void> {
    const hidden = units.filter(([event]) => this.best?.has(event));
    hidden.sort((one, other) => this.costOfAll(other) - this.costOfAll(one));
    yield* byHalves(
      hidden,
      2 * MAX_UNDECIDED,
      function* (this: HidingSearch, some: readonly string[][]) {
        const smaller = new Set(this.best);
        for (const event of some.flat()) smaller.delete(event);
        if (!this.clauses.every((clause) => meets(smaller, clause))) return false;
        const outcome = yield* this.test(smaller);
        return outcome instanceof OutOfBudget ? undefined : !outcome;
      }.bind(this),
    );
  }
}

/**
 * Offers all the items at once, and whatever is not accepted again in halves. Gives the number of offers that
 * were left undecided, of which `patience` end it.
 */
function* byHalves<Item>(
  items: readonly Item[],
  patience: number,
  accept: (some: readonly Item[]) => Task<boolean | undefined>,
): Task<number> {
  const offers = items.length > 0 ? [items] : [];
  let undecided = 0;
  for (let some = offers.pop(); some && undecided < patience; some = offers.pop()) {
    const accepted = yield* accept(some);
    if (accepted === undefined) undecided++;
    const half = some.length >> 1;
    if (!accepted && half > 0) offers.push(some.slice(half), some.slice(0, half));
  }
  return undecided;
}
