import { ModelError } from "../model/errors.ts";

export const ERROR_CODES = [
  "bad-frame",
  "bad-request",
  "bad-edit",
  "unsupported-version",
  "forbidden",
  "unknown-model",
  "unknown-subscription",
  "conflict",
  "nothing-to-undo",
  "nothing-to-redo",
  "key-expired",
  "impossible-event",
  "deleted",
  "cancelled",
  "slow-consumer",
  "limit",
  "rate-limited",
  "storage",
  "worker-lost",
  "internal",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** The codes that a client gives when it has no answer from a server. */
export type ClientErrorCode = "unauthorized" | "unreachable" | "closed";

export interface ErrorDetails {
  /** With `conflict`: the revision the model is at. */
  revision?: number;
  /** With `bad-edit`: the keys and indexes that lead to the fault. */
  path?: readonly (string | number)[];
}

/** A refusal, as the server sends it and as the client throws it. */
export class RequestError extends Error {
  override readonly name = "RequestError";

  constructor(
    readonly code: ErrorCode | ClientErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }
}

/** A `ModelError` as the refusal with this code. Any other error stays as it is. */
export const refusalOf = (error: unknown, code: ErrorCode): unknown =>
  error instanceof ModelError ? new RequestError(code, error.message, { path: error.path }) : error;

export const CLOSE_CODES = {
  normal: 1000,
  shuttingDown: 1001,
  tooManyFragments: 1008,
  frameTooLarge: 1009,
  tooManyConnections: 1013,
  unauthorized: 4401,
  forbidden: 4403,
} as const;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const runEnded = (): RequestError => new RequestError("unknown-subscription", "the run has ended");
