import { defer, finalize, tap } from "rxjs";
import { RequestError, type RequestOf, type Unread } from "../../../src/protocol/index.ts";
import { refuseAbove } from "../limits.ts";
import type { Services } from "../services.ts";
import { Pool } from "../workers/pool.ts";
import type { QueryingReplica, QueryType } from "../workers/queries.ts";
import { ReplicaFeed } from "./replica-feed.ts";
import type { Verification } from "./verification.ts";

const THREADS = 2;
const REPLICAS_OF_A_THREAD = 4;
const IDLE_MS = 300_000;

interface QueryThread {
  readonly pool: Pool<QueryingReplica>;
  /** Kept for the next query; least recently used first. */
  readonly replicas: Map<string, ReplicaFeed<QueryingReplica>>;
  pending: number;
}

/** Queries take turns, but some of their steps are long, so they run apart from the threads that give verdicts. */
export class Queries {
  private readonly threads: QueryThread[];
  private readonly idle = setTimeout(() => this.forget(), IDLE_MS).unref();

  constructor(private readonly services: Services) {
    const thread = () => ({
      pool: new Pool<QueryingReplica>(services, "querying", 1),
      replicas: new Map(),
      pending: 0,
    });
    this.threads = Array.from({ length: THREADS }, thread);
  }

  ask({ frame, ...request }: Unread<RequestOf<QueryType>>, verification: Verification) {
    const { model } = request;
    return defer(() => {
      const pending = this.threads.reduce((sum, thread) => sum + thread.pending, 0);
      refuseAbove(this.services.limits, "maxQueries", pending + 1 - THREADS, "waiting queries");
      const cost = ({ pending, replicas }: QueryThread) => 2 * pending - Number(replicas.has(model));
      const thread = this.threads.reduce((best, other) => (cost(other) < cost(best) ? other : best));
      const { pool, replicas } = thread;
      const replica =
        replicas.get(model) ??
        new ReplicaFeed(pool.open(), verification.content, verification.costlyProofs());
      replicas.delete(model);
      replicas.set(model, replica);
      if (replicas.size > REPLICAS_OF_A_THREAD) this.forget([...replicas.keys()][0], [thread]);
      thread.pending++;
      this.idle.refresh();
      const dropIfBroken = (error: unknown) => {
        if (!(error instanceof RequestError) || error.code === "worker-lost") this.forget(model, [thread]);
      };
      return replica.stream("query", request, frame).pipe(
        tap({ error: dropIfBroken }),
        finalize(() => thread.pending--),
      );
    });
  }

  /** Closes the replicas of one model, or of all. The queries already asked are still answered. */
  forget(model?: string, threads = this.threads): void {
    for (const { replicas } of threads) {
      for (const [name, replica] of replicas)
        if (name === (model ?? name) && replicas.delete(name)) replica.close();
    }
  }

  async stop(): Promise<void> {
    clearTimeout(this.idle);
    await Promise.all(this.threads.map(({ pool }) => pool.stop()));
  }
}
