import type { ModelDocument, Name, Property } from "./document.ts";
import { ModelError, quote, unknownName } from "./errors.ts";
import { link, type Model, PAGE_SIZE, type Pages, type StateRecord } from "./model.ts";
import { NameTable } from "./names.ts";
import { parseDocument } from "./parse.ts";
import { checkInitialStates, checkPropertyNames, normalizeProperty } from "./properties.ts";

/** Names that get the first ids, in order, whether or not the document uses them. */
export interface Numbering {
  readonly states: readonly string[];
  readonly events: readonly string[];
}

const text = (name: Name): string => (typeof name === "string" ? name : String(name));

/** Validates a document and builds its model, in linear time. */
export function createModel(input: unknown, numbering?: Numbering): Model {
  const document = parseDocument(input);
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
  const out = linksByState(states.table.names.length, sources, labels, targets);
  const into = linksByState(states.table.names.length, targets, labels, sources);
  const initial = states.resolve(document, "initial");
  const marked = states.resolve(document, "marked");
  const unobservable = events.resolve(document, "unobservable");

  const model: Model = {
    stateNames: states.table,
    eventNames: events.table,
    states: states.pages<StateRecord>((id) => ({
      initial: initial.has(id),
      marked: marked.has(id),
      out: out[id],
      into: into[id],
    })),
    events: events.pages((id) => ({ observable: !unobservable.has(id) })),
    properties: namedProperties(document),
    stateCount: states.count,
    eventCount: events.count,
    transitionCount: out.reduce((sum, links) => sum + links.length, 0),
    initialCount: initial.size,
  };
  model.properties.forEach((property, at) => {
    checkPropertyNames(model, property, ["properties", at]);
    checkInitialStates(model, property, ["properties", at]);
  });
  return model;
}

/** The states, or the events, that a document declares or uses in its transitions. */
class Declarations {
  readonly table: NameTable;
  private readonly undeclared = new Set<number>();

  constructor(what: "state" | "event", numbered: readonly string[] = [], declared: readonly Name[] = []) {
    this.table = new NameTable(what);
    for (const name of numbered) this.undeclared.add(this.table.intern(name));
    for (const name of declared) this.declare(name);
  }

  get count(): number {
    return this.table.names.length - this.undeclared.size;
  }

  declare(name: Name): number {
    const id = this.table.intern(text(name));
    if (this.undeclared.size > 0) this.undeclared.delete(id);
    return id;
  }

  resolve(document: ModelDocument, key: "initial" | "marked" | "unobservable"): Set<number> {
    const ids = (document[key] ?? []).map((name, at) => {
      const id = this.table.find(text(name));
      if (id >= 0 && !this.undeclared.has(id)) return id;
      const known = this.table.names.filter((_, other) => !this.undeclared.has(other));
      throw unknownName([key, at], this.table.what, text(name), known);
    });
    return new Set(ids);
  }

  pages<T>(record: (id: number) => T): Pages<T> {
    const pages: (T | undefined)[][] = [];
    for (let id = 0; id < this.table.names.length; id++) {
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

function namedProperties({ properties = [] }: ModelDocument): Property[] {
  const taken = new Set<string>();
  properties.forEach(({ name }, at) => {
    if (name === undefined) return;
    if (taken.has(text(name))) {
      throw new ModelError(["properties", at, "name"], `two properties are named ${quote(text(name))}`);
    }
    taken.add(text(name));
  });
  return properties.map((property) => {
    if (property.name !== undefined) return normalizeProperty(property);
    let name: string = property.kind;
    for (let copy = taken.size + 1; taken.has(name); copy++) name = `${property.kind}-${copy}`;
    taken.add(name);
    return normalizeProperty({ ...property, name });
  });
}
