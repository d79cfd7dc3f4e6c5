export {
  exportInclusion,
  INCLUSION_FORMATS,
  type InclusionFormat,
  type InclusionInstance,
  type InclusionOptions,
  ReductionTooLarge,
} from "./analysis/reduction/index.ts";
export type { Bound, SpecialCase } from "./analysis/special-cases/bounds.ts";
export {
  type PropertyCases,
  type SpecialCaseOptions,
  type SpecialCases,
  specialCases,
} from "./analysis/special-cases/classify.ts";
export { describeSpecialCases } from "./analysis/special-cases/describe.ts";
export {
  buildObserver,
  type Exposure,
  ImpossibleEvent,
  type ObserverChanges,
  ObserverExplorer,
  type ObserverGraph,
  type ObserverLimits,
  type ObserverOptions,
  type ObserverState,
  type ObserverTransition,
  observerChanges,
  RunTracker,
  revealingPath,
  type Suspicion,
  type TrackedProperty,
  type TrackedStep,
  type TrackerOptions,
  type TrellisPair,
} from "./attacker/index.ts";
export type { Certificate, CertificateNode, FocusCertificate } from "./certificates/certificate.ts";
export { type CertificateCheck, checkCertificate } from "./certificates/check/index.ts";
export { countStates, type StateCounts } from "./components/census.ts";
export { describeEnforcement } from "./enforcement/describe.ts";
export { type EnforceSubject, enforce } from "./enforcement/enforce.ts";
export {
  describeEdit,
  describeEffects,
  type Effect,
  type Exposures,
  kindOf,
  REPAIR_KINDS,
  type Repair,
  type RepairCost,
  type RepairEdit,
  type RepairKind,
  type RepairOptions,
  type RepairSubject,
  type Suggestions,
} from "./enforcement/repairs/repair.ts";
export { exposedSecrets, suggestRepairs } from "./enforcement/repairs/suggest.ts";
export {
  type Disabling,
  ENFORCEMENT_METHODS,
  type Enforcement,
  type EnforcementMethod,
  type EnforceOptions,
  type EnforceProgress,
  type HidingResult,
  type Obfuscator,
  type ObfuscatorResult,
  type ObfuscatorTransition,
  type Obstacle,
  type PublicVerdict,
  type SupervisorResult,
} from "./enforcement/result.ts";
export type {
  AutomatonDocument,
  Behaviour,
  ComponentDocument,
  Condition,
  FullAutomaton,
  FullComponent,
  FullDocument,
  ModelDocument,
  Name,
  Pair,
  PlantProperty,
  Position,
  Product,
  Property,
  PropertyBody,
  PropertyInput,
  PropertyKind,
  SecretItem,
  Starts,
  Transition,
  Variant,
} from "./model/document.ts";
export type { Batch, CheckedEdit, Edit } from "./model/edit.ts";
export {
  applyEdits,
  createModel,
  difference,
  documentSchema,
  editSchema,
  type Model,
  ModelError,
  type Summary,
  summarize,
  type Transaction,
  toDocument,
} from "./model/index.ts";
export {
  ALGORITHMS,
  type Algorithm,
  type SemigroupProgress,
  type Stats,
  type Status,
  type Verdict,
  type Witness,
} from "./question/index.ts";
export { obfuscate } from "./stream/obfuscate.ts";
export { type RunInput, type RunUpdate, trackRun } from "./stream/track-run.ts";
export {
  type OpacityEvent,
  type RejectedEvent,
  type StreamOptions,
  type VerdictEvent,
  verifyOpacity,
} from "./stream/verify-opacity.ts";
export {
  type EnumerationResult,
  Semigroup,
  type SemigroupCounters,
  type SemigroupElement,
  type SemigroupOptions,
} from "./verifier/semigroup.ts";
export { type Change, type NarrowVerdict, Verifier, type VerifierOptions } from "./verifier/verifier.ts";
export { describeSecret } from "./words/index.ts";
export type { Budget, Limit, Progress } from "./work/index.ts";
