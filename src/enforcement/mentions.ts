import { type Focus, Network } from "../components/network.ts";
import { clausesIn, conditionsOf, eventName, type Model, type PlantProperty } from "../model/index.ts";

/** The components that a property of a plant speaks of. */
export const componentsIn = (plant: Model, property: PlantProperty): Set<string> =>
  new Set(conditionsOf(property).flatMap((condition) => [...clausesIn(plant, condition).keys()]));

/** The components that any property speaks of, or else the first. None of a flat model. */
export function mentionedFocus(plant: Model): Focus {
  const names = plant.properties.flatMap((property) => [...componentsIn(plant, property)]);
  const mentioned = names.flatMap((name) => plant.componentIndex.get(name) ?? []);
  return new Set(mentioned.length > 0 ? mentioned : [...plant.components.keys()].slice(0, 1));
}

/** The events of a plant's components, from those of the mentioned ones outwards. A flat model has none. */
export function eventsByDistance(plant: Model): string[] {
  const network = new Network(plant);
  const focus = mentionedFocus(plant);
  const events = network.eventsOf(new Set([...focus, ...network.around(focus)]));
  return events.map((event) => eventName(plant, event));
}
