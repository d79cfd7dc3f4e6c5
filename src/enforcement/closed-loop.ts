import {
  asProduct,
  type Behaviour,
  behaviourStates,
  eventId,
  eventIds,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  type ModelDocument,
  mapSides,
  type Pair,
  type Product,
  type Property,
  recordAt,
  startIds,
  stateId,
  type Transition,
} from "../model/index.ts";
import { append } from "../model/lists.ts";
import { tooLarge } from "../product/state-space.ts";
import { labelOf, SILENT, seenLabels, seenText } from "../question/index.ts";
import type { Meter, Task } from "../work/index.ts";
import type { Automaton } from "./automaton.ts";
import { confirmOpaque } from "./leaks.ts";

/** What a machine does about one seen event. */
export interface Reply {
  readonly inserted: readonly number[];
  readonly erased: boolean;
  readonly next: number;
}

/** Starts in state 0. It disables what it has no reply to. */
export type Machine = (state: number, label: number) => Reply | undefined;

export const allowing =
  (automaton: Automaton): Machine =>
  (state, label) => {
    const next = automaton[state].get(label);
    return next === undefined ? undefined : { inserted: [], erased: false, next };
  };

export interface ClosedLoop {
  readonly document: ModelDocument;
  /** It has every run whose observation is at most this long; infinite if it is whole. */
  readonly depth: number;
}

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

/**
 * A flat model under a machine, as an ordinary model with the same properties. While insertions are shown, the
 * plant stays where it is. Short observations come first, until there are more than `maxStates` states.
 */
export function* closedLoop(model: Model, machine: Machine, maxStates: number): Task<ClosedLoop> {
  const nodes = new Map<string, Node>();
  const nodeAt = (state: number, memory: number, inserting?: Node["inserting"]): Node => {
    const name = inserting ? `${state} ${memory} ${inserting.label} ${inserting.done}` : `${state} ${memory}`;
    if (!nodes.has(name)) nodes.set(name, { name, state, memory, inserting, expanded: false });
    return nodes.get(name) as Node;
  };
  const transitions: Transition[] = [];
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
        add(keptEvent(event), nodeAt(linkState(link), memory), false);
        continue;
      }
      const reply = inserting?.reply ?? machine(memory, label);
      if (!reply) continue;
      const done = inserting?.done ?? 0;
      if (done < reply.inserted.length) {
        add(
          insertedEvent(reply.inserted[done]),
          nodeAt(state, memory, { label, reply, done: done + 1 }),
          true,
        );
      } else {
        const name = reply.erased ? erasedEvent(event) : keptEvent(event);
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
    return { document, depth };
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

/** Has the verifier confirm that the model is opaque when it does only what the automaton allows. */
export function* confirmSafe(model: Model, automaton: Automaton, meter: Meter): Task<void> {
  meter.stage = "verifying";
  const { document, depth } = yield* closedLoop(model, allowing(automaton), meter.maxStates);
  if (Number.isFinite(depth)) throw tooLarge(meter.maxStates, "states");
  yield* confirmOpaque(document, meter);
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
