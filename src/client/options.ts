import type { RequestError } from "../protocol/errors.ts";
import type { ServerInfo } from "../protocol/frames.ts";

export interface ClientOptions {
  token?: string;
  /** In Node: the certificate, as PEM text, of a `wss://` server that no public authority vouches for. */
  ca?: string;
  /** How long to keep trying for the first connection; 10,000 by default. Later ones are tried for ever. */
  connectTimeoutMs?: number;
  /** The wait before a new attempt doubles from `firstRetryMs` (100) up to `maxRetryMs` (5,000). */
  firstRetryMs?: number;
  maxRetryMs?: number;
  /** A connection that is silent for three of these is given up; 3,000 by default. */
  heartbeatMs?: number;
}

export type ConnectionState =
  | { status: "connecting" }
  | ({ status: "open" } & ServerInfo)
  | { status: "reconnecting"; attempt: number; retryInMs: number; reason: string }
  /** For good: `close()` was called, or, with `error`, the server refused us or was never reached. */
  | { status: "closed"; error?: RequestError };

export interface Cancellable {
  /** Aborting it stops the server's work, and the call rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface ChangeOptions {
  /** Refuse with `conflict` unless the model is at this revision; 0 means that it must not exist. */
  expectedRevision?: number;
  /** Your own idempotency key, to repeat a change safely from another process. */
  key?: string;
}

export interface SubscribeOptions {
  /** True by default. */
  verdicts?: boolean;
  /** A snapshot, then every revision's edits. */
  edits?: boolean;
  /** Resume the edits after this revision, of the model with this `epoch`. */
  from?: number;
  epoch?: string;
  /** The size of the semigroup as it grows between edits. */
  closure?: boolean;
  /** Whether the model's file is broken. */
  source?: boolean;
  /** Stay subscribed while there is no such model. */
  wait?: boolean;
}
