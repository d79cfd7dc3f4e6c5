export * from "./model/index.ts";
export {
  ALGORITHMS,
  type Algorithm,
  type Budget,
  type SemigroupProgress,
  type Stats,
  type Status,
  type Verdict,
  type Witness,
} from "./question/index.ts";
export * from "./stream/verifier.ts";
export * from "./stream/verify-opacity.ts";
