import {
  allEventNames,
  allStateNames,
  type Component,
  componentsOf,
  eventId,
  link,
  linksFrom,
  type Model,
  type Property,
  partsOfState,
  seenName,
  splitState,
  stateId,
} from "../../model/index.ts";
import type { Witness } from "../../question/index.ts";
import { componentsIn } from "../mentions.ts";
import type { RepairEdit } from "./repair.ts";

/** Of the states that are tried at one end of a likely decoy. */
const MAX_LIKELY_ENDS = 12;

/** Each component's own part in the steps of a plant's run, the last step first. */
export function componentRemovals(plant: Model, { run }: Witness): RepairEdit[] {
  return run.toReversed().flatMap(([source, event, target]) => {
    const [from, to] = [partsOfState(plant, source), partsOfState(plant, target)];
    return componentsOf(plant).flatMap(({ name, model }, at): RepairEdit[] =>
      eventId(model, event) < 0
        ? []
        : [
            {
              op: "removeTransition",
              ...(model !== plant && { component: name }),
              from: from[at],
              event,
              to: to[at],
            },
          ],
    );
  });
}

/**
 * Every transition on a component's own events that could explain the observation, the likely ones first. A
 * run that explains it takes the decoy, so its event is hidden or shows a part of the observation.
 */
export function* componentDecoys(plant: Model, property: Property, witness: Witness): Generator<RepairEdit> {
  const mentioned = componentsIn(plant, property);
  const steps = witness.run.toReversed().map(([from, event]) => ({ from: splitState(from), event }));
  const end = splitState(witness.to);
  /** How long before the end the event is last seen; hidden events come after all those. */
  const age = (event: string) => {
    const seen = seenName(plant, event);
    if (seen === undefined) return witness.observation.length;
    const at = witness.observation.lastIndexOf(seen);
    return at < 0 ? undefined : witness.observation.length - 1 - at;
  };
  const places = plant.components
    .flatMap((component, at) =>
      allEventNames(component.model).flatMap((event) => {
        const rank = age(event);
        if (rank === undefined) return [];
        // Where the secret run takes the event, and then wherever else it has been.
        const taken = steps.filter((step) => seenName(plant, step.event) === seenName(plant, event));
        const visited = [...taken.map(({ from }) => from[at]), end[at], ...steps.map(({ from }) => from[at])];
        const states = [...new Set([...visited, ...allStateNames(component.model)])];
        return [{ component, event, states, rank, isMentioned: mentioned.has(component.name) }];
      }),
    )
    .sort((one, other) => Number(other.isMentioned) - Number(one.isMentioned) || one.rank - other.rank);

  for (const [sources, targets] of [
    [1, MAX_LIKELY_ENDS],
    [MAX_LIKELY_ENDS, MAX_LIKELY_ENDS],
    [undefined, undefined],
  ]) {
    for (const { component, event, states } of places) {
      for (const from of states.slice(0, sources)) {
        for (const to of [from, ...states.slice(0, targets)]) {
          if (!hasTransition(component, from, event, to))
            yield { op: "addTransition", component: component.name, from, event, to };
        }
      }
    }
  }
}

const hasTransition = ({ model }: Component, from: string, event: string, to: string): boolean =>
  linksFrom(model, stateId(model, from)).includes(link(eventId(model, event), stateId(model, to)));
