/** The words for an estimate of a plant whose states are too many, or too long, to write out. */

import type { ObserverGraph, ObserverState, StatesKnown } from "../attacker/index.ts";
import { firstOf, inDigits, type Show } from "./phrases.ts";

/** The states of a plant of more components are too long to write out. */
export const MAX_PARTS = 3;
/** For people, it is no use to list whole the estimates of a plant with more states than this. */
export const MAX_LISTED = 2000;
/** At most this many components are told because the secret mentions them, and this many because they have changed. */
const [MENTIONED, CHANGED] = [6, 3];

/** The states that one component may be in. */
export interface PartTold {
  readonly component: string;
  readonly states: readonly string[];
  /** Those of its states that a secret mentions. */
  readonly secret: readonly string[];
}

/**
 * The components that matter: those that a secret mentions, and those of which the attacker knows something else than
 * `before`. Undefined if the estimate is better written out.
 */
export function partsTold(
  components: ObserverGraph["components"],
  { estimate, size, parts }: StatesKnown,
  before?: StatesKnown,
): PartTold[] | undefined {
  if (!components || !parts || (components.length <= MAX_PARTS && estimate.length === size)) return undefined;
  const all = components.map(({ name, secret }, at) => ({ component: name, states: parts[at], secret }));
  const mentioned = all.filter(({ secret }) => secret.length > 0).slice(0, MENTIONED);
  const hasChanged = (part: PartTold, at: number) =>
    before?.parts ? JSON.stringify(before.parts[at]) !== JSON.stringify(part.states) : mentioned.length === 0;
  return [
    ...mentioned,
    ...all.filter((part, at) => !mentioned.includes(part) && hasChanged(part, at)).slice(0, CHANGED),
  ];
}

/** For each state of an observer, the one that it is first reached from. */
export function predecessorsIn({ states, transitions }: ObserverGraph): (ObserverState | undefined)[] {
  const before = states.map((): ObserverState | undefined => undefined);
  for (const [from, , to] of transitions) if (to > 0 && from !== to) before[to] ??= states[from];
  return before;
}

export const statesText = ({ estimate, size = estimate.length }: StatesKnown): string =>
  `${inDigits(size)} state${size === 1 ? "" : "s"}`;

/** What an observer is, if it is not the plant's own. */
export function proofNote({ restsOn, components = [] }: ObserverGraph, show: Show): string | undefined {
  if (!restsOn) return undefined;
  const own = restsOn.filter((name) => components.some((component) => component.name === name));
  const which = own.length < restsOn.length ? "the first of the observers" : "the observer";
  const names = firstOf(
    own.map((name) => show(name)),
    12,
  ).join(", ");
  return `This is ${which} that the proof rests on: that of ${names} alone, for an attacker who also sees each event shared with the rest.`;
}
