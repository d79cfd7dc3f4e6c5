import type { Transition } from "../model/document.ts";
import type { Limit } from "../work/limits.ts";

export type Status = "opaque" | "leaky" | "unknown" | "checking";

export const ALGORITHMS = ["auto", "trellis", "observer", "inclusion"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface Witness {
  /** What the attacker sees. */
  observation: string[];
  from: string;
  to: string;
  /** A secret run from `from` to `to` that shows the observation. */
  run: Transition[];
  /** When a shortest witness was asked for: false if the budget ran out before one was found. */
  shortest?: boolean;
  /** K-step and infinite-step: the run is in the secret `state` after `step` observed events. */
  exposed?: { step: number; stepsAgo: number; state: string };
}

/** Work done and reused for one property since its revision began. */
export interface Stats {
  /** What decided, or leads so far: a search such as `forward-smallest`, `simulation` or `semigroup`. */
  strategy: string;
  timeMs: number;
  /** Obligations examined: the measure of search. */
  obligations: number;
  /** Obligations that an earlier revision had closed and this one opened again. */
  reopened: number;
  /** Successor estimates computed rather than remembered. */
  successors: number;
  nodesCreated: number;
  /** Proof nodes taken over from earlier revisions. */
  nodesReused: number;
  nodesRetired: number;
  /** Present size of the proof. */
  nodes: number;
  /** Obligations still open. */
  frontier: number;
  /** Searches begun from nothing. */
  freshSearches: number;
  /** Present for a plant of components. */
  plant?: {
    /** States of a focus whose transitions were worked out. */
    composed: number;
    /** Times that a false leak made a focus wider. */
    refinements: number;
    /** Runs of an earlier revision that were tried first. */
    replays: number;
    /** Operations on decision diagrams. */
    diagramSteps: number;
  };
}

/** How much of the present revision's semigroup is enumerated. `size` is a lower bound until complete. */
export interface SemigroupProgress {
  size: number;
  complete: boolean;
}

export interface Verdict {
  property: string;
  revision: number;
  status: Status;
  /** Present when leaky. */
  witness?: Witness;
  /** Present when opaque only because the secret can never occur. */
  vacuous?: true;
  /** Present when a plant of components is opaque: the components that the proof depends on. */
  restsOn?: string[];
  /** Present when unknown: the budget that ran out, unless there is a `limit`. */
  reason?: "time" | "memory";
  /** Present beside the reason `memory` when no larger budget would have helped: what ran out instead. */
  limit?: Limit;
  stats: Stats;
  semigroup?: SemigroupProgress;
}

export const isDecided = ({ status }: Verdict): boolean => status === "opaque" || status === "leaky";
