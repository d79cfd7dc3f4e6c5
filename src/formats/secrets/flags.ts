import type { StateInput, Variant } from "../../model/index.ts";
import { FormatError } from "../errors.ts";
import { splitList, splitPairs, type Vocabulary } from "./lists.ts";

export const FLAG_KINDS = [
  "current-state",
  "initial-state",
  "initial-final",
  "k-step",
  "infinite-step",
] as const;
export type FlagKind = (typeof FLAG_KINDS)[number];

/** One property, as the command's flags give it. Each string is a list, as `splitList` reads it. */
export interface SecretFlags {
  readonly secret?: readonly string[];
  readonly nonsecret?: readonly string[];
  readonly secretPair?: readonly string[];
  readonly nonsecretPair?: readonly string[];
  readonly secretMarked?: boolean;
  readonly nonsecretMarked?: boolean;
  /** The states that have mark 0 in a `.fsm` file are secret. */
  readonly veipSecrets?: boolean;
  readonly kind?: FlagKind;
  /** Infinity asks for infinite-step opacity. */
  readonly k?: number;
  readonly variant?: Variant;
}

export function hasSecretFlags(flags: SecretFlags): boolean {
  if (flags.secret || flags.secretPair || flags.secretMarked || flags.veipSecrets) return true;
  const { nonsecret, nonsecretPair, nonsecretMarked, kind, k, variant } = flags;
  if (!nonsecret && !nonsecretPair && !nonsecretMarked && !kind && k === undefined && !variant) return false;
  throw new FormatError(
    "the flags describe a property but no secret; add --secret, or another --secret-* flag",
  );
}

/** What the flags may refer to. The state lists are asked for only when a flag needs them. */
export interface FlagContext {
  readonly states: Vocabulary;
  marked(): StateInput[];
  markedZero(): StateInput[];
}

/** The property, not yet validated, with its states still named as the user named them. */
export function propertyOfFlags(flags: SecretFlags, context: FlagContext): unknown {
  const kind = kindOf(flags);
  const side = (
    flag: string,
    lists: readonly string[] = [],
    pairs: readonly string[] = [],
    sets: StateInput[][],
  ) => {
    if (lists.length + pairs.length + sets.length === 0) return undefined;
    if (kind !== "initial-final") {
      return [...lists.flatMap((value) => splitList(flag, value, context.states)), ...sets.flat()];
    }
    if (sets.length > 0)
      throw new FormatError("initial-final opacity takes pairs of states, not marked states");
    return [
      ...lists.flatMap((value) => splitPairs(flag, value, context.states)),
      ...pairs.flatMap((value) => splitPairs(`${flag}-pair`, value, context.states)),
    ];
  };
  const marked = (wanted?: boolean) => (wanted ? [context.marked()] : []);
  const secretSets = [...marked(flags.secretMarked), ...(flags.veipSecrets ? [context.markedZero()] : [])];
  const nonsecret = side("--nonsecret", flags.nonsecret, flags.nonsecretPair, marked(flags.nonsecretMarked));
  return {
    kind,
    ...(kind === "k-step" && { k: flags.k }),
    ...(flags.variant && { variant: flags.variant }),
    secret: side("--secret", flags.secret, flags.secretPair, secretSets),
    ...(nonsecret && { nonsecret }),
  };
}

function kindOf(flags: SecretFlags): FlagKind {
  const { variant, secretPair, nonsecretPair } = flags;
  const unbounded = flags.k === Number.POSITIVE_INFINITY && (flags.kind ?? "k-step").endsWith("-step");
  const [given, k] = unbounded ? (["infinite-step", undefined] as const) : [flags.kind, flags.k];
  const pairs = secretPair ?? nonsecretPair;
  const kind = given ?? (pairs ? "initial-final" : k === undefined ? "current-state" : "k-step");
  if (pairs && kind !== "initial-final") throw new FormatError(`${kind} opacity takes states, not pairs`);
  if (kind === "k-step" && k === undefined) throw new FormatError("k-step opacity needs --k");
  if (kind !== "k-step" && k !== undefined) throw new FormatError(`--k has no meaning for ${kind} opacity`);
  if (variant && !kind.endsWith("-step")) {
    throw new FormatError("--variant is for k-step and infinite-step opacity; add --k or --kind");
  }
  return kind;
}
