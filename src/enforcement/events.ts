import { allEventNames, componentsOf, eventId, type Model } from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { labelOf } from "../question/index.ts";

/** The names of the events, by their label. */
export const eventsByLabel = (model: Model, events = allEventNames(model)): Map<number, string[]> =>
  grouped(events, (event) => labelOf(model, eventId(model, event)));

/** A plant may declare an event that no component has. It cannot happen, unless a new component brings it. */
export const eventsInUse = (model: Model): string[] => [
  ...new Set(componentsOf(model).flatMap((own) => allEventNames(own.model))),
];
