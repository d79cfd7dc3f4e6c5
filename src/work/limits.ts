/** What can leave work unfinished. */
import { ModelError } from "../model/errors.ts";

export interface Budget {
  /** Unlimited by default. */
  timeMs?: number;
  /** For the tables of one property's searches; 512 by default. */
  memoryMb?: number;
}

export const DEFAULT_MEMORY_MB = 512;
/** The limit on a parallel composition that is built. */
export const DEFAULT_MAX_STATES = 500_000;

/** A monitor multiplies the model by its layers; past this many vertices or arcs the verdict is `unknown`. */
export const MAX_LAYERED_SIZE = 12_000_000;
/** Complementing a nondeterministic behaviour can take exponentially many states. */
export const MAX_COMPLEMENT_STATES = 4096;
/** To list the secrets that can be exposed, an omitted nonsecret side is spelled out in at most this many conditions. */
export const MAX_CONDITIONS = 2000;
/** Of any budget. Beyond this, offsets into a table would outgrow 32 bits. */
export const MAX_MEMORY_BYTES = 2 ** 33;

/** What ran out, where no larger budget would have helped. */
export type Limit =
  "monitor-graph" | "complement" | "composition" | "conditions" | "tables" | "allocation" | "worker";

/** Why work ended without an answer. Without a `limit`, the budget that `reason` names ran out. */
export interface Shortfall<Reason = "time" | "memory" | "states"> {
  reason?: Reason;
  limit?: Limit;
}

/** Work that does not fit its budget, or a `limit`. */
export class OutOfBudget extends ModelError {
  constructor(
    readonly budget: "time" | "memory" | "states" = "memory",
    readonly limit?: Limit,
    message = limit ? `the limit "${limit}" is reached` : `out of ${budget}`,
  ) {
    super([], message);
  }

  get shortfall(): Shortfall {
    return shortfallOf({ reason: this.budget, limit: this.limit });
  }
}

export const isOutOfStates = (error: unknown): error is OutOfBudget =>
  error instanceof OutOfBudget && error.budget === "states";

/** Why a search was given up for want of room. */
export interface Shortage {
  readonly reason: "memory";
  readonly limit: Limit | undefined;
  /** The budget at the time. Under a larger one the search is tried again. */
  readonly bytes: number;
}

export const isOutOfRoom = (error: unknown): boolean =>
  error instanceof OutOfBudget ||
  (error instanceof RangeError && /allocation|typed array length|maximum size exceeded/.test(error.message));

/** For a search that has outgrown a budget of `bytes`, or has thrown. An error that is not about room is thrown on. */
export function shortageOf(bytes: number, error?: unknown): Shortage {
  if (error !== undefined && !isOutOfRoom(error)) throw error;
  const named = error instanceof OutOfBudget ? error.limit : undefined;
  const atMost = bytes >= MAX_MEMORY_BYTES ? "tables" : undefined;
  return { reason: "memory", limit: error instanceof RangeError ? "allocation" : (named ?? atMost), bytes };
}

/** Just those two fields of a verdict or an error, without the ones that are undefined. */
export const shortfallOf = <Reason>({ reason, limit }: Shortfall<Reason>): Shortfall<Reason> => ({
  ...(reason && { reason }),
  ...(limit && { limit }),
});

/** Of several, the one that the user can do most about: time, then another budget, then a limit. */
export const easiestToLift = <One extends Shortfall>(all: readonly One[]): One | undefined =>
  all.find(({ reason }) => reason === "time") ?? all.find(({ limit }) => !limit) ?? all[0];
