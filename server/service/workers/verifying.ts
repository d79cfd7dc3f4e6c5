import { concat, EMPTY, filter, type Observable, of, Subject, scheduled, switchMap, timer } from "rxjs";
import { type RequestOf, readLists } from "../../../src/protocol/index.ts";
import type { SemigroupProgress, Verdict } from "../../../src/question/index.ts";
import { prioritySchedulers } from "../../../src/stream/schedulers.ts";
import { type Report, verifyLive } from "../../../src/stream/verify-live.ts";
import { collectSoon, memoryBudgetMb } from "./memory.ts";
import { Replica, type Update } from "./replica.ts";
import { type RunReport, Runs } from "./runs.ts";

export type Finding = { revision: number } & (
  | { type: "verdicts"; verdicts: Verdict[]; settled: boolean }
  | ({ type: "closure" } & SemigroupProgress)
);

/** New revisions come first. One slice of a long search, or else of a closure, runs between their turns. */
const [slowScheduler, idleScheduler] = prioritySchedulers(2);
const TIMING = { sliceMs: 2, patienceMs: 100, maxWaitMs: 250, firstProgressMs: 50, progressMs: 250 };
/** Idle work waits for a pause in the edits. */
const QUIET_MS = 200;
const COSTLY_MS = 200;

/** A replica that gives the verdicts of each revision, and is where the model's runs are tracked. */
export class VerifyingReplica extends Replica {
  private searchedMs = 0;
  private hasProofs = false;
  private readonly updates = new Subject<Update>();
  private readonly catchUp = new Subject<void>();
  private readonly runs = new Runs(this, slowScheduler);

  get closureBytes(): number {
    return this.hasClosure ? this.verifier.semigroup.bytes : 0;
  }

  override update(updates: Update[]): void {
    if (this.updates.observed) for (const update of updates) this.updates.next(update);
    else super.update(updates);
  }

  /** The verdicts of each revision, and in the pauses between them the growth of the closure. */
  verify(): Observable<Finding> {
    const { catchUp, limits } = this;
    let memoryMb = limits.budgetMb;
    const budget = () => {
      this.host.working();
      [this.hasProofs, this.idleSince] = [true, undefined];
      // It never rises within a revision, since that would start the searches that were dropped again.
      memoryMb = Math.min(memoryMb, memoryBudgetMb(limits));
      return { timeMs: limits.budgetMs, memoryMb };
    };
    const apply = (updates: Update[]) => {
      memoryMb = limits.budgetMb;
      super.update(updates);
      return [];
    };
    return this.updates.pipe(
      verifyLive(this.verifier, apply, { ...TIMING, budget, slowScheduler, catchUp }),
      switchMap((report) => {
        const { revision } = this;
        const { fresh, settled } = report;
        const verdicts = fresh.map((verdict) => ({ ...verdict, revision }));
        return concat(of({ type: "verdicts" as const, revision, verdicts, settled }), this.idleWork(report));
      }),
    );
  }

  checkpoint(onlyIfCostly = false): Uint8Array | undefined {
    const isCostly = this.verifier.restored || this.searchedMs > COSTLY_MS;
    return this.hasProofs && (isCostly || !onlyIfCostly) ? this.verifier.checkpoint() : undefined;
  }

  track(id: number, request: RequestOf<"track">, frame?: Uint8Array): Observable<RunReport> {
    this.catchUp.next();
    return this.runs.track(id, readLists(request, frame, this.limits));
  }

  step(id: number, event: string): Observable<RunReport> {
    this.catchUp.next();
    return this.runs.step(id, event);
  }

  override release(): void {
    this.hasProofs = false;
    this.runs.release();
    super.release();
  }

  private idleWork({ verdicts, settled }: Report): Observable<Finding> {
    if (!settled) return EMPTY;
    this.idleSince = performance.now();
    this.searchedMs += verdicts.reduce((sum, { stats }) => sum + stats.timeMs, 0);
    // A search that ran out of memory has let go of its tables.
    if (verdicts.some(({ reason }) => reason === "memory")) collectSoon();
    if (verdicts[0]?.semigroup?.complete) return EMPTY;
    return timer(QUIET_MS).pipe(
      switchMap(() => scheduled(this.growClosure(), idleScheduler)),
      filter((finding) => finding !== undefined),
    );
  }

  /** That of a plant of components would need its parallel composition. */
  private get hasClosure(): boolean {
    return this.hasProofs && this.verifier.checks.isFlat;
  }

  /** Yields after each slice, now and then with the closure's size. */
  private *growClosure(): Generator<Finding | undefined> {
    for (let done = false, reportAt = 0; !done && this.hasClosure; ) {
      const { semigroup } = this.verifier;
      this.host.working();
      done = !this.host.hasRoomForClosures() || semigroup.advance(TIMING.sliceMs);
      const isDue = done || performance.now() >= reportAt;
      if (isDue) reportAt = performance.now() + TIMING.progressMs;
      yield isDue ? { type: "closure", revision: this.revision, ...semigroup.progress } : undefined;
    }
  }
}
