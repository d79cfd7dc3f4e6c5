import type { Focus } from "../components/network.ts";
import type { PlantQuestion } from "../components/question.ts";
import type { SolverOptions } from "../engine/solver.ts";
import { hasSteps } from "../model/index.ts";
import {
  easiestToLift,
  Meter,
  PlantCounters,
  runSlice,
  type Shortage,
  shortageOf,
  THRESHOLDS,
} from "../work/index.ts";
import type { Task } from "../work/task.ts";
import { ComposedFocus, decideByObserver, type FocusProof, type Leak, type Outcome } from "./methods.ts";

export type PlantMethod = "focus" | "focus-diagrams" | "diagrams";

/** A method at work, and the steps that it has taken. */
class Job<T> {
  meter = new Meter();
  spent = 0;
  private task: Task<T> | undefined;

  constructor(private readonly start: (meter: Meter) => Task<T>) {}

  /** Lets go of its tables. */
  drop(): void {
    this.task = undefined;
    this.meter = new Meter();
  }

  /** Takes one turn of about two milliseconds. */
  turn(): IteratorResult<unknown, T> {
    this.meter.left = THRESHOLDS.turnSteps;
    this.task ??= this.start(this.meter);
    const outcome = runSlice(this.task, this.meter, 0);
    this.spent += THRESHOLDS.turnSteps - this.meter.left;
    return outcome;
  }
}

/** Terms of the secret that are proved together: those within a seed. */
interface Part {
  readonly seed: readonly string[];
  readonly composed: ComposedFocus;
  /** How far the observer's focus has been widened. */
  observed: readonly string[];
  proof: FocusProof | undefined;
}

/** A job that may settle a part, and the steps that it has taken in that part's turns, or is behind by. */
interface Contender {
  readonly job: Job<Outcome>;
  spent: number;
}

/** A part that is being worked on. */
interface Attempt {
  readonly part: Part;
  readonly contenders: Contender[];
  spent: number;
}

/** A composed focus gets this many steps alone, since its proof rests on the fewest components and follows edits. */
const HEAD_START = 60_000;
/** If its components have more tuples of states than this, it begins behind instead. */
const MAX_TUPLES_AHEAD = 10_000_000;
/** Each attempt may hold tables of the whole plant, so the nth begins only once the others have had n times this. */
const STEPS_BEFORE_NEXT_PART = 100_000;
const OBSERVER_STATE_BYTES = 300;

/** Gives turns to the methods until each part of the secret is proved, or one leaks. Proofs are kept across edits. */
export class PlantSearch {
  counters = new PlantCounters();
  memoryBytes = Number.POSITIVE_INFINITY;
  /** Why the last `decide` or `alone` had no result, if that was for want of room. */
  shortage: Shortage | undefined;
  private readonly givenUp = new WeakMap<Job<unknown>, Shortage>();
  private parts: Part[] = [];
  private partsOf: PlantQuestion["terms"] | undefined;
  /** Each with the focus that it composes, if any. */
  private readonly running = new Map<Job<unknown>, ComposedFocus | undefined>();

  constructor(
    private readonly methods: readonly PlantMethod[],
    private readonly options: SolverOptions,
  ) {}

  /** Each once. */
  get proofs(): FocusProof[] {
    return [...new Set(this.parts.map(({ proof }) => proof))].filter((proof) => proof !== undefined);
  }

  get openParts(): number {
    return this.parts.reduce((count, { proof }) => count + Number(!proof), 0);
  }

  get bytes(): number {
    let bytes = 0;
    for (const { composed, proof } of this.parts) {
      bytes +=
        composed.bytes + (proof?.strategy === "focus" ? 0 : OBSERVER_STATE_BYTES * (proof?.nodes ?? 0));
    }
    for (const job of this.running.keys()) bytes += job.meter.bytes;
    return bytes;
  }

  /** Drops the proofs that rest on these components, or all. Products and their flat proofs are kept. */
  reopen(touched: Focus | undefined): void {
    this.running.clear();
    for (const part of this.parts) {
      if (part.proof && (!touched || overlap(part.proof.restsOn, touched))) part.proof = undefined;
    }
  }

  /** For each part, the focus that proved it or that it has got to. */
  focuses(question: PlantQuestion): (readonly string[])[] {
    return this.parts.map(({ proof, composed }) => (proof ? question.namesOf(proof.focus) : composed.names));
  }

  /** Starts each part from the focus that it had in `focuses`. */
  startFrom(question: PlantQuestion, focuses: readonly (readonly string[])[]): void {
    this.split(question);
    this.parts.forEach((part, at) => {
      const names = [...new Set([...part.seed, ...(focuses[at] ?? [])])];
      part.observed = names;
      if (names.length < question.network.alphabets.length) part.composed.restart(names);
    });
  }

  /** Yields after each turn. */
  *decide(question: PlantQuestion): Task<Leak | "opaque" | "memory"> {
    this.split(question);
    const waiting = this.parts.filter(({ proof }) => !proof).reverse();
    const whole = waiting.length > 0 ? this.wholeJob(question) : undefined;
    const attempts = new Set<Attempt>();
    const ended: Attempt[] = [];
    while (attempts.size + waiting.length > 0) {
      const attempt = leastSpent([...attempts]);
      if (waiting.length > 0 && (!attempt || attempt.spent >= STEPS_BEFORE_NEXT_PART * attempts.size)) {
        const part = waiting.pop() as Part;
        if (!part.proof)
          attempts.add({ part, contenders: this.contendersFor(question, part, whole), spent: 0 });
        continue;
      }
      const { part, contenders } = attempt as Attempt;
      const contender = part.proof
        ? undefined
        : leastSpent(contenders.filter(({ job }) => this.running.has(job)));
      if (!contender) {
        for (const { job } of contenders) if (job !== whole) this.running.delete(job);
        attempts.delete(attempt as Attempt);
        if (!part.proof) ended.push(attempt as Attempt);
        continue;
      }
      const before = contender.job.spent;
      const outcome = this.turn(contender.job);
      for (const account of [contender, attempt as Attempt]) account.spent += contender.job.spent - before;
      if (outcome && "run" in outcome) {
        this.running.clear();
        return outcome;
      }
      if (outcome) this.record(question, part, outcome);
      yield;
    }
    this.running.clear();
    const failed = ended.flatMap(({ part, contenders }) => (part.proof ? [] : contenders));
    const shortages = failed.flatMap(({ job }) => this.givenUp.get(job) ?? []);
    this.shortage = easiestToLift(shortages.sort((one, other) => one.bytes - other.bytes));
    return this.openParts === 0 ? "opaque" : "memory";
  }

