import {
  audit,
  catchError,
  concatAll,
  defer,
  EMPTY,
  filter,
  finalize,
  ignoreElements,
  map,
  merge,
  Observable,
  type SchedulerLike,
  Subject,
  type Subscriber,
  startWith,
  takeUntil,
  tap,
  throwIfEmpty,
  timer,
} from "rxjs";
import { ImpossibleEvent, type TrackedStep, Tracking } from "../../../src/attacker/index.ts";
import type { Model } from "../../../src/model/index.ts";
import {
  type ErrorCode,
  RequestError,
  type RequestOf,
  refusalOf,
  runEnded,
} from "../../../src/protocol/index.ts";
import { eventLoopScheduler } from "../../../src/stream/schedulers.ts";
import { inSlices } from "../../../src/stream/slices.ts";
import { describeShortfall } from "../../../src/words/index.ts";
import { OutOfBudget, type Task } from "../../../src/work/index.ts";
import { collectSoon } from "./memory.ts";
import type { Replica } from "./replica.ts";

export interface RunReport {
  revision: number;
  step: TrackedStep;
}

interface Run {
  readonly tracking: Tracking;
  /** Its pieces of work, which are done one after another. */
  readonly queue: Subject<Observable<RunReport>>;
  readonly ended: Subject<void>;
  /** The model of its last report. */
  reported?: Model;
}

const SLICE_MS = 2;

/** The tracked runs of one replica. Each request, and each reading after an edit, has the server's budgets. */
export class Runs {
  private readonly runs = new Map<number, Run>();

  constructor(
    private readonly replica: Replica,
    private readonly scheduler: SchedulerLike,
  ) {}

  /** The run's present step: at first, and again after edits. */
  track(id: number, { property, events = [] }: RequestOf<"track">): Observable<RunReport> {
    const { verifier } = this.replica;
    const run: Run = {
      tracking: trackingOf(verifier.model, property),
      queue: new Subject(),
      ended: new Subject(),
    };
    this.runs.set(id, run);
    function* begin(tracking: Tracking) {
      for (const event of events) {
        yield* tracking.take(event);
        yield;
      }
      return yield* tracking.current();
    }
    let [nextAt, isWaiting] = [0, false];
    const reading = defer(() => {
      const started = performance.now();
      isWaiting = false;
      if (verifier.model === run.reported) return EMPTY;
      // Each edit makes a run be read again from its start, so this takes at most a fifth of the time.
      const pause = () => (nextAt = started + 5 * (performance.now() - started));
      return this.work(run, (tracking) => tracking.current()).pipe(tap(pause));
    });
    const edits = new Observable<void>((revisions) => verifier.onRevision(() => revisions.next())).pipe(
      audit(() => timer(Math.max(0, nextAt - performance.now()), eventLoopScheduler)),
      filter(() => !isWaiting),
      tap(() => (isWaiting = true)),
      map(() => reading),
    );
    return merge(run.queue, edits).pipe(
      startWith(this.work(run, begin)),
      concatAll(),
      finalize(() => {
        this.runs.delete(id);
        run.ended.next();
        collectSoon();
      }),
    );
  }

  step(id: number, event: string): Observable<RunReport> {
    const run = this.runs.get(id);
    if (!run) throw runEnded();
    const stepping = this.work(run, (tracking) => tracking.step(event), "impossible-event");
    // Its answer, or its refusal, is for the one who asked, and not for the run's own stream.
    const enqueue = (asker: Subscriber<RunReport>) =>
      run.queue.next(
        stepping.pipe(
          tap(asker),
          ignoreElements(),
          catchError(() => EMPTY),
        ),
      );
    return new Observable(enqueue).pipe(takeUntil(run.ended), throwIfEmpty(runEnded));
  }

  /** Each run is read again when it is next asked. */
  release(): void {
    for (const { tracking } of this.runs.values()) tracking.release();
  }

  /** Does a task on the present revision. */
  private work(run: Run, task: (tracking: Tracking) => Task<TrackedStep>, code: ErrorCode = "bad-request") {
    const { replica, scheduler } = this;
    const { tracking } = run;
    function* report(): Task<RunReport> {
      const {
        verifier: { model },
        revision,
      } = replica;
      tracking.meter.allow({ timeMs: replica.limits.budgetMs, memoryMb: tracking.meter.memoryMb });
      yield* tracking.setModel(model);
      const step = yield* task(tracking);
      // Only now, so that a refused event does not swallow the report of an edit.
      run.reported = model;
      return { revision, step };
    }
    const before = () => replica.beginSlice(tracking.meter, SLICE_MS);
    return inSlices(report(), tracking.meter, { scheduler, before }).pipe(
      catchError((error) => {
        if (!(error instanceof OutOfBudget))
          throw refusalOf(error, error instanceof ImpossibleEvent ? "impossible-event" : code);
        collectSoon();
        const budgets = { time: "budgetMs", memory: "budgetMb or maxMemoryMb" };
        throw new RequestError(
          "limit",
          `following the run ran ${describeShortfall(error.shortfall, budgets)}`,
        );
      }),
    );
  }
}

function trackingOf(model: Model, property: string | undefined): Tracking {
  try {
    return new Tracking(model, property);
  } catch (error) {
    throw refusalOf(error, "bad-request");
  }
}
