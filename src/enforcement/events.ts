import { allEventNames, componentsOf, eventId, type Model } from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { labelOf } from "../question/index.ts";

export const eventLabel = (model: Model, event: string): number => labelOf(model, eventId(model, event));

/** The names of the events, by their label. */
export const eventsByLabel = (model: Model, events = allEventNames(model)): Map<number, string[]> =>
  grouped(events, (event) => eventLabel(model, event));

/** A plant may declare an event that no component has. It cannot happen, unless a new component brings it. */
export const eventsInUse = (model: Model): string[] => [
  ...new Set(componentsOf(model).flatMap((own) => allEventNames(own.model))),
];