  /** Runs one task alone, yielding after each turn. Undefined if it outgrows the memory, or `maxSteps`. */
  *alone<T>(task: (meter: Meter) => Task<T>, maxSteps = Number.POSITIVE_INFINITY): Task<T | undefined> {
    const job = new Job(task);
    this.running.set(job, undefined);
    for (;;) {
      const result = this.turn(job);
      if (!this.running.has(job) || job.spent > maxSteps) {
        this.running.delete(job);
        this.shortage = this.givenUp.get(job);
        return result;
      }
      yield;
    }
  }

  /** Keeps the parts whose seed is as it was. */
  private split(question: PlantQuestion): void {
    if (this.partsOf === question.terms) return;
    this.partsOf = question.terms;
    const old = new Map(this.parts.map((part) => [JSON.stringify(part.seed), part]));
    this.parts = question.terms.seeds().map((focus) => {
      const seed = question.namesOf(focus);
      const fresh = () => ({
        seed,
        composed: new ComposedFocus(seed, this.options),
        observed: seed,
        proof: undefined,
      });
      return old.get(JSON.stringify(seed)) ?? fresh();
    });
  }

  private contendersFor(question: PlantQuestion, part: Part, whole: Job<Outcome> | undefined): Contender[] {
    const { composed, seed } = part;
    const contenders: Contender[] = [];
    if (this.methods.includes("focus")) {
      const job = new Job((meter) => composed.decide(question, meter));
      const { components } = question.network.plant;
      const sizes = [...question.focusOf(seed)].map((at) => components[at].model.stateCount);
      const tuples = sizes.reduce((count, size) => count * size, 1);
      contenders.push({ job, spent: tuples > MAX_TUPLES_AHEAD ? 4 * HEAD_START : 0 });
      this.running.set(job, composed);
    }
    // A step notion counts periods, which the observer of a focus cannot. Of all components, it is the whole job again.
    const hasNoUse =
      hasSteps(question.property) ||
      (whole && question.terms.ties && seed.length === question.network.alphabets.length);
    if (this.methods.includes("focus-diagrams") && !hasNoUse) {
      const widened = (focus: Focus) => {
        part.observed = question.namesOf(focus);
        return focus.size < question.network.alphabets.length || !whole;
      };
      const job = new Job((meter) =>
        decideByObserver(question, question.focusOf(part.observed), meter, widened),
      );
      contenders.push({ job, spent: HEAD_START });
      this.running.set(job, undefined);
    }
    return whole ? [...contenders, { job: whole, spent: HEAD_START }] : contenders;
  }

  /** The observer of the whole plant, which would settle all parts at once. */
  private wholeJob(question: PlantQuestion): Job<Outcome> | undefined {
    if (!this.methods.includes("diagrams")) return undefined;
    const job = new Job((meter) => decideByObserver(question, question.network.everyone, meter));
    this.running.set(job, undefined);
    return job;
  }

  /** Gives the proof to each open part that it covers. */
  private record(question: PlantQuestion, part: Part, proof: FocusProof): void {
    const covers = ({ seed }: Part) =>
      [...question.focusOf(seed)].every((component) => proof.focus.has(component));
    const isOwn = proof.focus.size === part.seed.length && proof.strategy !== "diagrams";
    const covered = isOwn ? [part] : this.parts.filter((other) => !other.proof && covers(other));
    for (const other of covered) {
      other.proof = proof;
      if (other !== part || proof.strategy !== "focus") other.composed.reset();
    }
  }

  /** The result, once the job has ended. A job that is no longer running has ended or been given up. */
  private turn<T>(job: Job<T>): T | undefined {
    job.meter.counters = this.counters;
    job.meter.byteLimit = this.memoryBytes;
    try {
      const { done, value } = job.turn();
      if (done) this.running.delete(job);
      if (done) return value;
    } catch (error) {
      this.giveUp(job, error);
    }
    while (this.running.size > 0 && this.bytes > this.memoryBytes) {
      const bytesOf = (other: Job<unknown>) => other.meter.bytes + (this.running.get(other)?.bytes ?? 0);
      this.giveUp(
        [...this.running.keys()].reduce((most, other) => (bytesOf(other) > bytesOf(most) ? other : most)),
      );
    }
    return undefined;
  }

  private giveUp(job: Job<unknown>, error?: unknown): void {
    this.givenUp.set(job, shortageOf(this.memoryBytes, error));
    this.running.get(job)?.reset();
    this.running.delete(job);
    job.drop();
  }
}

function leastSpent<T extends { readonly spent: number }>(accounts: readonly T[]): T | undefined {
  return accounts.reduce((least, other) => (other.spent < least.spent ? other : least), accounts[0]);
}

function overlap(one: Focus, other: Focus): boolean {
  const [fewer, more] = one.size < other.size ? [one, other] : [other, one];
  for (const component of fewer) if (more.has(component)) return true;
  return false;
}
