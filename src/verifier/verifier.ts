import type { Certificate } from "../certificates/certificate.ts";
import { Deque } from "../model/deque.ts";
import {
  applyEdits,
  type Batch,
  type CheckedEdit,
  type FullDocument,
  type Model,
  type ModelDocument,
  quote,
  toDocument,
  transact,
  unknownName,
} from "../model/index.ts";
import { copyOfEdit } from "../model/parse.ts";
import { asModel, chooseProperty } from "../model/subject.ts";
import type { PlantMethod } from "../plants/search.ts";
import { ALGORITHMS, type Algorithm, type Status, type Verdict, type Witness } from "../question/index.ts";
import { type Budget, DEFAULT_MEMORY_MB, finish, MAX_MEMORY_BYTES, type Task } from "../work/index.ts";
import { decodeCheckpoint, encodeCheckpoint } from "./checkpoint.ts";
import { Checks } from "./checks.ts";
import { type Cause, History } from "./history.ts";
import type { Semigroup } from "./semigroup.ts";

export interface VerifierOptions {
  /** `auto` by default. */
  algorithm?: Algorithm;
  /** Follow each leak with a search for a shortest observation that leaks. */
  shortestWitness?: boolean;
  /** True by default, but for a page. False keeps every search in JavaScript, as does a lack of WebAssembly. */
  webAssembly?: boolean;
  /** The number of the first revision; 0 by default. */
  revision?: number;
  /** How many past revisions stay readable and can be undone; 1,000 by default. */
  history?: number;
  /** From `checkpoint()`. It is re-checked, never trusted; a bad one is ignored. */
  checkpoint?: Uint8Array;
  /** The budget of the semigroup closure. */
  semigroupMemoryMb?: number;
  /** @internal For tests of each method alone. */
  methods?: readonly PlantMethod[];
}

/** An accepted batch. */
export interface Change {
  readonly revision: number;
  /** The primitive edits that took effect. */
  readonly edits: readonly CheckedEdit[];
  readonly inverse: readonly CheckedEdit[];
}

/** A verdict as we give it: `status === "leaky"` tells the compiler that there is a `witness`. */
export type NarrowVerdict<V extends Verdict = Verdict> = V &
  ({ status: "leaky"; witness: Witness } | { status: Exclude<Status, "leaky"> });

/** There, compiling may break a Content Security Policy, which is reported even if the error is caught. */
const IS_PAGE = "SecurityPolicyViolationEvent" in globalThis;
const DEFAULT_HISTORY = 1000;

function amount(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined) return fallback;
  if (typeof value === "number" && value >= 0) return value;
  throw new RangeError(`${name} must be a number that is not negative`);
}

const timeOf = (budget: Budget) => amount("timeMs", budget.timeMs, Number.POSITIVE_INFINITY);
const bytesOf = (budget: Budget) =>
  Math.min(amount("memoryMb", budget.memoryMb, DEFAULT_MEMORY_MB) * 2 ** 20, MAX_MEMORY_BYTES);

/** A model, its recent revisions, and the proofs of its properties, which survive edits. */
export class Verifier {
  /** Whether the checkpoint given was of use. */
  readonly restored: boolean;
  private present: { model: Model; revision: number };
  private readonly past: Deque<Model>;
  private readonly history: History<readonly CheckedEdit[]>;
  private readonly listeners = new Set<() => void>();
  private derived: Checks | undefined;

  /** Validates and indexes; searches nothing. Throws a `ModelError` for a bad document. */
  constructor(
    document: ModelDocument | Model = {},
    private readonly options: VerifierOptions = {},
  ) {
    if (!ALGORITHMS.includes(options.algorithm ?? "auto")) {
      throw unknownName(["algorithm"], "algorithm", String(options.algorithm), ALGORITHMS);
    }
    const saved = options.checkpoint && decodeCheckpoint(options.checkpoint);
    this.options = { ...options, checkpoint: undefined };
    const model = asModel(document, saved?.numbering);
    const kept = { maxLength: amount("history", options.history, DEFAULT_HISTORY) };
    this.present = { model, revision: amount("revision", options.revision, 0) };
    this.past = new Deque(kept);
    this.history = new History(kept);
    // A model is valid already, and is indexed when it is first searched.
    const checks = model === document ? undefined : this.checks;
    this.restored = saved !== undefined && checks?.restore(saved) === true;
  }

  get revision(): number {
    return this.present.revision;
  }

  get model(): Model {
    return this.present.model;
  }

  /**
   * The closure of the present revision. Ask for it anew after an edit rather than keeping it. That of a plant of
   * components needs its parallel composition, and throws a `ModelError` if that is too large.
   */
  get semigroup(): Semigroup {
    return this.checks.wholeSemigroup;
  }

  get canUndo(): boolean {
    return this.history.undo.length > 0;
  }

  get canRedo(): boolean {
    return this.history.redo.length > 0;
  }

  /** @internal For tests that inspect the proofs. */
  get checks(): Checks {
    const {
      algorithm = "auto",
      shortestWitness = false,
      webAssembly = !IS_PAGE,
      semigroupMemoryMb,
      methods,
    } = this.options;
    this.derived ??= new Checks(
      this.model,
      { algorithm, shortestWitness, webAssembly, methods },
      semigroupMemoryMb,
    );
    return this.derived;
  }

