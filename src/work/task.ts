import type { Meter } from "./meter.ts";

/**
 * Long work. It yields wherever it may be paused, and may yield the bytes that it is about to hold. Once its budget
 * is spent, an `OutOfBudget` is thrown into it there. It is cancelled by not being resumed.
 */
export type Task<T> = Generator<number | undefined, T, void>;

/** When work is broken off. Tests lower these, so that it happens to small plants too. */
export const THRESHOLDS = {
  turnSteps: 6000,
  /** What an operation on diagrams may overrun its turn by, for each turn that it has had. */
  overdraftSteps: 5000,
  /** A plant may have more levels than the call stack has room for. */
  callDepth: 1200,
  /** Smaller tables are not worth collecting. */
  garbageBytes: 48 * 2 ** 20,
  /** An observer with leaks is first tried against the plant at this size, and whenever it has grown fourfold. */
  firstTrialStates: 512,
};

/** Runs a task for about `sliceMs` within the budget of its meter, and at least until it next yields. */
export function runSlice<T>(task: Task<T>, meter: Meter, sliceMs: number): IteratorResult<unknown, T> {
  let now = performance.now();
  for (const end = now + sliceMs; ; ) {
    if (meter.left <= 0) meter.left = THRESHOLDS.turnSteps;
    const overrun = meter.overrun(now);
    meter.yielded = undefined;
    const result = overrun ? task.throw(overrun) : task.next();
    if (result.done) return result;
    meter.yielded = result.value ?? 0;
    now = performance.now();
    if (now >= end) return result;
  }
}

const PROGRESS_MS = 100;

/** Runs a task to its end. With a meter it keeps to that budget, and `onProgress` is called ten times a second. */
export function finish<T>(
  task: Task<T>,
  meter?: Meter,
  onProgress?: (progress: Meter["progress"]) => void,
): T {
  for (;;) {
    const result = meter ? runSlice(task, meter, PROGRESS_MS) : task.next();
    if (result.done) return result.value;
    if (meter) onProgress?.(meter.progress);
  }
}

/** Work that need not be paused, where a task is wanted. */
// biome-ignore lint/correctness/useYield: it never pauses
export function* atOnce<T>(work: () => T): Task<T> {
  return work();
}
