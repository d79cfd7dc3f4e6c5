import {
  initialIds,
  linkState,
  linksFrom,
  linksInto,
  type Model,
  stateId,
  stateIds,
} from "../../../src/model/index.ts";

/** Up to this size a model is drawn whole. */
const WHOLE = { states: 60, transitions: 400 };
const NEIGHBOURHOOD_STATES = 15;

export const isLarge = (model: Model): boolean =>
  model.stateCount > WHOLE.states ||
  (model.transitionCount > WHOLE.transitions && model.stateCount > NEIGHBOURHOOD_STATES);

export const neighboursOf = (model: Model, state: number): number[] =>
  [...linksFrom(model, state), ...linksInto(model, state)].map(linkState);

/** The states to draw: all of a small model, or those nearest to `focus`. */
export function statesToDraw(model: Model, focus: readonly string[]): Set<number> {
  if (!isLarge(model)) return new Set(stateIds(model));
  const named = focus.map((name) => stateId(model, name)).filter((id) => id >= 0);
  const drawn = new Set(named.length > 0 ? named : [initialIds(model)[0] ?? stateIds(model)[0]]);
  // Each state gives one neighbour a round, so that a busy state cannot take all the room.
  for (let ring = [...drawn]; ring.length > 0; ) {
    const turns = ring.map((state) => neighboursOf(model, state));
    ring = [];
    for (const neighbours of turns) {
      if (drawn.size >= NEIGHBOURHOOD_STATES) return drawn;
      const next = neighbours.find((state) => !drawn.has(state));
      if (next === undefined) continue;
      drawn.add(next);
      ring.push(next);
      turns.push(neighbours);
    }
  }
  return drawn;
}
