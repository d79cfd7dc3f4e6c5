import type { Stats } from "../question/index.ts";

/** What the searches of one property have done in the present revision. */
export type Counters = Pick<
  Stats,
  "obligations" | "reopened" | "successors" | "nodesCreated" | "nodesRetired" | "freshSearches"
>;

export const zeroCounters = (): Counters => ({
  obligations: 0,
  reopened: 0,
  successors: 0,
  nodesCreated: 0,
  nodesRetired: 0,
  freshSearches: 0,
});
