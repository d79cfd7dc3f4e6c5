import { Observable, type Subscriber } from "rxjs";
import { type Model, toDocument } from "../../../src/model/index.ts";
import type { Input, Output, Reply, Request, TaskName } from "./worker.ts";

/** Work that nobody waits for may run on this long, since a new worker is not free either. */
const ABANDON_AFTER_MS = 1500;

interface Order extends Request {
  model: Model | undefined;
  subscriber: Subscriber<unknown>;
}

/** A Web Worker that does one job at a time. It starts with its first job. */
class Background {
  private worker: Worker | undefined;
  private model: Model | undefined;
  private running: Order | undefined;
  private readonly waiting = new Set<Order>();

  /** Unsubscribing withdraws the job. */
  run<T extends TaskName>(task: T, input: Input<T>, model?: Model): Observable<Output<T>> {
    return new Observable<Output<T>>((subscriber) => {
      const job: Order = { task, input, model, subscriber };
      this.waiting.add(job);
      this.startNext();
      return () => {
        this.waiting.delete(job);
        if (this.running === job) setTimeout(() => this.running === job && this.abandon(), ABANDON_AFTER_MS);
      };
    });
  }

  private startNext(): void {
    const [job] = this.waiting;
    if (!job || this.running) return;
    this.waiting.delete(job);
    this.running = job;
    this.worker ??= this.startWorker();
    const { task, input, model = this.model } = job;
    const document = model && model !== this.model ? toDocument(model) : undefined;
    this.model = model;
    this.worker.postMessage({ task, input, document } satisfies Request);
  }

  private startWorker(): Worker {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.finish(data);
    worker.onerror = () => this.abandon();
    return worker;
  }

  private abandon(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.model = undefined;
    this.finish({ error: "A part of the page could not be loaded. Reload it." });
  }

  private finish(reply: Reply): void {
    const subscriber = this.running?.subscriber;
    this.running = undefined;
    if ("error" in reply) subscriber?.error(new Error(reply.error));
    else {
      subscriber?.next(reply.output);
      subscriber?.complete();
    }
    this.startNext();
  }
}

/** Apart, so that a large observer never keeps a drawing, a replay or a file waiting. */
export const background = {
  layout: new Background(),
  analysis: new Background(),
  observer: new Background(),
  files: new Background(),
};
