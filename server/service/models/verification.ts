import { type Observable, Subject, type Subscription, takeUntil } from "rxjs";
import { RequestError, type RequestOf, type Unread } from "../../../src/protocol/index.ts";
import { isDecided, type Stats, type Verdict } from "../../../src/question/index.ts";
import { WorkerLost } from "../threads/thread.ts";
import type { RunReport } from "../workers/runs.ts";
import type { Finding, VerifyingReplica } from "../workers/verifying.ts";
import type { Content } from "./content.ts";
import type { Context } from "./context.ts";
import { ReplicaFeed } from "./replica-feed.ts";
import { Verdicts } from "./verdicts.ts";

/** A model that brings its verifier down this often in a row is `unknown` until it is edited. */
const MAX_FAILURES = 2;
/** Steady edits to such a model must not keep bringing down its neighbours' thread. */
const RETRY_MS = 5000;
const FIRST_CHECKPOINT_MS = 1000;
const CHECKPOINT_MS = 30_000;

const NO_WORK: Stats = {
  strategy: "none",
  timeMs: 0,
  obligations: 0,
  reopened: 0,
  successors: 0,
  nodesCreated: 0,
  nodesReused: 0,
  nodesRetired: 0,
  nodes: 0,
  frontier: 0,
  freshSearches: 0,
};

/** Has a worker verify each stored revision of one model, and keeps what it finds. */
export class Verification {
  readonly verdicts = new Verdicts();
  /** Emits whenever `verdicts` has changed. */
  readonly found = new Subject<void>();
  /** `lost` fails, for the tracked runs, when the replica goes. */
  private worker:
    | {
        replica: ReplicaFeed<VerifyingReplica>;
        isLarge: boolean;
        findings: Subscription;
        lost: Subject<never>;
      }
    | undefined;
  private failures = 0;
  private retry: NodeJS.Timeout | undefined;
  private readonly checkpoint = {
    isOutdated: false,
    delayMs: FIRST_CHECKPOINT_MS,
    saving: Promise.resolve(),
  };
  private checkpointTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly name: string,
    readonly content: Content,
    private readonly context: Context,
  ) {}

  /** The model has a new revision, or has just been read from the store. */
  follow(checkpoint?: Uint8Array): void {
    const { worker, content } = this;
    // A model that has grown large leaves the small ones' threads, once no run is tracked there.
    if (worker && worker.isLarge !== content.isLarge && !worker.lost.observed)
      this.start(this.costlyProofs());
    else if (worker) worker.replica.follow().catch((error) => worker === this.worker && this.recover(error));
    else if (!this.retry) this.start(checkpoint);
  }

  track(run: number, { frame, ...request }: Unread<RequestOf<"track">>): Observable<RunReport> {
    const { replica, lost } = this.requireWorker();
    return replica.stream("track", run, request, frame).pipe(takeUntil(lost));
  }

  step(run: number, event: string): Observable<RunReport> {
    return this.requireWorker().replica.stream("step", run, event);
  }

  /** For another replica to begin from, if they took long enough to be worth copying. */
  async costlyProofs(): Promise<Uint8Array | undefined> {
    return this.worker?.replica.checkpoint(true).catch(() => undefined);
  }

  /** A failure costs only a search at the next start. */
  saveCheckpoint(): Promise<void> {
    const { checkpoint, name } = this;
    const { log, metrics, store } = this.context;
    const save = async () => {
      const { worker } = this;
      const bytes = await worker?.replica.checkpoint();
      if (!bytes || worker !== this.worker) return;
      await store.saveCheckpoint(name, bytes);
      metrics.checkpointsSaved.inc();
    };
    const warn = (error: unknown) => log.warn({ err: error, model: name }, "a checkpoint was not saved");
    if (checkpoint.isOutdated) checkpoint.saving = checkpoint.saving.then(save).catch(warn);
    clearTimeout(this.checkpointTimer);
    [checkpoint.isOutdated, checkpoint.delayMs, this.checkpointTimer] = [false, CHECKPOINT_MS, undefined];
    return checkpoint.saving;
  }

  /** Lets go of the replica, and ends the runs in it with `error`. */
  stop(error: RequestError): void {
    const { worker } = this;
    clearTimeout(this.retry);
    clearTimeout(this.checkpointTimer);
    this.worker = this.retry = this.checkpointTimer = undefined;
    worker?.findings.unsubscribe();
    worker?.lost.error(error);
    worker?.replica.close();
  }

  private start(checkpoint?: Uint8Array | Promise<Uint8Array | undefined>): void {
    const { pools, metrics } = this.context;
    const { isLarge } = this.content;
    this.stop(new WorkerLost());
    const replica = new ReplicaFeed(pools[isLarge ? "large" : "small"].open(), this.content, checkpoint);
    const findings = replica.stream("verify").subscribe({
      next: (finding) => this.take(finding),
      error: (error) => this.recover(error),
    });
    this.worker = { replica, isLarge, findings, lost: new Subject() };
    const count = (restored: boolean) => restored && metrics.checkpointsRestored.inc();
    if (checkpoint instanceof Uint8Array) replica.restored.then(count, () => undefined);
  }

  private requireWorker() {
    if (!this.worker) this.follow();
    if (this.worker) return this.worker;
    throw new RequestError("limit", "the model is too large for a worker (workerHeapMb)");
  }

  private take(finding: Finding): void {
    const { type, revision } = finding;
    if (type === "closure")
      this.verdicts.closure = { revision, size: finding.size, complete: finding.complete };
    else this.addVerdicts(revision, finding.verdicts, finding.settled);
    this.found.next();
    if (type === "verdicts" && finding.settled) this.failures = 0;
    if (!this.context.store.durable || (type === "closure" && !finding.complete)) return;
    this.checkpoint.isOutdated = true;
    // An undecided search can be huge, so it is saved only at shutdown.
    if (this.checkpointTimer || !this.verdicts.list().every(isDecided)) return;
    if (this.verdicts.settledRevision < revision) return;
    this.checkpointTimer = setTimeout(() => void this.saveCheckpoint(), this.checkpoint.delayMs).unref();
  }

  private addVerdicts(revision: number, verdicts: Verdict[], settled: boolean): void {
    const { metrics } = this.context;
    const acceptedAt = this.content.loggedAt(revision)?.time ?? 0;
    if (settled && revision > this.verdicts.settledRevision && acceptedAt >= performance.timeOrigin) {
      metrics.verdictSeconds.observe((Date.now() - acceptedAt) / 1000);
    }
    for (const { status } of this.verdicts.add(revision, verdicts, settled)) {
      if (status !== "checking") metrics.verdicts.inc({ status });
    }
  }

  private recover(error: unknown): void {
    const { name: model, content } = this;
    const { log } = this.context;
    const { revision, outline } = content;
    if (!(error instanceof WorkerLost)) log.error({ err: error, model }, "a verifier failed");
    if (!(error instanceof WorkerLost) || error.blamed) this.failures++;
    this.stop(new WorkerLost());
    if (this.failures < MAX_FAILURES) {
      this.start();
      return;
    }
    log.error({ model }, "a model keeps failing its worker, so its verdicts are unknown");
    const unknown = {
      revision,
      status: "unknown",
      reason: "memory",
      limit: "worker",
      stats: NO_WORK,
    } as const;
    this.addVerdicts(
      revision,
      outline.properties.map((property) => ({ property, ...unknown })),
      true,
    );
    this.found.next();
    this.retry = setTimeout(() => {
      this.retry = undefined;
      if (content.revision > revision) this.start();
    }, RETRY_MS).unref();
  }
}
