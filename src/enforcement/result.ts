import type { Edit, FullDocument } from "../model/index.ts";
import type { Witness } from "../question/index.ts";
import type { Budget, Limit, Progress, Shortfall } from "../work/index.ts";

export const ENFORCEMENT_METHODS = ["supervisor", "obfuscator", "hiding"] as const;
export type EnforcementMethod = (typeof ENFORCEMENT_METHODS)[number];

/** The initial state of every supervisor. Every format keeps a state's name, so a reader knows one by it. */
export const SUPERVISOR_START = "supervisor_start";

/** Without a `timeMs`, the work stops after 60 s. */
export interface EnforceOptions<By extends EnforcementMethod = EnforcementMethod> extends Budget {
  by: By;
  /** The names of the properties to enforce together; all by default. */
  properties?: readonly string[];
  /** Supervisor: keep a marked state reachable from everywhere. */
  nonblocking?: boolean;
  /** Supervisor: merge states further, by allowing events where the plant cannot do them anyway. */
  reduce?: boolean;
  /** Obfuscator: what it may insert; by default, all that can be seen. */
  insertable?: readonly string[];
  /** Obfuscator: what it may leave out; by default, nothing. */
  erasable?: readonly string[];
  /** Hiding: the price of hiding an event, if not 1. */
  costs?: { readonly [event: string]: number };
  /** Hiding: events that must stay visible. */
  keepObservable?: readonly string[];
  /** Hiding: groups of events that are hidden whole or not at all, at the price of their dearest member. */
  together?: readonly (readonly string[])[];
  /** Supervisor and obfuscator: once a part of a plant has given a result, none better is sought in more states. */
  maxStates?: number;
  /** Called some ten times a second. Whatever it throws ends the work and is passed on. */
  onProgress?: (progress: EnforceProgress) => void;
}

export type EnforceProgress = Progress;

/** Why nothing can be enforced: a run of the plant that nothing allowed can stop or disguise. */
export interface Obstacle extends Witness {
  /**
   * - `leak`: the run gives the secret away.
   * - `blocking`: no marked state can be reached from its end, unless through what must be disabled.
   * - `no-output`: no allowed insertions and erasures make its observation safe.
   * - `no-strategy`: it defeats the obfuscator that changes least. Every other is defeated by some run too.
   */
  cause: "leak" | "blocking" | "no-output" | "no-strategy";
  /** For a leak. */
  property?: string;
}

interface Result<By extends EnforcementMethod> {
  by: By;
  /** False if proved impossible, null if a budget ran out first. */
  enforceable: boolean | null;
  /** The properties that were asked for. */
  properties: string[];
  /** Present when impossible. */
  obstacle?: Obstacle;
  /** The budget that ran out, if one did. `states` comes with the `limit` on the states of one automaton. */
  reason?: "time" | "memory" | "states";
  /** Beside the reason, when no larger budget would have helped: what ran out instead. */
  limit?: Limit;
}

/** What a supervisor disables in one of its states, though the plant could do it. */
export interface Disabling {
  state: string;
  events: string[];
  /** A shortest observation after which that happens. */
  after: string[];
}

export interface SupervisorResult extends Result<"supervisor"> {
  /** Deterministic, over all observable events, with every state marked. */
  supervisor?: FullDocument;
  disabled?: Disabling[];
  /** False if it was made for a few components only, and may disable more than it must. */
  mostPermissive?: boolean;
  /** The components that it was made for, if not all. */
  focus?: string[];
  /** A batch that adds it to the model as a component. */
  edits?: Edit[];
}

/** On seeing `seen` in `state`, show `shown` and go to `next`. */
export type ObfuscatorTransition = [state: number, seen: string, shown: string[], next: number];

export interface Obfuscator {
  initial: number;
  transitions: ObfuscatorTransition[];
  /** As in the model, so that the plant's own events can be piped through it. */
  unobservable?: string[];
  observedAs?: Record<string, string>;
}

/** How an obfuscator fares against an attacker who knows it. When that is unknown, it says what ran out. */
export interface PublicVerdict extends Shortfall {
  status: "opaque" | "leaky" | "unknown";
  /** When leaky: the property, and an output of the obfuscator that gives its secret away. */
  property?: string;
  observation?: string[];
}

export interface ObfuscatorResult extends Result<"obfuscator"> {
  obfuscator?: Obfuscator;
  /** False if it was made for a few components only, or to save time, and may change more than it must. */
  leastChanges?: boolean;
  /** The components that it was made for, if not all. */
  focus?: string[];
  ifKnown?: PublicVerdict;
}

export interface HidingResult extends Result<"hiding"> {
  hide?: string[];
  cost?: number;
  /** True once it is proved that no cheaper set exists. */
  minimum?: boolean;
  /** A batch that hides them. */
  edits?: Edit[];
}

export type Enforcement<By extends EnforcementMethod = EnforcementMethod> = Extract<
  SupervisorResult | ObfuscatorResult | HidingResult,
  { by: By }
>;

/** Whether the attacker is shown just what happened. */
export const isUnchanged = (seen: string, shown: readonly string[]): boolean =>
  shown.length === 1 && shown[0] === seen;

/** What a method finds; `enforce` adds the rest. */
export type Finding<Whole> = Omit<Whole, "by" | "properties">;

/** The automata that are no supervisors, given each one's only initial state. Supervisors alone are a plant too. */
export function supervisedIn<T>(automata: readonly T[], startOf: (automaton: T) => unknown): readonly T[] {
  const others = automata.filter((automaton) => startOf(automaton) !== SUPERVISOR_START);
  return others.length > 0 ? others : automata;
}
