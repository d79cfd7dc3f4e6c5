import type { FullDocument, Property, Transition } from "./document.ts";
import type { NameTable } from "./names.ts";

/** Records by id, in small pages so that an edit copies little. An id not in use has no record. */
export type Pages<T> = readonly (readonly (T | undefined)[])[];

export const PAGE_BITS = 7;
export const PAGE_SIZE = 1 << PAGE_BITS;

export const recordAt = <T>(pages: Pages<T>, id: number): T | undefined =>
  id < 0 ? undefined : pages[id >> PAGE_BITS]?.[id & (PAGE_SIZE - 1)];

/** A link is an event and the state at the transition's other end, packed so as to sort by event. */
const LINK_BASE = 2 ** 22;
export const link = (event: number, state: number): number => event * LINK_BASE + state;
export const linkEvent = (packed: number): number => Math.floor(packed / LINK_BASE);
export const linkState = (packed: number): number => packed & (LINK_BASE - 1);

export interface StateRecord {
  readonly initial: boolean;
  readonly marked: boolean;
  /** Links to successors, ascending. */
  readonly out: readonly number[];
  /** Links to predecessors, ascending. */
  readonly into: readonly number[];
}

export interface EventRecord {
  readonly observable: boolean;
}

/** One revision of a plant with its properties. Nothing ever changes it. */
export interface Model {
  readonly stateNames: NameTable;
  readonly eventNames: NameTable;
  readonly states: Pages<StateRecord>;
  readonly events: Pages<EventRecord>;
  readonly properties: readonly Property[];
  readonly stateCount: number;
  readonly eventCount: number;
  readonly transitionCount: number;
  readonly initialCount: number;
}

function idInUse(names: NameTable, pages: Pages<unknown>, name: string): number {
  const id = names.find(name);
  return recordAt(pages, id) ? id : -1;
}

function idsWhere<T>(pages: Pages<T>, wanted: (record: T) => boolean): number[] {
  const ids: number[] = [];
  for (let id = 0; id < pages.length * PAGE_SIZE; id++) {
    const record = recordAt(pages, id);
    if (record && wanted(record)) ids.push(id);
  }
  return ids;
}

/** The id of a state of this revision, or -1. */
export const stateId = (model: Model, name: string): number => idInUse(model.stateNames, model.states, name);
/** The id of an event of this revision, or -1. */
export const eventId = (model: Model, name: string): number => idInUse(model.eventNames, model.events, name);

export const stateName = (model: Model, id: number): string => model.stateNames.names[id];
export const eventName = (model: Model, id: number): string => model.eventNames.names[id];

export const stateIds = (model: Model): number[] => idsWhere(model.states, () => true);
export const eventIds = (model: Model): number[] => idsWhere(model.events, () => true);
export const initialIds = (model: Model): number[] => idsWhere(model.states, (state) => state.initial);

export const allStateNames = (model: Model): string[] => stateIds(model).map((id) => stateName(model, id));
export const allEventNames = (model: Model): string[] => eventIds(model).map((id) => eventName(model, id));

export const isObservable = (model: Model, event: number): boolean =>
  recordAt(model.events, event)?.observable ?? true;

const NO_LINKS: readonly number[] = [];
export const linksFrom = (model: Model, state: number): readonly number[] =>
  recordAt(model.states, state)?.out ?? NO_LINKS;
export const linksInto = (model: Model, state: number): readonly number[] =>
  recordAt(model.states, state)?.into ?? NO_LINKS;

export const transitionsFrom = (model: Model, state: number): { event: number; to: number }[] =>
  linksFrom(model, state).map((packed) => ({ event: linkEvent(packed), to: linkState(packed) }));

export const transitionsInto = (model: Model, state: number): { from: number; event: number }[] =>
  linksInto(model, state).map((packed) => ({ from: linkState(packed), event: linkEvent(packed) }));

const markedIds = (model: Model) => idsWhere(model.states, (state) => state.marked);
const unobservableIds = (model: Model) => idsWhere(model.events, (event) => !event.observable);

export function toDocument(model: Model): FullDocument {
  const transitions: Transition[] = [];
  const named = (id: number) => stateName(model, id);
  for (const from of stateIds(model)) {
    for (const packed of linksFrom(model, from)) {
      transitions.push([named(from), eventName(model, linkEvent(packed)), named(linkState(packed))]);
    }
  }
  return {
    states: allStateNames(model),
    events: allEventNames(model),
    transitions,
    initial: initialIds(model).map(named),
    marked: markedIds(model).map(named),
    unobservable: unobservableIds(model).map((id) => eventName(model, id)),
    // A copy, since callers edit documents and the model must not change with them.
    properties: structuredClone(model.properties) as Property[],
  };
}

export type Summary = Record<keyof FullDocument, number>;

export const summarize = (model: Model): Summary => ({
  states: model.stateCount,
  events: model.eventCount,
  transitions: model.transitionCount,
  initial: model.initialCount,
  marked: markedIds(model).length,
  unobservable: unobservableIds(model).length,
  properties: model.properties.length,
});
