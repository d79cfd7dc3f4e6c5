import { DEPTH_FIRST, ONE_FOR_ALL } from "./core/search.ts";
import type { Proof } from "./proof/proof.ts";
import type { Standing } from "./sprint/sprint.ts";
import type { Strategy } from "./strategies.ts";

/** One search in a race. */
export interface Racer {
  readonly strategy: Strategy;
  /** It wins at once or hardly at all, so its share soon drops. */
  scouts: boolean;
  /** Work in the present race or repair. */
  spent: number;
  /** That work, weighted by the shares it had. The least goes next. */
  place: number;
  proof?: Proof;
  /** In place of a proof, during a sprint. */
  standing?: Standing;
}

const SCOUTING_WORK = 100_000;
const EARLY_SCOUT_SHARE = 1;
const LATE_SCOUT_SHARE = 0.05;
/** Of a search that has more obligations open than a rival, and so seems further from done. */
const TRAILING_SHARE = 0.25;
/** That is only a guess, so in a long race the shares are even again. */
const GUESSING_WORK = 2_000_000;
const FIRST_TURN = 2000;

export const newRacer = (strategy: Strategy): Racer => ({
  strategy,
  scouts: [DEPTH_FIRST, ONE_FOR_ALL].includes(strategy.tactics.order),
  spent: 0,
  place: strategy.delay,
});

export const frontierOf = ({ proof, standing }: Racer): number =>
  proof?.frontier.size ?? standing?.frontier ?? 0;

export function nextRacer(racers: readonly Racer[]): Racer {
  let next = racers[0];
  for (const racer of racers) if (racer.place < next.place) next = racer;
  return next;
}

/** Turns begin short, so that a quick rival is not kept waiting. */
export const turnOf = (racer: Racer, allowance: number): number =>
  Math.min(allowance, FIRST_TURN + Math.floor(racer.spent / 4));

export function charge(racer: Racer, work: number, racers: readonly Racer[]): void {
  racer.spent += work;
  racer.place += work / shareOf(racer, racers);
}

function shareOf(racer: Racer, racers: readonly Racer[]): number {
  if (racer.scouts) return racer.spent < SCOUTING_WORK ? EARLY_SCOUT_SHARE : LATE_SCOUT_SHARE;
  if (racer.spent > GUESSING_WORK) return 1;
  const trails = racers.some(
    (rival) => rival.spent > 0 && !rival.scouts && frontierOf(rival) < frontierOf(racer),
  );
  return trails ? TRAILING_SHARE : 1;
}
