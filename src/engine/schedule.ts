/** How the searches of a portfolio share the time. It is counted in elementary steps, so a run is repeatable. */
import { DEPTH_FIRST, SINGLE_POSITION } from "./core/search.ts";
import type { Proof } from "./proof/proof.ts";
import type { Strategy } from "./strategies.ts";
import type { Report } from "./wasm/searches.ts";

/** One search of a portfolio. */
export interface Entrant {
  readonly strategy: Strategy;
  /** It decides at once or hardly at all, so its share soon drops. */
  speculative: boolean;
  /** Work since the last decision. */
  spent: number;
  /** That work, weighted by the shares it had. The least goes next. */
  virtualTime: number;
  proof?: Proof;
  /** In place of a proof, while it runs in WebAssembly. */
  report?: Report;
}

/** A speculative search has a full share for this much work. */
const EARLY_WORK = 100_000;
/**
 * The shares of the speculative searches after that, and of a search that seems further from done than another,
 * having more obligations open for each node. Once the portfolio has run long, both guesses are trusted more.
 */
const SHARES = { speculative: 1 / 20, trailing: 1 / 4 };
const LONG_RUN_SHARES = { speculative: 1 / 80, trailing: 1 / 8 };
const LONG_RUN = 40_000_000;
const FIRST_TURN = 2000;

export const newEntrant = (strategy: Strategy): Entrant => ({
  strategy,
  speculative: strategy.order === DEPTH_FIRST || strategy.order === SINGLE_POSITION,
  spent: 0,
  virtualTime: strategy.delay,
  proof: undefined,
  report: undefined,
});

export const frontierOf = ({ proof, report }: Entrant): number =>
  proof?.frontier.size ?? report?.frontier ?? 0;

export function nextEntrant(entrants: readonly Entrant[]): Entrant {
  let next = entrants[0];
  for (const entrant of entrants) if (entrant.virtualTime < next.virtualTime) next = entrant;
  return next;
}

/** Turns begin short, so that a quick search is not kept waiting. */
export const turnOf = (entrant: Entrant, allowance: number): number =>
  Math.min(allowance, FIRST_TURN + Math.floor(entrant.spent / 4));

export function charge(entrant: Entrant, work: number, entrants: readonly Entrant[]): void {
  entrant.spent += work;
  entrant.virtualTime += work / shareOf(entrant, entrants);
}

function shareOf(entrant: Entrant, entrants: readonly Entrant[]): number {
  const shares = entrant.virtualTime < LONG_RUN ? SHARES : LONG_RUN_SHARES;
  if (entrant.speculative) return entrant.spent < EARLY_WORK ? 1 : shares.speculative;
  for (const other of entrants)
    if (other.spent > 0 && !other.speculative && openPerNode(other) < openPerNode(entrant))
      return shares.trailing;
  return 1;
}

const openPerNode = (entrant: Entrant) =>
  frontierOf(entrant) / (1 + (entrant.proof?.table.standingNodes ?? entrant.report?.nodes ?? 0));
