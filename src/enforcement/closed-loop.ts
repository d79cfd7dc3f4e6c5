/** A model under a supervisor or an obfuscator, as a plant with one more component, for the verifier to judge. */

import {
  allEventNames,
  type Behaviour,
  behaviourStates,
  type Component,
  componentsOf,
  type Edit,
  eventId,
  freshName,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  mapSides,
  type Name,
  type Property,
  seenName,
  stateIds,
  stateName,
  type Transition,
  transact,
} from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { labelOf, seenText } from "../question/index.ts";
import { SILENT } from "../question/labels.ts";
import type { Automaton } from "./automaton.ts";

/** What a machine does about one seen event. */
export interface Reply {
  readonly inserted: readonly number[];
  readonly erased: boolean;
  readonly next: number;
}

/** For each state of a machine, its reply to each label. It starts in state 0, and disables what it has no reply to. */
export type Strategy = readonly ReadonlyMap<number, Reply>[];

export const allowing = (automaton: Automaton): Strategy =>
  automaton.map(
    (moves) => new Map([...moves].map(([label, next]) => [label, { inserted: [], erased: false, next }])),
  );

/** The names of the events, by their label. */
export const eventsByLabel = (model: Model, events = allEventNames(model)): Map<number, string[]> =>
  grouped(events, (event) => labelOf(model, eventId(model, event)));

/** A plant may declare an event that no component has. It cannot happen, unless a new component brings it. */
export const eventsInUse = (model: Model): string[] => [
  ...new Set(componentsOf(model).flatMap((own) => allEventNames(own.model))),
];

/** An event that only the machine shows, or a hidden one that the plant can do wherever it can do the original. */
type NewEvent = { readonly seen: string } | { readonly original: string; readonly moves: boolean };

/** One more component for a model, which may have events of its own. */
export class Machine {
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
    const component = {
      name,
      states: initial,
      events,
      transitions,
      initial,
    };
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

/** Before it inserts, the machine makes sure that the plant can do the event. Then the plant stays where it is. */
export function closedLoop(model: Model, strategy: Strategy): Model {
  const byLabel = eventsByLabel(model, eventsInUse(model));
  const machine = new Machine(model);
  const transitions: Transition<Name>[] = [];
  let states = strategy.length;
  for (const [memory, replies] of strategy.entries()) {
    for (const [label, { inserted, erased, next }] of replies) {
      const events = byLabel.get(label) ?? [];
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
  const blocked = states > strategy.length ? (byLabel.get(SILENT) ?? []) : [];
  for (const memory of strategy.keys())
    for (const event of blocked) transitions.push([memory, event, memory]);
  return machine.added(transitions, [0]);
}
