import { predecessors } from "../../../src/analysis/tracking/arcs.ts";
import type { Estimate } from "../../../src/analysis/tracking/observer.ts";
import { Run, startsOf } from "../../../src/analysis/tracking/run.ts";
import { eventId, type Model, type Property } from "../../../src/model/index.ts";
import { labelOfEvent, PLAIN, SILENT } from "../../../src/question/index.ts";

/** Work that pauses after each observed event, so that a long observation cannot freeze the page. */
export type Work<T> = Generator<undefined, T>;

/** Where the attacker thinks the plant may be, after each prefix of the observation. */
export function* estimatesAlong(model: Model, property: Property, observation: string[]): Work<Estimate[]> {
  const run = new Run(model, startsOf(model, [property]));
  const estimates = [run.states];
  for (const event of observation) {
    run.take(event);
    estimates.push(run.states);
    yield;
  }
  return estimates;
}

/** Where the plant may have been after `then` events, in the light of the first `now`. */
export function* hindsight(
  model: Model,
  observation: string[],
  estimates: Estimate[],
  then: number,
  now: number,
): Work<Estimate> {
  const view = { model, monitor: PLAIN };
  let states = new Set(estimates[now]);
  for (let at = now - 1; at >= then; at--) {
    const possible = new Set(estimates[at]);
    const earlier = new Set<number>();
    const add = (state: number) => possible.has(state) && earlier.add(state);
    for (const state of states) predecessors(view, state, labelOfEvent(eventId(model, observation[at])), add);
    for (const state of earlier) predecessors(view, state, SILENT, add);
    states = earlier;
    yield;
  }
  return [...states].sort((one, other) => one - other);
}
