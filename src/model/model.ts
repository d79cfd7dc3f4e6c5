import type {
  FullAutomaton,
  FullComponent,
  FullDocument,
  Position,
  Property,
  Starts,
  Transition,
} from "./document.ts";
import type { NameTable } from "./names.ts";
import { idsWhere, type Pages, recordAt } from "./pages.ts";

/** A link is an event and the state at the transition's other end, packed so as to sort by event. */
const LINK_BASE = 2 ** 22;
export const link = (event: number, state: number): number => event * LINK_BASE + state;
export const linkEvent = (packed: number): number => Math.floor(packed / LINK_BASE);
export const linkState = (packed: number): number => packed & (LINK_BASE - 1);

export interface StateRecord {
  readonly initial: boolean;
  readonly marked: boolean;
  readonly position: Position | undefined;
  /** Links to successors, ascending. */
  readonly out: readonly number[];
  /** Links to predecessors, ascending. */
  readonly into: readonly number[];
}

export interface EventRecord {
  readonly observable: boolean;
  readonly controllable: boolean;
  /** What is seen of it, if not its name. The table of events gives that text an id too. */
  readonly observedAs: string | undefined;
}

export const ORDINARY_EVENT: EventRecord = { observable: true, controllable: true, observedAs: undefined };

export interface Component {
  readonly name: string;
  /** A flat model without properties. Its events have ids of their own, and the plant says how each is seen. */
  readonly model: Model;
}

/**
 * One revision of a plant with its properties. Nothing ever changes it. If it has components, they hold its
 * states, and its counts of states and transitions are the sums of theirs.
 */
