import { asksOfStart, type Property } from "../model/index.ts";
import { labelSeenAs } from "../question/index.ts";
import type { Task } from "../work/index.ts";
import { type StatesKnown, statesKnown } from "./describe.ts";
import { type Backend, NOWHERE } from "./estimates.ts";
import { Retraced } from "./origins.ts";

/** What the attacker thinks possible now, and at an earlier moment. */
export interface Known {
  now?: StatesKnown;
  past?: StatesKnown;
}

/** Of a large set, this many states are named. */
const SOME = 100;

/** Where the attacker thinks the plant is after the observation, and where it was after `moment` of its events. */
export function* recalling(
  states: Backend,
  properties: readonly Property[],
  observation: readonly string[],
  moment?: number,
): Task<Known> {
  const starts = yield* states.startsOf(properties);
  const labels = observation.map((seen) => labelSeenAs(states.model, seen));
  const estimates = yield* states.compute(() => states.forward.along(states.forward.close(starts), labels));
  const now = yield* statesKnown(states, estimates[labels.length] ?? NOWHERE, SOME);
  if (moment === undefined || now.size === 0) return { now };

  const then = asksOfStart(properties[0]) ? starts : estimates[moment];
  const past = new Retraced(states, then, estimates[moment]);
  for (let at = moment; at < labels.length; at++) yield* past.step(estimates[at + 1], labels[at]);
  return { now, past: yield* statesKnown(states, yield* past.states(), SOME) };
}
