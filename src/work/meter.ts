import { type Budget, DEFAULT_MAX_STATES, DEFAULT_MEMORY_MB, OutOfBudget, shortageOf } from "./limits.ts";
import type { Task } from "./task.ts";

/** Tables of plain objects live on the JavaScript heap, which ends the process when it is full. */
const MAX_HEAP_BYTES = 1536 * 2 ** 20;

/** How far a piece of work has come. */
export interface Progress {
  stage: "exploring" | "solving" | "verifying";
  timeMs: number;
  /** The attacker's estimates met so far; for hiding and repairs, the changes tried. */
  explored: number;
  /** Hiding: the cost of the best set so far. */
  best?: number;
}

/** The work done on a plant since its revision began. */
export class PlantCounters {
  composed = 0;
  refinements = 0;
  replays = 0;
  diagramSteps = 0;
  obligations = 0;
  reopened = 0;
  successors = 0;
  nodesCreated = 0;
  nodesRetired = 0;
  freshSearches = 0;
}

/** The budget of one piece of work, what it has used of it, and how far it has come. */
export class Meter {
  /** Steps left in the present turn, for work that is too fine to yield after each. A step takes about 0.3 µs. */
  left = 0;
  byteLimit = Number.POSITIVE_INFINITY;
  /** The limit on any parallel composition that is built. */
  maxStates = DEFAULT_MAX_STATES;
  /** The time for each piece of work that would only make a good answer better. */
  spareMs = 0;
  /** What the task has just yielded; undefined unless it is paused. */
  yielded: number | undefined;
  counters = new PlantCounters();
  stage: Progress["stage"] = "exploring";
  explored = 0;
  best: number | undefined;
  private heapLimit = Number.POSITIVE_INFINITY;
  private started = 0;
  private deadline = Number.POSITIVE_INFINITY;
  private readonly tables = new Set<{ readonly bytes: number }>();

  /** Without a budget there is no limit. */
  constructor(budget?: Budget & { maxStates?: number }) {
    if (budget) this.allow(budget);
  }

  get timeLeft(): number {
    return Math.max(0, this.deadline - performance.now());
  }

  get memoryMb(): number {
    return this.byteLimit / 2 ** 20;
  }

  /** The memory of the tables that it is `holding`. */
  get bytes(): number {
    let bytes = 0;
    for (const table of this.tables) bytes += table.bytes;
    return bytes;
  }

  get progress(): Progress {
    const { stage, explored, best } = this;
    const timeMs = Math.round(performance.now() - this.started);
    return { stage, timeMs, explored, ...(best !== undefined && { best }) };
  }

  /** Sets the budget, whose time counts from now. */
  allow({
    timeMs = Infinity,
    memoryMb = DEFAULT_MEMORY_MB,
    maxStates,
  }: Budget & { maxStates?: number }): this {
    this.started = performance.now();
    this.deadline = this.started + timeMs;
    this.byteLimit = memoryMb * 2 ** 20;
    this.heapLimit = MAX_HEAP_BYTES;
    this.maxStates = maxStates ?? DEFAULT_MAX_STATES;
    this.spareMs = Math.max(1000, timeMs / 60);
    this.yielded = undefined;
    return this;
  }

  /** Why a paused task may not go on. */
  overrun(now: number): OutOfBudget | undefined {
    const { yielded } = this;
    if (yielded === undefined) return undefined;
    if (now >= this.deadline) return new OutOfBudget("time");
    if (yielded + this.bytes > this.heapLimit && yielded > 0) return new OutOfBudget("memory", "tables");
    return yielded + this.bytes > this.byteLimit ? new OutOfBudget("memory") : undefined;
  }

  /** Counts the memory of `table` for as long as `task` runs. */
  *holding<T>(table: { readonly bytes: number }, task: Task<T>): Task<T> {
    this.tables.add(table);
    try {
      return yield* task;
    } finally {
      this.tables.delete(table);
    }
  }

  /** Does work that can be done without. If it takes over `timeMs`, or too much room, gives the error instead. */
  *attempt<T>(timeMs: number, task: Task<T>): Task<T | OutOfBudget> {
    const { deadline } = this;
    this.deadline = Math.min(deadline, performance.now() + timeMs);
    try {
      return yield* task;
    } catch (error) {
      if (error instanceof OutOfBudget) return error;
      return new OutOfBudget("memory", shortageOf(0, error).limit);
    } finally {
      this.deadline = deadline;
    }
  }
}
