import type { Graph } from "../engine/graph.ts";
import { Closure } from "../engine/semigroup/closure.ts";
import { newCounters, type SemigroupCounters } from "../engine/semigroup/meter.ts";
import { elementOfWord, type Rows } from "../engine/semigroup/relations.ts";
import { LeakScan } from "../engine/semigroup/trellis.ts";
import {
  allEventNames,
  eventId,
  eventName,
  exactName,
  type Model,
  ModelError,
  type Name,
  type Pair,
  quote,
  seenName,
  stateIds,
  stateName,
  unknownName,
} from "../model/index.ts";
import {
  type ArcChanges,
  eventOfLabel,
  labelOfEvent,
  type Question,
  type SemigroupProgress,
  seenLabels,
} from "../question/index.ts";
import type { Budget } from "../work/index.ts";

export type { SemigroupCounters };

export interface SemigroupOptions {
  /** By default 64 for work in idle time, and 768 once `enumerate` or `elements` has been called. */
  memoryMb?: number;
}

export interface SemigroupElement {
  /** A shortest observation that has this element. */
  word: string[];
  /** The starts and ends of the runs that show the observation. */
  pairs: Pair[];
}

export interface EnumerationResult extends SemigroupProgress {
  /** Present when incomplete: the budget that ran out. */
  reason?: "time" | "memory";
}

const IDLE_MEMORY_MB = 64;
const REQUESTED_MEMORY_MB = 768;
/** Steps between two looks at the clock. */
const CLOCK_STRIDE = 8192;
const SMALL_MODEL = { steps: 1024, states: 32, events: 32, transitions: 128 };

/** Whether two revisions have the same states. It reads only the pages that they do not share. */
const sameStates = (one: Model, other: Model): boolean =>
  one.stateCount === other.stateCount &&
  one.states.every(
    (page, at) =>
      page === other.states[at] || page.every((state, slot) => !state || other.states[at]?.[slot]),
  );

/**
 * The semigroup of the model's observations, that of the empty one included: all that an attacker can come to
 * know about where a run began and where it is. It follows the model's edits, and works only when asked to.
 */
export class Semigroup {
  private closure: Closure | undefined;
  /** The revision that the closure is of; any revision with the same semigroup would do. */
  private closureModel: Model | undefined;
  private memoryMb: number | undefined;
  private scans = new WeakMap<Question, LeakScan>();

  constructor(
    private model: Model,
    private readonly graph: () => Graph,
    options: SemigroupOptions = {},
  ) {
    this.memoryMb = options.memoryMb;
  }

  /** What is known of the present revision, without any work. */
  get progress(): SemigroupProgress {
    const closure = this.closureModel === this.model ? this.closure : undefined;
    return { size: closure?.size ?? 0, complete: closure?.complete ?? false };
  }

  get counters(): SemigroupCounters {
    return { ...(this.closure?.meter.counters ?? newCounters()) };
  }

  get bytes(): number {
    return this.closure?.bytes ?? 0;
  }

  /** @deprecated For the verifier alone. Takes note of a revision. The graph has already changed. */
  update(model: Model, changes: ArcChanges): void {
    const before = this.model;
    this.model = model;
    this.closure?.noteChanges(changes);
    if (this.closureModel !== before || changes.added.length + changes.removed.length > 0) return;
    if (model.events === before.events && sameStates(before, model)) this.closureModel = model;
  }

  /** Works for about `sliceMs`. True if there is nothing more to do: it is complete, or past its budget. */
  advance(sliceMs: number): boolean {
    const closure = this.presentClosure();
    const deadline = performance.now() + sliceMs;
    while (closure.run(CLOCK_STRIDE)) if (performance.now() >= deadline) return false;
    return true;
  }

  /** @deprecated For the verifier alone. A fixed few steps, which complete the closure of a small model. On other models it does nothing. */
  nudge(): void {
    const { stateCount, eventCount, transitionCount } = this.model;
    if (
      stateCount > SMALL_MODEL.states ||
      eventCount > SMALL_MODEL.events ||
      transitionCount > SMALL_MODEL.transitions
    )
      return;
    this.presentClosure().run(SMALL_MODEL.steps);
  }

