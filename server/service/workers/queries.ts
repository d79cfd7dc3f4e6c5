import { catchError, map, merge, type Observable, Subject, takeWhile, throwError } from "rxjs";
import { enforcing } from "../../../src/enforcement/enforce.ts";
import { suggesting } from "../../../src/enforcement/repairs/suggest.ts";
import type { Batch, Model } from "../../../src/model/index.ts";
import {
  type Answers,
  type ProgressFrame,
  type RequestOf,
  readLists,
  refusalOf,
} from "../../../src/protocol/index.ts";
import { prioritySchedulers } from "../../../src/stream/schedulers.ts";
import { inSlices } from "../../../src/stream/slices.ts";
import { Verifier } from "../../../src/verifier/verifier.ts";
import { Meter, type Task } from "../../../src/work/index.ts";
import type { Limits } from "../limits.ts";
import { screenBatch } from "./editor.ts";
import { Replica } from "./replica.ts";

interface QueryContext {
  /** Its own, for as long as it runs. */
  readonly verifier: Verifier;
  readonly revision: number;
  /** The request's time, within the server's budget. */
  readonly timeMs: number;
  readonly meter: Meter;
  readonly limits: Limits;
}

type Query<Type extends keyof Answers> = (
  options: Omit<RequestOf<Type>, "type" | "id" | "model" | "progress">,
  context: QueryContext,
) => Task<Omit<Answers[Type], "revision">>;

export type QueryType = keyof typeof QUERIES;

/**
 * The requests that compute something from a model and change nothing. A new one needs an entry here, a schema in
 * protocol/requests.ts, an answer in protocol/frames.ts and a method of the client.
 */
const QUERIES = {
  whatIf: function* ({ edits }, { verifier, revision, timeMs, meter, limits }) {
    screenBatch(edits, verifier.model, limits);
    try {
      const verdicts = yield* verifier.trying(edits as Batch, { timeMs, memoryMb: meter.memoryMb });
      return {
        type: "verdicts",
        verdicts: verdicts.map((verdict) => ({ ...verdict, revision: revision + 1 })),
      };
    } catch (error) {
      throw refusalOf(error, "bad-edit");
    }
  } satisfies Query<"whatIf">,

  suggest: function* (options, { verifier, timeMs, meter }) {
    return { type: "repairs", ...(yield* suggesting(verifier, { ...options, timeMs }, meter)) };
  } satisfies Query<"suggest">,

  enforce: function* (options, { verifier, timeMs, meter }) {
    meter.allow({ timeMs, memoryMb: meter.memoryMb });
    return { type: "enforcement", ...(yield* enforcing(verifier.model, options, meter)) };
  } satisfies Query<"enforce">,
};

const QUERY_MS = 5000;
/** Most queries end within their first slice, and so leave the proofs to the next. */
const [FIRST_SLICE_MS, SLICE_MS] = [50, 5];
const PROGRESS_MS = 100;
/** The queries of a thread take turns, and messages are read in between. */
const [scheduler] = prioritySchedulers(1);

/** A replica that answers queries. */
export class QueryingReplica extends Replica {
  query(request: RequestOf<QueryType>, frame?: Uint8Array): Observable<Answers[QueryType] | ProgressFrame> {
    const { revision, limits } = this;
    const { model } = this.verifier;
    const { type, id: _id, model: _name, progress: wanted, ...options } = readLists(request, frame, limits);
    const [meter, progress] = [new Meter({}), new Subject<ProgressFrame>()];
    const timeMs = Math.min(options.timeMs ?? QUERY_MS, limits.budgetMs);
    const answering = (verifier: Verifier): Task<object> =>
      QUERIES[type](options as never, { verifier, revision, timeMs, meter, limits });
    let reportedAt = performance.now();
    const before = (slices: number) => {
      if (wanted && slices > 0 && performance.now() - reportedAt >= PROGRESS_MS) {
        reportedAt = performance.now();
        progress.next({ type: "progress", revision, progress: meter.progress });
      }
      return this.beginSlice(meter, slices === 0 ? FIRST_SLICE_MS : SLICE_MS);
    };
    const answer = inSlices(this.lending(model, answering), meter, { scheduler, before }).pipe(
      map((found) => ({ ...found, revision }) as Answers[QueryType]),
      catchError((error) => throwError(() => refusalOf(error, "bad-request"))),
    );
    return merge(progress, answer).pipe(takeWhile((sent) => sent.type === "progress", true));
  }

  /** Gives a task the proofs, if they are of its model and no other has them. Edits go on without them meanwhile. */
  private *lending<T>(model: Model, task: (verifier: Verifier) => Task<T>): Task<T> {
    let own = new Verifier(model, { history: 0 });
    if (this.verifier.model === model) [own, this.verifier] = [this.verifier, own];
    try {
      return yield* task(own);
    } finally {
      if (this.verifier.model === model) this.verifier = own;
      this.idleSince = performance.now();
    }
  }
}
