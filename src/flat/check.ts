import type { Certificate } from "../certificates/certificate.ts";
import type { SavedProof } from "../engine/proof/saved.ts";
import type { Answer } from "../engine/solver.ts";
import type { Property } from "../model/index.ts";
import type { Stats, Verdict } from "../question/index.ts";
import type { ModelChange } from "./shared-graph.ts";

/** Elementary steps between looks at the clock: about a fifth of a millisecond. */
export const TURN = 40_000;

export interface SavedCheck extends SavedProof {
  readonly property: string;
  readonly layers: number;
  readonly strategy: string;
  readonly freshWork: number;
  readonly simulation?: Int32Array;
}

/** For a plant of components: the names in each focus. */
export interface SavedFocuses {
  readonly property: string;
  readonly focuses: readonly (readonly string[])[];
}

/** Keeps one property in step with the model. */
export interface Check {
  readonly property: Property;
  readonly answer: Pick<Answer, "status">;
  readonly decided: boolean;
  readonly bytes: number;
  timeMs: number;
  follow(change: ModelChange, property: Property): void;
  /** Call the result once the model is back at this revision, to have its answer and its figures back too. */
  bookmark(): () => void;
  /** Takes up again what a decided property had to leave out under a smaller budget. */
  allow?(memoryBytes: number): void;
  /** Takes one turn. Once out of memory, it lets go of its tables. */
  run(memoryBytes: number): void;
  /** If `outOfTime`, an undecided property is unknown rather than still being checked. */
  verdict(revision: number, outOfTime: boolean): Verdict;
  stats(): Stats;
  /** The proof of an opaque property. */
  certificate(memoryBytes: number): Certificate;
  save(): SavedCheck | SavedFocuses | undefined;
  /** Whether it could be taken up. The next turns check it against the present model. */
  restore(saved: SavedCheck | SavedFocuses): boolean;
}

/** `found` gives what is known of the property, and otherwise what has run out. */
export function verdictOf(check: Check, revision: number, outOfTime: boolean, found: () => Found): Verdict {
  const isOpen = !check.decided && check.answer.status !== "memory" && !outOfTime;
  const { status = "unknown", ...details } = isOpen ? { status: "checking" as const } : found();
  return { property: check.property.name, revision, status, stats: check.stats(), ...details };
}

type Found = Partial<Verdict>;