  /** Completes the closure if the budget allows. A later call goes on from there, and `memoryMb` stays set. */
  enumerate({ timeMs = Number.POSITIVE_INFINITY, memoryMb }: Budget = {}): EnumerationResult {
    this.allow(memoryMb);
    const stopped = this.advance(timeMs);
    const { progress } = this;
    return progress.complete ? progress : { ...progress, reason: stopped ? "memory" : "time" };
  }

  /** By length of word, enumerating only as far as it is read. Throws on reaching the end of the budget. */
  *elements({ memoryMb }: Pick<Budget, "memoryMb"> = {}): Generator<SemigroupElement, void, void> {
    const { model } = this;
    this.allow(memoryMb);
    for (let index = 0, canGoOn = true; ; ) {
      if (this.model !== model) throw new Error("the model was edited while its elements were being read");
      const closure = this.presentClosure();
      const { enumeration } = closure;
      if (enumeration && index < enumeration.size) {
        const word = enumeration.wordAt(index).map((label) => eventName(model, eventOfLabel(label)));
        yield { word, pairs: this.named(enumeration.rowsAt(index++)) };
      } else if (enumeration?.complete) return;
      else if (canGoOn)
        canGoOn = closure.run(CLOCK_STRIDE, "words") || closure.enumeration?.complete === true;
      else throw new Error(`the semigroup is incomplete: it does not fit in ${this.memoryMb} MB`);
    }
  }

  /** The pairs of start and end that the attacker thinks possible after `observation`. It needs no closure. */
  elementOf(observation: readonly Name[]): Pair[] {
    const { model } = this;
    const seen = new Set(seenLabels(model));
    const word = observation.map(exactName).map((name, at) => {
      const label = labelOfEvent(model.eventNames.find(name));
      if (seen.has(label)) return label;
      if (eventId(model, name) < 0)
        throw unknownName(["observation", at], "event", name, allEventNames(model));
      const shown = seenName(model, name);
      const how = shown === undefined ? "unobservable" : `observed as ${quote(shown)}`;
      throw new ModelError(["observation", at], `the event ${quote(name)} is ${how}`);
    });
    return this.named(elementOfWord(this.graph(), stateIds(model), word));
  }

  /**
   * Answers a question of one layer from a complete closure: "opaque", or a leaking word as
   * labels. Undefined if the closure is incomplete, or after about `work` steps; asking again
   * goes on from there.
   * @deprecated For the verifier alone.
   */
  decide(question: Question, work = Number.POSITIVE_INFINITY): number[] | "opaque" | undefined {
    const { closure } = this;
    if (!closure || !this.progress.complete || question.monitor.layers !== 1) return undefined;
    const scan = this.scans.get(question) ?? new LeakScan(closure, question);
    this.scans.set(question, scan);
    return scan.run(work);
  }

  /** @deprecated For the verifier alone. For a checkpoint. Empty if the closure is incomplete or large. */
  save(): Int32Array[] {
    return this.closure?.save() ?? [];
  }

  /** @deprecated For the verifier alone. Takes over a saved closure of this or another revision, to be re-checked. False if it is of no use. */
  restore(saved: readonly Int32Array[]): boolean {
    const closure = new Closure(this.graph());
    if (!closure.restore(saved)) return false;
    [this.closure, this.closureModel] = [closure, undefined];
    return true;
  }

  private allow(memoryMb: number | undefined): void {
    if (memoryMb !== undefined && !(memoryMb >= 0))
      throw new RangeError("memoryMb must be a number that is not negative");
    this.memoryMb = memoryMb ?? this.memoryMb ?? REQUESTED_MEMORY_MB;
  }

  private presentClosure(): Closure {
    const { model } = this;
    this.closure ??= new Closure(this.graph());
    this.closure.byteLimit = (this.memoryMb ?? IDLE_MEMORY_MB) * 2 ** 20;
    if (this.closureModel !== model) {
      this.closure.setScope({ starts: stateIds(model), labels: seenLabels(model) });
      this.closureModel = model;
      this.scans = new WeakMap();
    }
    return this.closure;
  }

  private named(rows: Rows): Pair[] {
    const name = (state: number) => stateName(this.model, state);
    return rows.flatMap(({ start, ends }) => ends.map((end): Pair => [name(start), name(end)]));
  }
}
