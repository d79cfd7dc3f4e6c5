import type { ComponentDocument, ModelDocument, Name, Position, Property } from "./document.ts";
import { ModelError, type Path, placed, quote, unknownName } from "./errors.ts";
import {
  allEventNames,
  type Component,
  type EventRecord,
  link,
  type Model,
  ORDINARY_EVENT,
  type StateRecord,
  withComponents,
} from "./model.ts";
import { NameTable } from "./names.ts";
import { PAGE_SIZE, type Pages } from "./pages.ts";
import { parseDocument } from "./parse.ts";
import { checkedProperty, checkInitialStates, normalizeProperty } from "./properties.ts";
import { checkedStarts } from "./starts.ts";

export const MAX_COMPONENTS = 20_000;
export const tooManyComponents = () => new ModelError([], `more than ${MAX_COMPONENTS} components`);

const OWN_KEYS = ["states", "transitions", "initial", "marked", "positions"] as const;
const NO_COMPONENTS: Model["components"] = [];
const NO_INDEX: Model["componentIndex"] = new Map();

/** Names stand as keys in `observedAs` and in conditions, where many tools lose or rename this one. */
const UNSAFE_KEY = "__proto__";

export function checkObservedAsKey(event: string, path: Path): void {
  if (event === UNSAFE_KEY)
    throw new ModelError(path, `an event named "${UNSAFE_KEY}" cannot be observed as another`);
}

/** Names that get the first ids, in order, whether or not the document uses them. */
export interface Numbering {
  readonly states: readonly string[];
  readonly events: readonly string[];
}

const text = (name: Name): string => (typeof name === "string" ? name : String(name));

/** Validates a document and builds its model, in linear time. */
export function createModel(input: unknown, numbering?: Numbering): Model {
  const document = parseDocument(input);
  const automata = document.components?.length
    ? createPlant(document, document.components)
    : createAutomaton(document, numbering);
  const model = document.starts
    ? { ...automata, starts: checkedStarts(automata, document.starts) }
    : automata;
  const properties = namedProperties(document).map((property, at) => {
    const checked = checkedProperty(model, property, ["properties", at]);
    checkInitialStates(model, checked, ["properties", at]);
    return checked;
  });
  return { ...model, properties };
}

function createPlant(document: ModelDocument, given: readonly ComponentDocument[]): Model {
  if (given.length > MAX_COMPONENTS) throw tooManyComponents().within(["components"]);
  const own = OWN_KEYS.find((key) => document[key]?.length);
  if (own) throw new ModelError([own], "in a plant of components, each component has these for itself");
  const index = new Map<string, number>();
  const components = given.map((part, at) => {
    const component = placed(["components", at], () => createComponent(part));
    if (index.has(component.name)) {
      throw new ModelError(["components", at, "name"], `two components are named ${quote(component.name)}`);
    }
    index.set(component.name, at);
    return component;
  });
  const events = [...(document.events ?? []), ...components.flatMap(({ model }) => allEventNames(model))];
  return withComponents(createAutomaton({ ...document, events }), components, index);
}

/** For a document whose shape has been checked. */
export function createComponent(document: ComponentDocument): Component {
  const name = text(document.name);
  if (name === UNSAFE_KEY) throw new ModelError(["name"], `a component cannot be named "${UNSAFE_KEY}"`);
  return { name, model: createAutomaton(document) };
}

function createAutomaton(document: ModelDocument, numbering?: Numbering): Model {
  const states = new Declarations("state", numbering?.states, document.states);
  const events = new Declarations("event", numbering?.events, document.events);

  const transitions = document.transitions ?? [];
  const [sources, labels, targets] = [0, 1, 2].map(() => new Int32Array(transitions.length));
  for (let at = 0; at < transitions.length; at++) {
    const transition = transitions[at];
    sources[at] = states.declare(transition[0]);
    labels[at] = events.declare(transition[1]);
    targets[at] = states.declare(transition[2]);
  }
  const out = linksByState(states.table.size, sources, labels, targets);
  const into = linksByState(states.table.size, targets, labels, sources);
  const initial = states.resolve(document, "initial");
  const marked = states.resolve(document, "marked");
  const positions = new Map<number, Position>(
    document.positions?.map(([state, x, y], at) => [states.idOf(state, ["positions", at, 0]), [x, y]]),
  );
  return {
    components: NO_COMPONENTS,
    componentIndex: NO_INDEX,
    stateNames: states.table,
    eventNames: events.table,
    states: states.pages<StateRecord>((id) => ({
      initial: initial.has(id),
      marked: marked.has(id),
      position: positions.get(id),
      out: out[id],
      into: into[id],
    })),
    events: eventRecords(document, events),
    properties: [],
    stateCount: states.count,
    eventCount: events.count,
    transitionCount: out.reduce((sum, links) => sum + links.length, 0),
    initialCount: initial.size,
  };
}

