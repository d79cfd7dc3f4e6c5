/** The words for an unknown. */

import { figure } from "../model/index.ts";
import { MAX_NAMES } from "../model/names.ts";
import {
  type Limit,
  MAX_COMPLEMENT_STATES,
  MAX_CONDITIONS,
  MAX_LAYERED_SIZE,
  type Shortfall,
} from "../work/limits.ts";

const LIMITS: Record<Limit, { what: string; advice: string }> = {
  "monitor-graph": {
    what: `room for the monitor's graph, which is fixed at ${figure(MAX_LAYERED_SIZE)} vertices or arcs`,
    advice: "make the model or the property smaller",
  },
  complement: {
    what: `room for the complement of the secret automaton, which is fixed at ${figure(MAX_COMPLEMENT_STATES)} states`,
    advice: "give the nonsecret automaton too",
  },
  composition: {
    what: `room for a parallel composition, which is fixed at ${figure(MAX_NAMES)} states`,
    advice: "make the plant smaller",
  },
  conditions: {
    what: `room to spell out what is not secret, which is fixed at ${figure(MAX_CONDITIONS)} conditions`,
    advice: "give the nonsecret side too",
  },
  tables: {
    what: "room for tables, which no budget makes larger",
    advice: "make the model or the property smaller",
  },
  allocation: {
    what: "memory that the machine could allocate",
    advice: "free some memory, or use a larger machine",
  },
  worker: { what: "tries, as the server's worker kept failing", advice: "see the server's log" },
};

/** The words that follow "out of". */
export function whatRanOut({ reason = "time", limit }: Shortfall): string {
  return limit ? LIMITS[limit].what : reason;
}

/** The names of the budgets that the user can set. */
type Settings = { readonly [Reason in NonNullable<Shortfall["reason"]>]?: string };

/** Undefined if nothing that the user can set would help. */
export function adviceFor({ reason = "time", limit }: Shortfall, settings: Settings): string | undefined {
  return limit ? LIMITS[limit].advice : settings[reason] && `raise ${settings[reason]}`;
}

/** What ran out and what can help, as in "out of time; raise --time-ms". */
export function describeShortfall(shortfall: Shortfall, settings: Settings): string {
  const advice = adviceFor(shortfall, settings);
  return `out of ${whatRanOut(shortfall)}${advice ? `; ${advice}` : ""}`;
}
