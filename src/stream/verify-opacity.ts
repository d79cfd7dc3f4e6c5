import {
  defer,
  mergeMap,
  type Observable,
  type OperatorFunction,
  type SchedulerLike,
  share,
  startWith,
  tap,
} from "rxjs";
import { Deque } from "../model/deque.ts";
import type { Batch, ModelDocument, Name } from "../model/index.ts";
import type { Verdict } from "../question/index.ts";
import type { NarrowVerdict, Verifier, VerifierOptions } from "../verifier/verifier.ts";
import type { Budget } from "../work/index.ts";
import { inputsOf, PendingBatch, perSource, verifierFactory } from "./inputs.ts";
import { type LiveOptions, type Report, verifyLive } from "./verify-live.ts";

export type VerdictEvent = { type: "verdict" } & Verdict;

export interface RejectedEvent {
  type: "rejected";
  /** The edit or batch as it came. */
  edits: Batch;
  message: string;
  /** The revision that still stands. */
  revision: number;
}

export type OpacityEvent = VerdictEvent | RejectedEvent;

type Emitted = NarrowVerdict<VerdictEvent> | RejectedEvent;

export interface StreamOptions extends VerifierOptions {
  /** For each revision. */
  budget?: Budget;
  /** Finish every revision before taking the next edit, rather than letting a newer one take over. */
  everyRevision?: boolean;
  /**
   * Past this many waiting batches, 10,000 by default, the oldest are applied at once and get no verdicts. With
   * `everyRevision` the default is 1,000,000, and past it the stream fails.
   */
  maxQueued?: number;
  /** Runs the slices of work and times the progress. By default each slice has a turn of the event loop. */
  scheduler?: SchedulerLike;
}

const sharedEvents = perSource<Observable<Emitted>>();

/**
 * Turns edits into verdicts, beginning with those of the document itself. Each subscription has a verifier of its
 * own. If one is given, all subscriptions to one source share the work, and revisions that others make get their
 * verdicts too.
 */
export function verifyOpacity(
  subject: ModelDocument | Verifier = {},
  options: StreamOptions = {},
): OperatorFunction<Batch, Emitted> {
  const { budget, everyRevision, maxQueued, scheduler } = options;
  const live = { budget: { ...budget }, everyRevision, maxQueued, scheduler };
  const nextVerifier = verifierFactory(subject, options);
  return (edits) =>
    defer(() => {
      if (maxQueued !== undefined && !(maxQueued >= 1)) throw new RangeError("maxQueued must be at least 1");
      const verifier = nextVerifier();
      return sharedEvents(verifier, edits, (forget) => eventsOf(verifier, edits, live, forget));
    });
}

/** Once it has ended, a later subscription begins anew, under its own options. */
function eventsOf(
  verifier: Verifier,
  edits: Observable<Batch>,
  options: LiveOptions,
  onEnd: () => void,
): Observable<Emitted> {
  function* apply(inputs: (Name | PendingBatch)[]): Generator<RejectedEvent> {
    for (const input of inputs) {
      // A name is no batch, and is refused like any bad one.
      const batch =
        input instanceof PendingBatch ? input : new PendingBatch(input as never, verifier, new Deque());
      const message = batch.apply()?.message;
      if (message) yield { type: "rejected", edits: batch.given, message, revision: verifier.revision };
    }
  }
  let latest: Report | undefined;
  const shared = inputsOf(verifier, edits).pipe(
    verifyLive(verifier, apply, options),
    tap((event) => {
      if (event.type === "report") latest = event;
    }),
    tap({ complete: onEnd, error: onEnd, unsubscribe: onEnd }),
    share(),
  );
  return defer(() => {
    // One who joins late begins with what the others know of the present revision.
    if (latest?.revision !== verifier.revision) return shared;
    return shared.pipe(startWith({ ...latest, fresh: latest.verdicts }));
  }).pipe(
    mergeMap((event): Emitted[] =>
      event.type === "rejected" ? [event] : event.fresh.map((verdict) => ({ type: "verdict", ...verdict })),
    ),
  );
}
