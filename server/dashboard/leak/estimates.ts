/** Runs in the background. */

import {
  Attacker,
  ImpossibleEvent,
  type Known,
  RunTracker,
  recalling,
  type TrackedStep,
} from "../../../src/attacker/index.ts";
import type { Model } from "../../../src/model/index.ts";
import { MAX_LISTED } from "../../../src/words/index.ts";
import { finish, Meter } from "../../../src/work/index.ts";

/** For each request. */
export const TIME_MS = 20_000;

interface RecallRequest {
  property: string | undefined;
  observation: string[];
  /** A number of observed events. */
  moment: number | undefined;
}

const meter = new Meter();
/** Kept, since it remembers its steps, and the user goes to and fro along one observation. */
let attacker: Attacker | undefined;

export function recall({ property, observation, moment }: RecallRequest, model: Model): Known {
  meter.allow({ timeMs: TIME_MS });
  if (attacker?.states.model !== model) attacker = finish(Attacker.of(model, [], meter, MAX_LISTED), meter);
  const { states } = attacker;
  const properties = model.properties.filter(({ name }) => name === property);
  return finish(meter.holding(states, recalling(states, properties, observation, moment)), meter);
}

/** Kept, because a run mostly grows by one event, and the tracker of a large plant is slow to start. */
let kept: { model: Model; property: string | undefined; tracker: RunTracker; done: string[] } | undefined;

/** Where a run stands after as many of its events as the model can do. */
export function follow(
  { property, events }: { property: string | undefined; events: string[] },
  model: Model,
): TrackedStep {
  const goesOn =
    kept?.model === model &&
    kept.property === property &&
    kept.done.every((event, at) => event === events[at]);
  if (!kept || !goesOn)
    kept = { model, property, tracker: new RunTracker(model, { property, timeMs: TIME_MS }), done: [] };
  const { tracker, done } = kept;
  try {
    for (const event of events.slice(done.length)) {
      tracker.step(event);
      done.push(event);
    }
  } catch (error) {
    if (!(error instanceof ImpossibleEvent)) throw error;
  }
  return tracker.current();
}
