/** Runs in the background. */

import {
  Attacker,
  ImpossibleEvent,
  Retraced,
  RunTracker,
  type StatesKnown,
  statesKnown,
  type TrackedStep,
} from "../../../src/attacker/index.ts";
import type { Model } from "../../../src/model/index.ts";
import { labelSeenAs } from "../../../src/question/index.ts";
import { MAX_LISTED } from "../../../src/words/index.ts";
import { finish, Meter, type Task } from "../../../src/work/index.ts";
import { NOWHERE } from "../canvas/placement.ts";

/** For each request. */
export const TIME_MS = 20_000;
const SOME = 100;

interface RecallRequest {
  property: string | undefined;
  observation: string[];
  /** A number of observed events. */
  moment: number | undefined;
}

/** What the attacker thinks possible now, and at an earlier moment. */
export interface Known {
  now?: StatesKnown;
  past?: StatesKnown;
}

const meter = new Meter();
/** Kept, since it remembers its steps, and the user goes to and fro along one observation. */
let attacker: Attacker | undefined;

/** Where the attacker thinks the plant is after the observation, and where it was at the moment. */
export const recall = (request: RecallRequest, model: Model): Known =>
  finish(recalling(request, model), meter.allow({ timeMs: TIME_MS }));

function* recalling({ property: name, observation, moment }: RecallRequest, model: Model): Task<Known> {
  if (attacker?.states.model !== model) attacker = yield* Attacker.of(model, [], meter, MAX_LISTED);
  const { states } = attacker;
  const properties = model.properties.filter((property) => property.name === name);
  const starts = yield* states.startsOf(properties);
  const labels = observation.map((seen) => labelSeenAs(model, seen));
  const estimates = yield* meter.holding(
    states,
    states.compute(() => states.forward.along(states.forward.close(starts), labels)),
  );
  const now = yield* statesKnown(states, estimates[labels.length] ?? NOWHERE, SOME);
  if (moment === undefined || now.size === 0) return { now };
  const past = new Retraced(
    states,
    properties[0].kind.startsWith("initial") ? starts : estimates[moment],
    estimates[moment],
  );
  for (let at = moment; at < labels.length; at++) yield* past.step(estimates[at + 1], labels[at]);
  return { now, past: yield* statesKnown(states, yield* meter.holding(states, past.states()), SOME) };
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
