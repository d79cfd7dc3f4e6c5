import type { TrackedStep } from "../attacker/index.ts";
import type { Suggestions } from "../enforcement/repairs/repair.ts";
import type { Enforcement } from "../enforcement/result.ts";
import type { CheckedEdit, FullDocument } from "../model/index.ts";
import type { SemigroupProgress, Verdict } from "../question/verdict.ts";
import type { Cause } from "../verifier/history.ts";
import type { NarrowVerdict } from "../verifier/verifier.ts";
import type { ErrorCode, ErrorDetails } from "./errors.ts";
import type { FrameLimits } from "./screen.ts";

export type Access = "read" | "write";

export interface ServerInfo {
  version: number;
  access: Access;
  /** Whether edits are kept on disk. */
  durable: boolean;
  limits: FrameLimits;
}

/** One accepted batch. */
export interface Revision {
  revision: number;
  /** Milliseconds since 1970, by the server's clock. */
  time: number;
  cause: Cause;
  /** The primitive edits that took effect, or one `load` where that is shorter. */
  edits: readonly CheckedEdit[];
}

export type BriefVerdict = Omit<Verdict, "witness">;

export interface HistoryEntry extends Revision {
  /** Of all its edits. `edits` holds only the first few, without any `load`, large property or large component. */
  editCount: number;
  /** Whether the revision replaced the whole model. */
  loaded: boolean;
  /** Empty where a newer revision took over first, or the server has restarted since. */
  verdicts: BriefVerdict[];
}

export interface ModelSummary {
  name: string;
  revision: number;
  /** With components, `states` and `transitions` are the sums of theirs. */
  components?: number;
  states: number;
  events: number;
  transitions: number;
  /** One for each property. A verdict of an earlier revision stands until the present one has its own. */
  verdicts: Pick<Verdict, "property" | "revision" | "status" | "vacuous" | "reason" | "limit">[];
  canUndo: boolean;
  canRedo: boolean;
  /** The error of the model's file, while the last good model stands in for it. */
  stale?: string;
}

export type { Cause, Suggestions };

/** The answers, by the type of their request. */
export interface Answers {
  hello: { type: "welcome"; time: number } & ServerInfo;
  ping: { type: "pong"; time: number };
  edit: Ack;
  undo: Ack;
  redo: Ack;
  delete: Ack;
  get: { type: "model"; revision: number; document: FullDocument };
  check: { type: "verdicts"; revision: number; verdicts: NarrowVerdict[] };
  history: { type: "history"; revision: number; entries: HistoryEntry[] };
  list: { type: "models"; models: ModelSummary[] };
  subscribe: Ack & { epoch?: string };
  unsubscribe: { type: "ack" };
  cancel: { type: "ack" };
  whatIf: Answers["check"];
  suggest: { type: "repairs"; revision: number } & Suggestions;
  enforce: { type: "enforcement"; revision: number } & Enforcement;
  track: { type: "step"; revision: number; step: TrackedStep };
  step: Answers["track"];
}

export interface Ack {
  type: "ack";
  revision: number;
  /** The request's key was known, and `revision` is the one it got the first time. */
  duplicate?: true;
}

export type Answer = Answers[keyof Answers];
export type ErrorFrame = {
  type: "error";
  id: number | null;
  code: ErrorCode;
  message: string;
} & ErrorDetails;

export type VerdictFrame = { type: "verdict"; model: string; stale?: string } & Verdict;

/** What a subscription to a model may receive. Only verdicts come unasked. */
export type ModelFrame =
  | VerdictFrame
  | { type: "snapshot"; model: string; revision: number; epoch: string; document: FullDocument }
  | ({ type: "edits"; model: string } & Revision)
  | ({ type: "closure"; model: string; revision: number } & SemigroupProgress)
  | { type: "source"; model: string; stale?: string }
  | { type: "deleted"; model: string };

export type ListingFrame = { type: "listing"; changed: ModelSummary[]; removed: string[] };

/** The present step of a tracked run, after an edit to its model. */
export type TrackedFrame = { type: "tracked"; model: string; revision: number; step: TrackedStep };

/** How far a query has come, for one that asked. What `progress` holds depends on the query. */
export type ProgressFrame = { type: "progress"; revision: number; progress: object };

export type Push = ModelFrame | ListingFrame | TrackedFrame | ProgressFrame;
export type ServerFrame = (Answer & { id: number }) | ErrorFrame | (Push & { subscription?: number });
