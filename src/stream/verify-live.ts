import {
  Observable,
  type OperatorFunction,
  type SchedulerLike,
  type Subscriber,
  type Subscription,
} from "rxjs";
import { Deque } from "../model/deque.ts";
import type { Status } from "../question/index.ts";
import type { NarrowVerdict, Verifier } from "../verifier/verifier.ts";
import type { Budget } from "../work/index.ts";
import { eventLoopScheduler } from "./schedulers.ts";

export interface LiveOptions {
  /** For each revision. A function is asked before each slice. */
  budget?: Budget | (() => Budget);
  /** Finish every revision before taking the next input, rather than letting a newer one take over. */
  everyRevision?: boolean;
  /** Past this many waiting inputs the oldest are applied at once; with `everyRevision` the stream fails. */
  maxQueued?: number;
  /** Runs the slices and tells the time. */
  scheduler?: SchedulerLike;
  /** Runs the slices of a search that has outlasted `patienceMs`, so that quick ones need not wait for it. */
  slowScheduler?: SchedulerLike;
  sliceMs?: number;
  /** How long a search may go on before a newer revision takes over. It always gets one slice. */
  patienceMs?: number;
  /** Once an input has waited this long, all that wait are applied together. */
  maxWaitMs?: number;
  /** When a long search first reports its progress, and how often after that. */
  firstProgressMs?: number;
  progressMs?: number;
  /** Whenever this emits, all waiting inputs are applied at once. */
  catchUp?: Observable<unknown>;
}

/** What a slice of search has found. */
export interface Report {
  readonly type: "report";
  readonly revision: number;
  /** One for each property. */
  readonly verdicts: NarrowVerdict[];
  /** The final verdicts not reported before, and those still `checking` if progress is due. */
  readonly fresh: NarrowVerdict[];
  /** No verdict is `checking`, so this is the revision's last report. */
  readonly settled: boolean;
}

/** Applies inputs to the verifier, in order. What it yields is emitted. */
export type Apply<Input, Event> = (inputs: Input[]) => Iterable<Event>;

const MAX_QUEUED = 10_000;
const MAX_QUEUED_FOR_EVERY_REVISION = 1_000_000;
/** Inputs applied between two looks at the clock. */
const INPUTS_AT_ONCE = 64;

/**
 * The one loop from edits to verdicts, which the library, the commands and the server all run. Inputs wait in a
 * queue until `apply` is given them. In between, the verifier's present revision is searched in slices, whoever
 * made it. The stream ends as its source does, once that revision has its verdicts.
 */
export function verifyLive<Input, Event = never>(
  verifier: Verifier,
  apply: Apply<Input, Event>,
  options: LiveOptions = {},
): OperatorFunction<Input, Event | Report> {
  return (inputs) =>
    new Observable((subscriber) => {
      const loop = new Loop(verifier, apply, options, subscriber);
      subscriber.add(verifier.onRevision(() => loop.beginRevision()));
      subscriber.add(options.catchUp?.subscribe(() => loop.catchUp()));
      subscriber.add(() => loop.stop());
      loop.beginRevision();
      return inputs.subscribe({
        next: (input) => loop.enqueue(input),
        error: (error: unknown) => loop.endWith(() => subscriber.error(error)),
        complete: () => loop.endWith(() => subscriber.complete()),
      });
    });
}

class Loop<Input, Event> {
  private readonly scheduler: SchedulerLike;
  private readonly sliceMs: number;
  private readonly queue = new Deque<{ input: Input; since: number }>();
  /** How many of the waiting inputs are to be applied before the next search. */
  private due = 0;
  private applying = false;
  /** Of the present revision: not searched yet, unfinished after a slice, or reported in full. */
  private phase: "new" | "searching" | "settled" = "settled";
  private readonly reported = new Map<string, Status>();
  private beganAt = 0;
  private progressAt = 0;
  private next: { on: SchedulerLike; action?: Subscription } | undefined;
  private end: (() => void) | undefined;

  constructor(
    private readonly verifier: Verifier,
    private readonly apply: Apply<Input, Event>,
    private readonly options: LiveOptions,
    private readonly subscriber: Subscriber<Event | Report>,
  ) {
    this.scheduler = options.scheduler ?? eventLoopScheduler;
    this.sliceMs = options.sliceMs ?? 8;
  }

  beginRevision(): void {
    const { progressMs = 100, firstProgressMs = progressMs } = this.options;
    this.beganAt = this.scheduler.now();
    // Steady edits must not put off the progress of a search that they keep taking over.
    if (this.phase === "settled") this.progressAt = this.beganAt + firstProgressMs;
    this.phase = "new";
    this.reported.clear();
    this.plan(this.scheduler);
  }