  /** Throws a `RangeError` for a revision that is not kept. */
  document(revision = this.revision): FullDocument {
    const back = this.revision - revision;
    const model = back > 0 ? this.past.at(-back) : back === 0 && this.model;
    if (model) return toDocument(model);
    const oldest = this.revision - this.past.length;
    throw new RangeError(`revision ${revision} is not kept; revisions ${oldest} to ${this.revision} are`);
  }

  /** Makes one revision of an edit or a batch, without searching. A bad batch throws and changes nothing. */
  apply(batch: Batch): Change {
    return this.commit("edit", batch);
  }

  /** Takes back the last batch that changed something, as a new revision. */
  undo(): Change | undefined {
    return this.replay("undo");
  }

  redo(): Change | undefined {
    return this.replay("redo");
  }

  /** The verdicts, in property order. What the budget leaves `unknown`, a later call resumes. */
  settle(budget: Budget = {}): NarrowVerdict[] {
    return finish(this.settling(budget));
  }

  /** @internal `settle` as a task. The verifier must be left alone until it has ended. */
  *settling(budget: Budget): Task<NarrowVerdict[]> {
    yield* this.checks.work(timeOf(budget), bytesOf(budget));
    return this.verdicts(true);
  }

  /**
   * Works for one slice of time. Unfinished properties are `checking`, until the revision has used up the
   * budget's time.
   */
  advance(sliceMs: number, budget: Budget = {}): NarrowVerdict[] {
    const { checks } = this;
    const timeLeft = () => checks.list.reduce((left, check) => left - check.timeMs, timeOf(budget));
    finish(checks.work(Math.min(sliceMs, timeLeft()), bytesOf(budget)));
    return this.verdicts(timeLeft() <= 0);
  }

  /** The verdicts that a batch would give, under the revision it would make. Commits nothing. */
  whatIf(batch: Batch, budget: Budget = {}): NarrowVerdict[] {
    return finish(this.trying(batch, budget));
  }

  /** @internal `whatIf` as a task, likewise. */
  *trying(batch: Batch, budget: Budget): Task<NarrowVerdict[]> {
    const [timeMs, memoryBytes] = [timeOf(budget), bytesOf(budget)];
    const { before, after, touchedStates } = transact(this.model, batch);
    const { checks } = this;
    // Dropped for the while, so that a failure half-way leaves nothing behind that is out of step.
    this.derived = undefined;
    const earlier = checks.list.map((check) => check.bookmark());
    checks.follow(after, touchedStates, true);
    try {
      yield* checks.work(timeMs, memoryBytes);
      return checks.list.map((check) => check.verdict(this.revision + 1, true) as NarrowVerdict);
    } finally {
      checks.follow(before, touchedStates);
      for (const returnTo of earlier) returnTo();
      this.derived = checks;
    }
  }

  /** The proof of an opaque property, for `checkCertificate`. The name may be left out if there is only one. */
  certificate(property?: string, budget: Budget = {}): Certificate {
    const chosen = chooseProperty(this.model, property);
    const { name } = chosen;
    const check = this.checks.list[this.model.properties.indexOf(chosen)];
    if (!check.decided) this.settle(budget);
    const { status } = check.verdict(this.revision, true);
    if (status !== "opaque")
      throw new Error(`property ${quote(name)} is ${status}, so it has no certificate`);
    return check.certificate(bytesOf(budget));
  }

  /** The proofs and the closure as they stand, finished or not. */
  checkpoint(): Uint8Array {
    return encodeCheckpoint(this.checks.save());
  }

  /** Gives up the proofs and the closure, to free their memory. The next search begins from nothing. */
  release(): void {
    this.derived = undefined;
  }

  /** @internal Calls `listener` after each revision, whoever made it, until the result is called. */
  onRevision(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private commit(cause: Cause, batch: Batch): Change {
    const { before, after, edits, inverse, touchedStates } = applyEdits(this.model, batch);
    const { derived } = this;
    const revision = this.revision + 1;
    this.derived = undefined;
    this.past.push(before);
    this.present = { model: after, revision };
    this.history.record(cause, edits, inverse);
    try {
      if (derived && after.stateNames.sharesIdsWith(before.stateNames)) {
        derived.follow(after, touchedStates);
        this.derived = derived;
      }
    } finally {
      // Last, since a listener may search and edit at once.
      for (const listener of this.listeners) listener();
    }
    if (this.options.history === 0) return { revision, edits, inverse };
    // The history holds the inverse, and the caller may change what it gets. A long property is copied when read.
    return { revision, edits, inverse: inverse.map(copyOfEdit) };
  }

  private replay(cause: "undo" | "redo"): Change | undefined {
    const batch = this.history[cause].at(-1);
    return batch && this.commit(cause, batch);
  }

  private verdicts(outOfTime: boolean): NarrowVerdict[] {
    const { list, semigroup, isFlat } = this.checks;
    if (isFlat && list.every((check) => check.decided)) semigroup.nudge();
    return list.map((check) => {
      const verdict = check.verdict(this.revision, outOfTime);
      if (isFlat) verdict.semigroup = semigroup.progress;
      return verdict as NarrowVerdict;
    });
  }
}
