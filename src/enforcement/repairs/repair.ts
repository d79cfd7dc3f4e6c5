import { counted } from "../../model/errors.ts";
import { type Batch, figure, type Model, quote, type SecretItem } from "../../model/index.ts";
import type { Status, Verdict } from "../../question/index.ts";
import { editPhrase, inText, listed } from "../../words/index.ts";
import { whatRanOut } from "../../words/shortfall.ts";
import type { Budget, Progress, Shortfall } from "../../work/index.ts";

/** What repairs need of a `Verifier`. */
export interface RepairSubject {
  readonly model: Model;
  settle(budget?: Budget): Verdict[];
  whatIf(batch: Batch, budget?: Budget): Verdict[];
}

export const REPAIR_KINDS = ["hide", "remove", "decoy"] as const;
export type RepairKind = (typeof REPAIR_KINDS)[number];

export interface RepairOptions {
  /** By default, every property that leaks. */
  property?: string;
  /** For the whole search. */
  timeMs?: number;
  /** The most repairs to offer for one property. */
  limit?: number;
  /** Events that cannot be hidden. */
  keepObservable?: readonly string[];
  /** Events whose transitions cannot be removed. */
  keepEvents?: readonly string[];
  /** The kinds of edit allowed; all by default. */
  kinds?: readonly RepairKind[];
  /** Offer to remove transitions of uncontrollable events too; by default, only if all events are such. */
  removeUncontrollable?: boolean;
  /** Called some ten times a second. Whatever it throws ends the work and is passed on. */
  onProgress?: (progress: Progress) => void;
}

export type RepairEdit =
  | { op: "setObservable"; event: string; observable: false }
  | { op: "addTransition" | "removeTransition"; component?: string; from: string; event: string; to: string };

/** What a repair takes away from the plant. */
export interface RepairCost {
  /** Reachable before the repair. */
  states: number;
  /** Of those, how many can no longer be reached. */
  statesLost: number;
  /** Reachable states that are left with no transition. */
  newDeadlocks: number;
  /** Marked states that can no longer be reached. */
  markedLost: number;
  /** Whether it loses more than half of the states, or every marked state. */
  cripples: boolean;
}

/** What a repair does to another property. */
export interface Effect extends Shortfall {
  property: string;
  before: Status;
  after: Status;
  /** Present if that property's secret could occur before, and no longer can. */
  vacuous?: true;
}

export interface Repair {
  /** The property that `edits` make opaque. */
  property: string;
  kind: RepairKind | "mixed";
  edits: RepairEdit[];
  description: string;
  /** Whether it works merely by making the secret unreachable. */
  vacuous: boolean;
  others: Effect[];
  /** Absent if the states could not be counted in time. */
  cost?: RepairCost;
  /** The uncontrollable events that it removes transitions of, if any. */
  uncontrollable?: string[];
}

/** The secrets of one property, taken one by one. Each is a state, a condition or a pair, as the property has it. */
export interface Exposures extends Shortfall {
  property: string;
  /** Each with an observation that gives the property's secret away, and that a run with this secret shows. */
  exposed: { secret: SecretItem; observation: string[] }[];
  /** Those that were left open; `reason` and `limit` say by what. */
  undecided: SecretItem[];
}

export interface Suggestions extends Shortfall {
  /** By property, the least costly first. */
  repairs: Repair[];
  /** False if the search was cut short; `reason` and `limit` then say by what. */
  complete: boolean;
  /** The properties asked about, as they stand without a repair. */
  properties: ({ property: string; status: Status } & Shortfall)[];
  /** Events whose hiding may be a repair, but could not be decided within the budget. */
  undecided: string[];
  /** Uncontrollable events on the leaking runs, whose transitions were left alone. */
  uncontrollable?: string[];
  /** For each property that leaks, every secret that can be exposed. */
  exposures?: Exposures[];
  /** What-if questions asked. */
  trials: number;
}

const KIND_OF_OP = { setObservable: "hide", removeTransition: "remove", addTransition: "decoy" } as const;

export function kindOf(edits: readonly RepairEdit[]): Repair["kind"] {
  return edits.every(({ op }) => op === edits[0].op) ? KIND_OF_OP[edits[0].op] : "mixed";
}

export const describeEdit = (edit: RepairEdit): string => inText(editPhrase(edit, "add a decoy"), quote);

/** What a repair does besides mending its property, a short sentence each. */
export function describeEffects({ vacuous, others, cost, uncontrollable, edits }: Repair): string[] {
  const notes = cost ? describeCost(cost) : [];
  if (!cost && edits.some(({ op }) => op === "removeTransition"))
    notes.push("The states lost were not counted.");
  if (uncontrollable) notes.push(`Removes what is uncontrollable: ${listed(uncontrollable)}.`);
  if (vacuous) notes.push("Only makes the secret unreachable.");
  for (const { property, before, after, vacuous: emptied, ...shortfall } of others) {
    const name = quote(property);
    if (after === "leaky") notes.push(before === "opaque" ? `Breaks ${name}.` : `${name} still leaks.`);
    else if (after !== "opaque")
      notes.push(`The effect on ${name} is unknown: out of ${whatRanOut(shortfall)}.`);
    else if (emptied) notes.push(`Makes the secret of ${name} unreachable.`);
    else notes.push(before === "leaky" ? `Also repairs ${name}.` : `Keeps ${name} opaque.`);
  }
  return notes;
}

/** Nothing for a repair that costs nothing. */
function describeCost({ states, statesLost, newDeadlocks, markedLost, cripples }: RepairCost): string[] {
  const losses = [
    statesLost > 0 && `loses ${figure(statesLost)} of ${counted(states, "reachable state")}`,
    markedLost > 0 && `cuts off ${counted(markedLost, "marked state")}`,
    newDeadlocks > 0 && `makes ${counted(newDeadlocks, "new deadlock")}`,
  ].filter(Boolean);
  return losses.length === 0 ? [] : [`${cripples ? "Cripples the plant: it" : "It"} ${losses.join(", ")}.`];
}