export interface Model {
  readonly components: readonly Component[];
  readonly componentIndex: ReadonlyMap<string, number>;
  readonly starts?: Starts;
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

/** The id of a state of this revision, or -1. */
export const stateId = (model: Model, name: string): number => idInUse(model.stateNames, model.states, name);
/** The id of an event of this revision, or -1. */
export const eventId = (model: Model, name: string): number => idInUse(model.eventNames, model.events, name);

export const stateName = (model: Model, id: number): string => model.stateNames.nameOf(id);
export const eventName = (model: Model, id: number): string => model.eventNames.nameOf(id);

export const stateIds = (model: Model): number[] => idsWhere(model.states, () => true);
export const eventIds = (model: Model): number[] => idsWhere(model.events, () => true);
export const initialIds = (model: Model): number[] => idsWhere(model.states, (state) => state.initial);

export const initialNames = (model: Model): string[] => initialIds(model).map((id) => stateName(model, id));

/** The name of its initial state, if it has just one. */
export const onlyStart = (model: Model): string | undefined =>
  model.initialCount === 1 ? stateName(model, initialIds(model)[0]) : undefined;

export const allStateNames = (model: Model): string[] => stateIds(model).map((id) => stateName(model, id));
export const allEventNames = (model: Model): string[] => eventIds(model).map((id) => eventName(model, id));

export const isObservable = (model: Model, event: number): boolean =>
  recordAt(model.events, event)?.observable ?? true;

export const isControllable = (model: Model, event: number): boolean =>
  recordAt(model.events, event)?.controllable ?? true;

/** The id, in the table of events, of the name under which an observable event is seen. */
export function seenId(model: Model, event: number): number {
  const label = recordAt(model.events, event)?.observedAs;
  return label === undefined ? event : model.eventNames.find(label);
}

/** What the attacker sees of an event; undefined if nothing. */
export function seenName(model: Model, event: string): string | undefined {
  const { observable, observedAs } = recordAt(model.events, model.eventNames.find(event)) ?? ORDINARY_EVENT;
  return observable ? (observedAs ?? event) : undefined;
}

const lookalikes = new WeakMap<Model["events"], boolean>();

/** Whether any event is seen under another name. */
export function hasLookalikes({ events }: Model): boolean {
  if (!lookalikes.has(events))
    lookalikes.set(events, idsWhere(events, (event) => event.observedAs !== undefined).length > 0);
  return lookalikes.get(events) === true;
}

export const hasComponents = (model: Model): boolean => model.components.length > 0;

/** A flat model is a plant of one component, whose name is empty. */
export const componentsOf = (model: Model): readonly Component[] =>
  hasComponents(model) ? model.components : [{ name: "", model }];

export const componentNamed = (
  { components, componentIndex }: Pick<Model, "components" | "componentIndex">,
  name: string,
): Component | undefined => components[componentIndex.get(name) ?? -1];

/** The events and properties of `model`, which must have no states of its own, with these components. */
export function withComponents(
  model: Model,
  components: readonly Component[],
  componentIndex: Model["componentIndex"] = new Map(components.map(({ name }, at) => [name, at])),
): Model {
  let [stateCount, transitionCount, initialCount] = [0, 0, 0];
  for (const { model: own } of components) {
    stateCount += own.stateCount;
    transitionCount += own.transitionCount;
    initialCount += own.initialCount;
  }
  return { ...model, components, componentIndex, stateCount, transitionCount, initialCount };
}

const NO_LINKS: readonly number[] = [];
export const linksFrom = (model: Model, state: number): readonly number[] =>
  recordAt(model.states, state)?.out ?? NO_LINKS;
export const linksInto = (model: Model, state: number): readonly number[] =>
  recordAt(model.states, state)?.into ?? NO_LINKS;

export const transitionsFrom = (model: Model, state: number): { event: number; to: number }[] =>
  linksFrom(model, state).map((packed) => ({ event: linkEvent(packed), to: linkState(packed) }));

export const markedIds = (model: Model) => idsWhere(model.states, (state) => state.marked);
const unobservableIds = (model: Model) => idsWhere(model.events, (event) => !event.observable);

function automatonDocument(model: Model): FullAutomaton {
  const transitions: Transition[] = [];
  const positions: [string, number, number][] = [];
  const named = (id: number) => stateName(model, id);
  for (const from of stateIds(model)) {
    const { out, position } = recordAt(model.states, from) as StateRecord;
    for (const packed of out) {
      transitions.push([named(from), eventName(model, linkEvent(packed)), named(linkState(packed))]);
    }
    if (position) positions.push([named(from), ...position]);
  }
  return {
    states: allStateNames(model),
    events: allEventNames(model),
    transitions,
    initial: initialNames(model),
    marked: markedIds(model).map(named),
    ...(positions.length > 0 && { positions }),
  };
}

export const componentDocument = ({ name, model }: Component): FullComponent => ({
  name,
  ...automatonDocument(model),
});

/** How the events are seen and controlled. */
export function eventFlags(
  model: Model,
): Pick<FullDocument, "unobservable" | "uncontrollable" | "observedAs"> {
  const named = (id: number) => eventName(model, id);
  const uncontrollable = idsWhere(model.events, (event) => !event.controllable).map(named);
  const labels = idsWhere(model.events, (event) => event.observedAs !== undefined).map((id) => [
    named(id),
    named(seenId(model, id)),
  ]);
  return {
    unobservable: unobservableIds(model).map(named),
    ...(uncontrollable.length > 0 && { uncontrollable }),
    ...(labels.length > 0 && { observedAs: Object.fromEntries(labels) }),
  };
}

export const toDocument = (model: Model): FullDocument => ({
  ...(hasComponents(model) && { components: model.components.map(componentDocument) }),
  ...(model.starts && { starts: structuredClone(model.starts) }),
  ...automatonDocument(model),
  ...eventFlags(model),
  // A copy, since callers edit documents and the model must not change with them.
  properties: structuredClone(model.properties) as Property[],
});

/** With components, the counts of states and transitions are the sums of theirs. */
export type Summary = Record<
  "states" | "events" | "transitions" | "initial" | "marked" | "unobservable" | "properties",
  number
>;

export const summarize = (model: Model): Summary => ({
  states: model.stateCount,
  events: model.eventCount,
  transitions: model.transitionCount,
  initial: model.initialCount,
  marked: componentsOf(model).reduce((sum, component) => sum + markedIds(component.model).length, 0),
  unobservable: unobservableIds(model).length,
  properties: model.properties.length,
});
