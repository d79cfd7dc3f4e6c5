import { Observable, type OperatorFunction, takeWhile } from "rxjs";
import { RunTracker, type TrackedStep, type TrackerOptions } from "../attacker/index.ts";
import { type Batch, type ModelDocument, ModelError, type Name } from "../model/index.ts";
import type { Verifier } from "../verifier/verifier.ts";
import { inputsOf, PendingBatch, verifierFactory } from "./inputs.ts";

/** An event of the run, or an edit to the model. */
export type RunInput = Name | Batch;

export type RunUpdate =
  | ({ type: "start" | "step" | "edit"; revision: number } & TrackedStep)
  | { type: "rejected"; revision: number; input: RunInput; message: string };

/**
 * Follows a run. Emits `start` first, then one value for each event or edit; a bad one is `rejected`, and the run
 * goes on. Given a `Verifier`, it applies edits to that, and also follows the edits that others apply to it.
 */
export function trackRun(
  subject: ModelDocument | Verifier,
  given: TrackerOptions = {},
): OperatorFunction<RunInput, RunUpdate> {
  const options = { ...given };
  const nextVerifier = verifierFactory(subject);
  return (inputs) =>
    new Observable((subscriber) => {
      const verifier = nextVerifier();
      const tracker = new RunTracker(verifier.model, options);
      // A queue and a loop, so that a subscriber may feed the next event from its callback for ever.
      const queue = [
        () => subscriber.next({ type: "start", revision: verifier.revision, ...tracker.current() }),
      ];
      let draining = false;
      const drain = (...tasks: (() => void)[]) => {
        queue.push(...tasks);
        if (draining) return;
        draining = true;
        try {
          while (!subscriber.closed && queue.length > 0) queue.shift()?.();
        } catch (error) {
          subscriber.error(error);
        }
        draining = false;
      };
      const subscription = inputsOf(verifier, inputs)
        .pipe(takeWhile(() => !subscriber.closed))
        .subscribe({
          next: (input) => drain(() => subscriber.next(respond(verifier, tracker, input))),
          error: (error: unknown) => drain(() => subscriber.error(error)),
          complete: () => drain(() => subscriber.complete()),
        });
      drain();
      return subscription;
    });
}

function respond(verifier: Verifier, tracker: RunTracker, input: Name | PendingBatch): RunUpdate {
  const isBatch = input instanceof PendingBatch;
  try {
    const refusal = isBatch && input.apply();
    if (refusal) throw refusal;
    const { model, revision } = verifier;
    if (isBatch) return { type: "edit", revision, ...tracker.setModel(model) };
    tracker.setModel(model);
    return { type: "step", revision, ...tracker.step(input) };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const { message } = error;
    return { type: "rejected", revision: verifier.revision, input: isBatch ? input.given : input, message };
  }
}
