import { firstValueFrom, type Observable, ReplaySubject, type Subscription } from "rxjs";
import type { TrackedStep } from "../attacker/index.ts";
import type { Name } from "../model/index.ts";
import { RequestError } from "../protocol/errors.ts";
import type { Channel } from "./channel.ts";
import { retryOn } from "./subscription.ts";

export type RunStep = TrackedStep & { revision: number };

/** One run of a server's model, followed through the attacker's eyes. It outlives a lost connection. */
export class TrackedRun {
  private readonly steps = new ReplaySubject<RunStep>(1);
  /** The present step: at the start, after each event, and after edits to the model. */
  readonly steps$: Observable<RunStep> = this.steps.asObservable();
  private readonly events: string[] = [];
  private readonly subscription: Subscription;
  private readonly ids = new ReplaySubject<number>(1);
  private lastStep: Promise<unknown> = Promise.resolve();
  private shownLength = 0;
  private ending: unknown;

  constructor(
    private readonly channel: Channel,
    model: string,
    property?: string,
    signal?: AbortSignal,
  ) {
    this.subscription = channel
      .stream("track", () => ({ model, property, events: this.events }))
      .pipe(retryOn("worker-lost"))
      .subscribe({
        next: (frame) => {
          if (frame.type === "step") this.ids.next(frame.id);
          if ("step" in frame) this.show({ ...frame.step, revision: frame.revision });
        },
        error: (error) => this.end(error),
        complete: () => this.end(),
      });
    const abort = () => this.close();
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort);
    this.subscription.add(() => signal?.removeEventListener("abort", abort));
  }

  /** Rejects with `impossible-event`, and the run stays as it was, if the event cannot come next. */
  step(event: Name): Promise<RunStep> {
    // One at a time, so that `events` is exactly what a new connection must begin from.
    const step = this.lastStep.then(() => this.take(event));
    this.lastStep = step.catch(() => undefined);
    return step;
  }

  close(): void {
    this.subscription.unsubscribe();
    this.end();
  }

  private async take(event: Name): Promise<RunStep> {
    if (this.ending) throw this.ending;
    const subscription = await firstValueFrom(this.ids);
    const { step, revision } = await this.channel.request("step", { subscription, event: event as string });
    this.events.push(String(event));
    const taken = { ...step, revision };
    // An edit's report of the same step may have overtaken us.
    if (this.shownLength < taken.length) this.show(taken);
    return taken;
  }

  private show(step: RunStep): void {
    this.shownLength = step.length;
    this.steps.next(step);
  }

  private end(error?: unknown): void {
    this.ending ??= error ?? new RequestError("closed", "the run was closed");
    this.ids.error(this.ending);
    if (error) this.steps.error(error);
    else this.steps.complete();
  }
}
