import type { Task } from "../../work/index.ts";

/** A set meets a clause if it has one of `hide`, or lacks one of `show`. */
export interface Clause {
  readonly hide: readonly string[];
  readonly show: readonly string[];
}

export const meets = (set: ReadonlySet<string>, { hide, show }: Clause): boolean =>
  hide.some((event) => set.has(event)) || show.some((event) => !set.has(event));

/**
 * The cheapest set that meets all clauses and costs less than `below`, by branch and bound. No set costs less
 * than `atLeast`, so one of that cost ends the search.
 */
export function* cheapestSet(
  clauses: readonly Clause[],
  costOf: (event: string) => number,
  { atLeast, below }: { atLeast: number; below: number },
): Task<string[] | undefined> {
  const chosen = new Set<string>();
  const excluded = new Set<string>();
  let [best, bound]: [string[] | undefined, number] = [undefined, below];

  /** Clauses that share no event must each be paid for. */
  const stillToPay = (choices: string[][]) => {
    const used = new Set<string>();
    let sum = 0;
    for (const events of choices) {
      if (events.some((event) => used.has(event))) continue;
      for (const event of events) used.add(event);
      sum += events.reduce((least, event) => Math.min(least, costOf(event)), Number.POSITIVE_INFINITY);
    }
    return sum;
  };

  function* search(cost: number, open: readonly Clause[]): Task<void> {
    yield;
    const unhit = open.filter(({ hide }) => !hide.some((event) => chosen.has(event)));
    const choices = unhit
      .filter(({ show }) => show.every((event) => chosen.has(event)))
      .map(({ hide }) => hide.filter((event) => !excluded.has(event)))
      .sort((one, other) => one.length - other.length);
    if (cost + stillToPay(choices) >= bound) return;
    if (choices.length === 0) {
      [best, bound] = [[...chosen], cost];
      return;
    }
    const events = choices[0].sort((one, other) => costOf(one) - costOf(other));
    for (const event of events) {
      if (bound <= atLeast) break;
      chosen.add(event);
      yield* search(cost + costOf(event), unhit);
      chosen.delete(event);
      excluded.add(event);
    }
    for (const event of events) excluded.delete(event);
  }

  yield* search(0, clauses);
  return best;
}
