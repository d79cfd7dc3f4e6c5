/** A flat model under a supervisor or an obfuscator, as one automaton. As two components it is verified far slower. */

import {
  asProduct,
  type Behaviour,
  behaviourStates,
  eventId,
  eventIds,
  keep,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  type ModelDocument,
  mapSides,
  type Name,
  type Pair,
  type Product,
  type Property,
  recordAt,
  startIds,
  stateId,
  stateIds,
  type Transition,
} from "../../model/index.ts";
import { append } from "../../model/lists.ts";
import { forEachArc, labelOf, PLAIN, SILENT, seenLabels, seenText } from "../../question/index.ts";
import type { Task } from "../../work/index.ts";
import { type Bounds, type ClosedLoop, inclusions, movesOf, type Replies, type Reply } from "./machines.ts";

/** The plant in `state` and the machine in `memory`, or half-way through `reply` to `label`. */
interface Node {
  readonly name: string;
  readonly state: number;
  readonly memory: number;
  readonly inserting?: { readonly label: number; readonly reply: Reply; readonly done: number };
  expanded: boolean;
}

const BYTES_PER_TRANSITION = 300;

const keptEvent = (event: number) => `kept ${event}`;
const erasedEvent = (event: number) => `erased ${event}`;
const insertedEvent = (label: number) => `inserted ${label}`;

/** Short observations come first, until there are more than `maxStates` states. */
export function* closedLoop(model: Model, replies: Replies, maxStates: number): Task<ClosedLoop> {
  const nodes = new Map<string, Node>();
  const nodeAt = (state: number, memory: number, inserting?: Node["inserting"]): Node => {
    const name = inserting ? `${state} ${memory} ${inserting.label} ${inserting.done}` : `${state} ${memory}`;
    if (!nodes.has(name)) nodes.set(name, { name, state, memory, inserting, expanded: false });
    return nodes.get(name) as Node;
  };
  const transitions: Transition[] = [];
  // One string for each event, which is hashed once.
  const kept = model.eventNames.names.map((_, event) => keptEvent(event));
  const starts = startIds(model, model.properties).map((state) => nodeAt(state, 0));
  let [level, nextLevel] = [[...starts], [] as Node[]];

  const expand = (node: Node) => {
    const { state, memory, inserting } = node;
    const add = (event: string, target: Node, seen: boolean) => {
      transitions.push([node.name, event, target.name]);
      if (!target.expanded) (seen ? nextLevel : level).push(target);
    };
    for (const link of linksFrom(model, state)) {
      const event = linkEvent(link);
      const label = labelOf(model, event);
      if (inserting && label !== inserting.label) continue;
      if (label === SILENT) {
        add(kept[event], nodeAt(linkState(link), memory), false);
        continue;
      }
      const reply = inserting?.reply ?? replies.to(memory, label);
      if (!reply) continue;
      const done = inserting?.done ?? 0;
      if (done < reply.inserted.length) {
        add(
          insertedEvent(reply.inserted[done]),
          nodeAt(state, memory, { label, reply, done: done + 1 }),
          true,
        );
      } else {
        const name = reply.erased ? erasedEvent(event) : kept[event];
        add(name, nodeAt(linkState(link), reply.next), !reply.erased);
      }
    }
  };

  const finish = (depth: number): ClosedLoop => {
    const copies = new Map<number, string[]>();
    for (const { state, name } of nodes.values()) append(copies, state, name);
    const document: ModelDocument = {
      states: [...nodes.keys()],
      transitions,
      initial: starts.filter(({ state }) => recordAt(model.states, state)?.initial).map(({ name }) => name),
      ...eventsOf(model),
      properties: model.properties.map((property) => lifted(model, property, copies)),
    };
    return { model: document, depth };
  };

  for (let depth = 0; level.length > 0; depth++) {
    for (const node of level) {
      if (node.expanded) continue;
      if (nodes.size > maxStates) return finish(depth - 1);
      yield BYTES_PER_TRANSITION * transitions.length;
      node.expanded = true;
      expand(node);
    }
    [level, nextLevel] = [nextLevel, []];
  }
  return finish(Number.POSITIVE_INFINITY);
}

function eventsOf(model: Model) {
  const unobservable = eventIds(model).map(erasedEvent);
  const observedAs = seenLabels(model).map((label) => [insertedEvent(label), seenText(model, label)]);
  for (const event of eventIds(model)) {
    const label = labelOf(model, event);
    if (label === SILENT) unobservable.push(keptEvent(event));
    else observedAs.push([keptEvent(event), seenText(model, label)]);
  }
  const events = [...unobservable, ...observedAs.map(([event]) => event)];
  return { events, unobservable, observedAs: Object.fromEntries(observedAs) };
}

/** The property, said of the copies that the closed loop has of each state and event. */
function lifted(model: Model, property: Property, copies: ReadonlyMap<number, string[]>): Property {
  const states = (names: readonly string[]) =>
    names.flatMap((name) => copies.get(stateId(model, name)) ?? []);
  const pairs = (entries: readonly (Pair | Product)[]): Product[] =>
    entries.map(asProduct).map(({ from, to }) => ({
      from: from.map((name) => `${stateId(model, name)} 0`),
      to: states(to),
    }));
  const behaviour = (original: Behaviour): Behaviour => {
    const own = behaviourStates(original);
    const moves = original.transitions.flatMap(([from, name, to]) =>
      [keptEvent, erasedEvent].map((copy): Transition => [from, copy(eventId(model, name)), to]),
    );
    const loops = own.flatMap((state) =>
      seenLabels(model).map((label): Transition => [state, insertedEvent(label), state]),
    );
    return { ...original, states: own, transitions: [...moves, ...loops] };
  };

  if (property.kind === "language") return { ...property, ...mapSides(property, behaviour) };
  if (property.kind === "initial-final") return { ...property, ...mapSides(property, pairs) };
  return { ...property, ...mapSides(property, states) };
}

export function beside(model: Model, bounds: Bounds): ModelDocument {
  const transitions: Transition<Name>[] = movesOf(bounds, keep);
  const states = [...stateIds(model), ...new Set(["safe", "inputs", ...transitions.map(([, , to]) => to)])];
  forEachArc({ model, monitor: PLAIN }, (from, label, to) => transitions.push([from, label, to]));
  const properties = inclusions((which) => ({
    from: which === "model" ? startIds(model, model.properties) : [which],
    to: states,
  }));
  return { states, events: [SILENT], transitions, unobservable: [SILENT], properties };
}
