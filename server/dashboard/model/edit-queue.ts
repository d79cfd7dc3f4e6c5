import {
  auditTime,
  combineLatest,
  firstValueFrom,
  map,
  merge,
  type Observable,
  Subject,
  shareReplay,
  skipWhile,
  startWith,
  tap,
} from "rxjs";
import {
  type ChangeOptions,
  type Client,
  type Committed,
  type LiveModel,
  RequestError,
} from "../../../src/client/index.ts";
import { applyEdits, type Batch, type Model, ModelError } from "../../../src/model/index.ts";
import { messageOf } from "../../../src/protocol/errors.ts";
import { REDRAW_MS } from "../shell/session.ts";
import { type Design, onlyMoves, withDesign } from "./design.ts";

const MAX_TRIES = 20;

/**
 * A plain batch must be right on any revision. Whatever depends on what the model holds is a function, which may be
 * called several times, each time with a newer model. It throws if the edit has lost its meaning.
 */
export type Change = Batch | ((model: Model) => Batch);

/** The model as it will be once the waiting edits are made. */
interface Expected {
  model: Model | undefined;
  revision: number;
  /** Whether they do more than move states, so that no verdict speaks of it yet. */
  unverified: boolean;
}

type Copy = LiveModel & { design?: Design };

interface View {
  /** What the server has confirmed. */
  live: Copy;
  /** With the waiting edits. */
  edited: Model | undefined;
  unverified: boolean;
}

interface QueuedChange {
  /** Undefined for a request that holds for one revision only. */
  change?: Change;
  send(): Promise<Committed>;
  resolve(): void;
  reject(error: unknown): void;
}

/** Sends the page's changes of one model, one at a time and in order, so that none undoes another. */
export class EditQueue {
  readonly views: Observable<View>;
  /** What `views` last gave as edited. */
  shown: Expected = { model: undefined, revision: 0, unverified: false };
  private readonly copies: Observable<Copy>;
  private readonly changed = new Subject<void>();
  private readonly jobs: QueuedChange[] = [];
  private live: Copy = { model: undefined, revision: 0, verdicts: [], live: false };
  /** Defined while jobs wait. It ignores new revisions until an answer tells which of them is ours. */
  private ahead: Expected | undefined;
  /** How often the copy was replaced whole. The revisions may have begun anew each time. */
  private snapshots = 0;

  constructor(
    private readonly client: Client,
    readonly name: string,
  ) {
    this.copies = client.watch(name).pipe(
      withDesign,
      tap((live) => {
        if (!live.change && live.model !== this.live.model) this.snapshots++;
        this.live = live;
      }),
      shareReplay({ bufferSize: 1, refCount: true }),
    );
    const verified = merge(this.copies, this.changed).pipe(
      auditTime(REDRAW_MS),
      map(() => ({ live: this.live, unverified: this.expected.unverified })),
    );
    // Controls follow an edit at once. Verdicts wait for the next redraw, so that a quick one does not blink.
    this.views = combineLatest([verified, this.changed.pipe(startWith(undefined))]).pipe(
      map(([view]) => {
        this.shown = this.expected;
        return { ...view, edited: this.shown.model };
      }),
    );
  }

  get waiting(): boolean {
    return this.jobs.length > 0;
  }

  /** Shows the change at once. It throws, and queues nothing, if the change does not fit the model. */
  edit(change: Change): Promise<void> {
    const batch = batchFor(change, this.expected.model);
    if (Array.isArray(batch) && batch.length === 0) return Promise.resolve();
    return this.add(after(this.expected, batch), change, () => {
      const { model, revision } = this.live;
      const options = typeof change === "function" ? { expectedRevision: revision } : {};
      return this.client.edit(this.name, batchFor(change, model), options);
    });
  }

  /** For a request that cannot be built anew, such as an undo. It is refused after any edit that was not shown. */
  ifUnchanged(
    request: (options: ChangeOptions) => Promise<Committed>,
    expectedRevision = this.shown.revision,
  ): Promise<void> {
    return this.add(after(this.expected), undefined, () => request({ expectedRevision }));
  }

  private get expected(): Expected {
    return this.ahead ?? { model: this.live.model, revision: this.live.revision, unverified: false };
  }

  private add(ahead: Expected, change: Change | undefined, send: QueuedChange["send"]): Promise<void> {
    if (this.client.state.status !== "open") throw new Error("Nothing can be edited without a connection.");
    this.ahead = ahead;
    return new Promise((resolve, reject) => {
      if (this.jobs.push({ change, send, resolve, reject }) === 1) void this.drain();
      this.changed.next();
    });
  }

  private async drain(): Promise<void> {
    // The user may leave the model's page while jobs wait. A failure of the copy reaches them in `reach`.
    const watching = this.copies.subscribe({ error: () => undefined });
    while (this.waiting) {
      try {
        await this.commit(this.jobs[0]);
        this.jobs.shift()?.resolve();
      } catch (error) {
        // The later ones were meant for a model that has not come about.
        const [failed, ...later] = this.jobs.splice(0);
        failed.reject(error);
        for (const job of later)
          job.reject(new Error(`${reasonOf(error)}\nYour later edits were not made either.`));
      }
      this.foresee();
    }
    watching.unsubscribe();
  }

  private async commit({ change, send }: QueuedChange): Promise<void> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const { snapshots } = this;
      try {
        return await this.reach((await send()).revision, snapshots);
      } catch (error) {
        if (!(error instanceof RequestError && error.code === "conflict")) throw error;
        await this.reach(error.details.revision ?? 0, snapshots);
        if (!change) throw new Error("The model has been edited meanwhile, so that was not done.");
      }
    }
    throw new Error("Others keep changing the model, so that edit could not be made.");
  }

  private async reach(revision: number, snapshots: number): Promise<void> {
    const behind = (live: Copy) => live.revision < revision && !!live.model && this.snapshots === snapshots;
    await firstValueFrom(this.copies.pipe(skipWhile(behind)));
  }

  private foresee(): void {
    this.ahead = undefined;
    for (const { change } of this.jobs) {
      try {
        this.ahead = after(this.expected, change && batchFor(change, this.expected.model));
      } catch {
        // It is refused, with its reason, when its turn comes.
        this.ahead = after(this.expected);
      }
    }
    this.changed.next();
  }
}

function batchFor(change: Change, model: Model | undefined): Batch {
  if (!model) throw new Error("The model has been deleted.");
  return typeof change === "function" ? change(model) : change;
}

/** Each request that the server accepts makes one revision. */
function after({ model, revision, unverified }: Expected, batch?: Batch): Expected {
  if (!batch || !model) return { model, revision: revision + 1, unverified: true };
  const { after, edits } = applyEdits(model, batch);
  return { model: after, revision: revision + 1, unverified: unverified || !onlyMoves(edits) };
}

/** The page made the batch, so a place in it, such as `edits[0].name`, tells the user nothing. */
export function reasonOf(error: unknown): string {
  const path =
    error instanceof RequestError ? error.details.path : error instanceof ModelError ? error.path : [];
  const isInBatch = path?.[0] === "edit" || path?.[0] === "edits";
  return messageOf(error).slice(isInBatch ? new ModelError(path, "").message.length : 0);
}
