export type { Enforcement, EnforceProgress } from "../enforcement/result.ts";
export { type ErrorCode, RequestError } from "../protocol/errors.ts";
export type {
  Access,
  BriefVerdict,
  HistoryEntry,
  ModelFrame,
  ModelSummary,
  Revision,
  ServerInfo,
  Suggestions,
  VerdictFrame,
} from "../protocol/frames.ts";
export type { NarrowVerdict } from "../verifier/verifier.ts";
export {
  type Client,
  type Committed,
  connect,
  type RemoteEnforceOptions,
  type SuggestOptions,
  type Verdicts,
} from "./client.ts";
export type { LiveModel } from "./live-model.ts";
export type {
  Cancellable,
  ChangeOptions,
  ClientOptions,
  ConnectionState,
  SubscribeOptions,
} from "./options.ts";
export type { RunStep, TrackedRun } from "./tracked-run.ts";
