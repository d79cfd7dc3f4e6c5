/** A plant under a supervisor or an obfuscator, which is one more component. */

import {
  type Behaviour,
  behaviourStates,
  type Component,
  clausesOf,
  type Edit,
  eventId,
  freshName,
  initialConditions,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  mapSides,
  type Name,
  type PlantProperty,
  type Property,
  reachableInOf,
  seenName,
  spell,
  startConditions,
  stateIds,
  stateName,
  type Transition,
  transact,
} from "../../model/index.ts";
import { seenText } from "../../question/index.ts";
import { SILENT } from "../../question/labels.ts";
import { atOnce, type Task } from "../../work/index.ts";
import { eventsByLabel, eventsInUse } from "../events.ts";
import { type Bounds, type ClosedLoop, inclusions, movesOf, type Replies } from "./machines.ts";

/** An event that only the machine shows, or a hidden one that the plant can do wherever it can do the original. */
type NewEvent = { readonly seen: string } | { readonly original: string; readonly moves: boolean };

/** One more component for a model, which may have events of its own. */
class Machine {
  readonly name: string;
  private readonly names = new Map<string, string>();
  private readonly events = new Map<string, NewEvent>();

  constructor(private readonly model: Model) {
    this.name = freshName("machine", model.componentIndex);
  }

  showing(label: number): string {
    return this.named(`shown ${label}`, { seen: seenText(this.model, label) });
  }

  /** The plant `moves` as it does on the original, or else stays where it is. */
  hidden(original: string, moves: boolean): string {
    return this.named(`${moves ? "erased" : "before"} ${original}`, { original, moves });
  }

  /** The model with this as its last component. It takes part in all observable events, and in those that it uses. */
  added(transitions: readonly Transition<Name>[], initial: readonly Name[]): Model {
    const { model, name } = this;
    const events = eventsInUse(model).filter((event) => seenName(model, event) !== undefined);
    const component = { name, states: initial, events, transitions, initial };
    const plant = transact(model, { op: "addComponent", component }).after;
    const edits = [...this.events].flatMap(([event, how]): Edit[] =>
      "seen" in how
        ? [{ op: "setObservedAs", event, label: how.seen }]
        : [
            { op: "setObservable", event, observable: false },
            ...plant.components.slice(0, -1).flatMap((own) => copies(own, event, how)),
          ],
    );
    const widened = (property: Property): Property =>
      property.kind === "language"
        ? { ...property, ...mapSides(property, (side) => this.widened(side)) }
        : property;
    return { ...transact(plant, edits).after, properties: plant.properties.map(widened) };
  }

  /** The same behaviour of the plant, in runs that have the new events too. */
  private widened(behaviour: Behaviour): Behaviour {
    const states = behaviourStates(behaviour);
    const added = [...this.events].flatMap(([event, how]): Transition[] =>
      "moves" in how && how.moves
        ? behaviour.transitions
            .filter(([, own]) => own === how.original)
            .map(([from, , to]) => [from, event, to])
        : states.map((state) => [state, event, state]),
    );
    return { ...behaviour, states, transitions: [...behaviour.transitions, ...added] };
  }

  private named(key: string, how: NewEvent): string {
    let event = this.names.get(key);
    if (event === undefined) {
      event = freshName(key, { has: (name) => this.events.has(name) || eventId(this.model, name) >= 0 });
      this.names.set(key, event);
      this.events.set(event, how);
    }
    return event;
  }
}

function copies(
  { name: component, model }: Component,
  event: string,
  how: { original: string; moves: boolean },
): Edit[] {
  const original = eventId(model, how.original);
  if (original < 0) return [];
  const edits: Edit[] = [{ op: "addEvent", component, event }];
  for (const state of stateIds(model)) {
    for (const link of linksFrom(model, state).filter((one) => linkEvent(one) === original)) {
      const [from, to] = [state, how.moves ? linkState(link) : state].map((id) => stateName(model, id));
      edits.push({ op: "addTransition", component, from, event, to });
    }
  }
  return edits;
}

export const closedLoop = (model: Model, replies: Replies): Task<ClosedLoop> =>
  atOnce(() => ({ model: under(model, replies), depth: Number.POSITIVE_INFINITY }));

/** Before it inserts, the machine makes sure that the plant can do the event. Then the plant stays where it is. */
function under(model: Model, replies: Replies): Model {
  const byLabel = eventsByLabel(model, eventsInUse(model));
  const machine = new Machine(model);
  const transitions: Transition<Name>[] = [];
  let { states } = replies;
  for (let memory = 0; memory < replies.states; memory++) {
    for (const [label, events] of byLabel) {
      const reply = replies.to(memory, label);
      if (!reply) continue;
      const { inserted, erased, next } = reply;
      let at = inserted.length > 0 ? states++ : memory;
      if (at !== memory)
        for (const event of events) transitions.push([memory, machine.hidden(event, false), at]);
      for (const shown of inserted) {
        transitions.push([at, machine.showing(shown), states]);
        at = states++;
      }
      for (const event of events) transitions.push([at, erased ? machine.hidden(event, true) : event, next]);
    }
  }
  const blocked = states > replies.states ? (byLabel.get(SILENT) ?? []) : [];
  for (let memory = 0; memory < replies.states; memory++)
    for (const event of blocked) transitions.push([memory, event, memory]);
  return machine.added(transitions, [0]);
}

/** Undefined if its pairs are tied in different ways, since no one property can then speak of all the starts. */
export function beside(model: Model, bounds: Bounds): Model | undefined {
  const pairs = model.properties.filter(({ kind }) => kind === "initial-final");
  const [first = model.properties[0]] = pairs;
  const [initial, reachableIn] = [initialConditions(model, first), reachableInOf(first)];
  if (!initial || pairs.some((other) => `${reachableInOf(other)}` !== `${reachableIn}`)) return undefined;

  const machine = new Machine(model);
  const loops = eventsInUse(model).map((event): Transition => ["model", event, "model"]);
  const plant = machine.added(
    [...loops, ...movesOf(bounds, (label) => machine.showing(label))],
    ["model", "safe", "inputs"],
  );
  const starts = [...initial, ...pairs.flatMap(startConditions)].map(clausesOf);
  const properties: PlantProperty[] = inclusions((which) => ({
    from: starts.map((start) => spell(new Map(start).set(machine.name, [which]))),
    to: [{}],
  })).map((property) => ({ ...property, ...(reachableIn && { reachableIn }) }));
  return { ...plant, properties: properties as Property[] };
}