  enqueue(input: Input): void {
    const { everyRevision, maxQueued = everyRevision ? MAX_QUEUED_FOR_EVERY_REVISION : MAX_QUEUED } =
      this.options;
    if (this.subscriber.closed) return;
    this.queue.push({ input, since: this.scheduler.now() });
    this.plan(this.scheduler);
    if (this.queue.length <= maxQueued) return;
    if (everyRevision) {
      this.subscriber.error(
        new RangeError(`more than ${maxQueued} edits wait for their verdicts (maxQueued)`),
      );
    } else this.take(this.queue.length - maxQueued);
  }

  catchUp(): void {
    if (this.queue.length > 0) this.take(this.queue.length);
  }

  endWith(end: () => void): void {
    this.end = end;
    this.plan(this.scheduler);
  }

  stop(): void {
    this.next?.action?.unsubscribe();
  }

  /** Has the next slice run, in place of any that is planned on the other scheduler. */
  private plan(on: SchedulerLike, delay = 0): void {
    if (this.next?.on === on || this.subscriber.closed) return;
    this.stop();
    const next: typeof this.next = { on };
    this.next = next;
    next.action = on.schedule(() => {
      try {
        this.slice();
      } catch (error) {
        this.subscriber.error(error);
      }
    }, delay);
  }

  private slice(): void {
    const { scheduler, sliceMs, subscriber } = this;
    const deadline = scheduler.now() + sliceMs;
    // While it runs, it stands for the next slice: what a subscriber sends meanwhile is seen below.
    this.next = { on: scheduler };
    do {
      this.due ||= this.countDue();
      if (this.due > 0) this.take(Math.min(this.due, INPUTS_AT_ONCE));
      if (this.due === 0 && this.phase !== "settled" && !subscriber.closed) this.search();
    } while ((this.due > 0 || this.hasQuickWork()) && scheduler.now() < deadline && !subscriber.closed);
    this.next = undefined;

    if (this.due > 0 || this.hasQuickWork()) this.plan(scheduler);
    else if (this.phase === "settled") this.end?.();
    else {
      const isSlow = this.isOutOfPatience() && this.queue.length === 0;
      // The delay is 0 on a real clock. On a virtual one it is what makes a long search take time.
      this.plan((isSlow && this.options.slowScheduler) || scheduler, Math.max(0, deadline - scheduler.now()));
    }
  }

  private hasQuickWork(): boolean {
    return this.phase === "new" || (this.phase === "settled" && this.queue.length > 0);
  }

  private isOutOfPatience(): boolean {
    return this.scheduler.now() - this.beganAt >= (this.options.patienceMs ?? 0);
  }

  private countDue(): number {
    const { everyRevision, maxWaitMs = Number.POSITIVE_INFINITY } = this.options;
    const oldest = this.queue.at(0);
    if (!oldest || this.phase === "new") return 0;
    if (this.phase === "searching") return !everyRevision && this.isOutOfPatience() ? this.queue.length : 0;
    return this.scheduler.now() - oldest.since >= maxWaitMs ? this.queue.length : 1;
  }

  private take(count: number): void {
    // What a subscriber sends from its callback must not overtake the inputs in hand.
    if (this.applying) return;
    const inputs = Array.from({ length: count }, () => this.queue.shift()?.input as Input);
    this.due = Math.max(0, this.due - count);
    this.applying = true;
    try {
      for (const event of this.apply(inputs)) {
        this.subscriber.next(event);
        if (this.subscriber.closed) break;
      }
    } catch (error) {
      this.subscriber.error(error);
    }
    this.applying = false;
  }

  private search(): void {
    const { verifier, reported } = this;
    const { budget, progressMs = 100 } = this.options;
    const verdicts = verifier.advance(this.sliceMs, typeof budget === "function" ? budget() : budget);
    const now = this.scheduler.now();
    const progressDue = now >= this.progressAt;
    if (progressDue) this.progressAt = now + progressMs;
    const settled = verdicts.every(({ status }) => status !== "checking");
    const fresh = verdicts.filter(({ property, status }) =>
      status === "checking" ? progressDue : reported.get(property) !== status,
    );
    for (const { property, status } of fresh) reported.set(property, status);
    this.phase = settled ? "settled" : "searching";
    if (settled || fresh.length > 0) {
      this.subscriber.next({ type: "report", revision: verifier.revision, verdicts, fresh, settled });
    }
  }
}