function eventRecords(document: ModelDocument, events: Declarations): Pages<EventRecord> {
  const unobservable = events.resolve(document, "unobservable");
  const uncontrollable = events.resolve(document, "uncontrollable");
  const labels = new Map<number, string>();
  for (const [event, label] of Object.entries(document.observedAs ?? {})) {
    checkObservedAsKey(event, ["observedAs"]);
    const id = events.idOf(event, ["observedAs"]);
    if (text(label) !== event) labels.set(id, text(label));
  }
  for (const label of labels.values()) events.reserve(label);
  if (unobservable.size + uncontrollable.size + labels.size === 0) return events.pages(() => ORDINARY_EVENT);
  return events.pages((id) => ({
    observable: !unobservable.has(id),
    controllable: !uncontrollable.has(id),
    observedAs: labels.get(id),
  }));
}

/** The states, or the events, that a document declares or uses in its transitions. */
class Declarations {
  readonly table: NameTable;
  private readonly undeclared = new Set<number>();

  constructor(what: "state" | "event", numbered: readonly string[] = [], declared: readonly Name[] = []) {
    this.table = new NameTable(what);
    for (const name of numbered) this.reserve(name);
    for (const name of declared) this.declare(name);
  }

  get count(): number {
    return this.table.size - this.undeclared.size;
  }

  declare(name: Name): number {
    const id = this.table.intern(text(name));
    if (this.undeclared.size > 0) this.undeclared.delete(id);
    return id;
  }

  /** Gives a name an id without declaring it. */
  reserve(name: string): void {
    if (this.table.find(name) < 0) this.undeclared.add(this.table.intern(name));
  }

  idOf(name: Name, path: Path): number {
    const id = this.table.find(text(name));
    if (id >= 0 && !this.undeclared.has(id)) return id;
    const known = this.table.names.filter((_, other) => !this.undeclared.has(other));
    throw unknownName(path, this.table.what, text(name), known);
  }

  resolve(
    document: ModelDocument,
    key: "initial" | "marked" | "unobservable" | "uncontrollable",
  ): Set<number> {
    return new Set(document[key]?.map((name, at) => this.idOf(name, [key, at])));
  }

  pages<T>(record: (id: number) => T): Pages<T> {
    const pages: (T | undefined)[][] = [];
    for (let id = 0; id < this.table.size; id++) {
      if (id % PAGE_SIZE === 0) pages.push([]);
      pages[pages.length - 1].push(this.undeclared.has(id) ? undefined : record(id));
    }
    return pages;
  }
}

/** For each state, its links, ascending and without repeats. */
function linksByState(states: number, own: Int32Array, events: Int32Array, other: Int32Array): number[][] {
  const ends = new Int32Array(states + 1);
  for (let at = 0; at < own.length; at++) ends[own[at] + 1]++;
  for (let state = 0; state < states; state++) ends[state + 1] += ends[state];
  const links = new Float64Array(own.length);
  for (let at = 0; at < own.length; at++) links[ends[own[at]]++] = link(events[at], other[at]);

  const lists: number[][] = [];
  for (let state = 0, start = 0; state < states; start = ends[state++]) {
    sortRange(links, start, ends[state]);
    const list = new Array<number>(ends[state] - start);
    let length = 0;
    for (let at = start; at < ends[state]; at++) {
      if (at === start || links[at] !== links[at - 1]) list[length++] = links[at];
    }
    if (length < list.length) list.length = length;
    lists.push(list);
  }
  return lists;
}

/** Most states have few links, for which a call of the built-in sort costs more than the sorting. */
function sortRange(values: Float64Array, start: number, end: number): void {
  if (end - start > 24) {
    values.subarray(start, end).sort();
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > start && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

/** Those that the document gives. Throws if two are the same. */
export function propertyNames({ properties = [] }: ModelDocument): Set<string> {
  const taken = new Set<string>();
  properties.forEach(({ name }, at) => {
    if (name === undefined) return;
    if (taken.has(text(name))) {
      throw new ModelError(["properties", at, "name"], `two properties are named ${quote(text(name))}`);
    }
    taken.add(text(name));
  });
  return taken;
}

function namedProperties(document: ModelDocument): Property[] {
  const taken = propertyNames(document);
  return (document.properties ?? []).map((property) => {
    if (property.name !== undefined) return normalizeProperty(property);
    let name: string = property.kind;
    for (let copy = taken.size + 1; taken.has(name); copy++) name = `${property.kind}-${copy}`;
    taken.add(name);
    return normalizeProperty({ ...property, name });
  });
}
