import {
  type Component,
  changedIds,
  eventIds,
  eventName,
  type Model,
  recordAt,
  withComponents,
} from "../model/index.ts";
import { labelOf, labelOfEvent, relabelledEvents, SILENT } from "../question/index.ts";
import { orderLevels, relaxedDepths } from "./order.ts";

/** A component that takes part in an event, and its own id of the event. */
export interface Party {
  readonly component: number;
  readonly event: number;
}

/** Some components, by their index. */
export type Focus = ReadonlySet<number>;

const NOBODY: readonly Party[] = [];

/** One revision of a plant in numbers: who takes part in which event. Events have the plant's ids. */
export class Network {
  /** By component. */
  readonly alphabets: (readonly number[])[];
  /** The components that an edit may have given another behaviour, label or neighbour; undefined for all. */
  readonly touched: Set<number> | undefined;
  private readonly parties: (readonly Party[] | undefined)[];
  private layout: { depths: Int32Array[]; levels: number[] } | undefined;

  /** From the network of another revision it takes what is the same, if both have the same components and starts. */
  constructor(
    readonly plant: Model,
    other?: Network,
  ) {
    const isAlike =
      other?.plant.componentIndex === plant.componentIndex && other.plant.starts === plant.starts;
    const before = isAlike ? other : undefined;
    this.alphabets = before?.alphabets.slice() ?? [];
    this.parties = before?.parties.slice() ?? [];
    this.touched = before && new Set();
    const changedEvents = before ? relabelledEvents(before.plant, plant) : [];
    for (let at = 0; at < plant.components.length; at++) {
      const [old, { model }] = [before?.plant.components[at].model, plant.components[at]];
      if (old === model) continue;
      if (old && !behavesAlike(old, model)) this.touched?.add(at);
      if (old?.events === model.events && old.eventNames === model.eventNames) continue;
      const changed = this.indexAlphabet(at);
      if (!before) continue;
      this.touched?.add(at);
      changedEvents.push(...changed);
    }
    for (const event of changedEvents) {
      for (const { component } of this.partiesOf(event)) this.touched?.add(component);
    }
  }

  get everyone(): Focus {
    return new Set(this.alphabets.keys());
  }

  /** By component, its level in decision diagrams. */
  get levelOf(): readonly number[] {
    return this.laidOut().levels;
  }

  /** By component and state, a guess at how late a run gets there. */
  get depths(): readonly Int32Array[] {
    return this.laidOut().depths;
  }

  partiesOf(event: number): readonly Party[] {
    return this.parties[event] ?? NOBODY;
  }

  eventsOf(focus: Focus): number[] {
    return [...new Set([...focus].flatMap((component) => this.alphabets[component]))];
  }

  /** Whether a component outside the focus takes part in the event. */
  leaves(focus: Focus, event: number): boolean {
    return this.partiesOf(event).some(({ component }) => !focus.has(component));
  }

  /**
   * The label of an event for an attacker who watches only the focus, and sees each event that the focus shares
   * with the rest under a label of its own. For the focus of all components, that is the true attacker.
   */
  labelIn(focus: Focus, event: number): number {
    if (!this.partiesOf(event).some(({ component }) => focus.has(component))) return SILENT;
    // Even and odd, so that neither kind depends on how many events there are.
    if (this.leaves(focus, event)) return labelOfEvent(2 * event + 1);
    const label = labelOf(this.plant, event);
    return label === SILENT ? SILENT : labelOfEvent(2 * label);
  }

  /** The other components, nearest first; those that it shares nothing with come last. */
  around(focus: Focus): number[] {
    const reached = new Set(focus);
    const events = new Set<number>();
    for (const component of reached) {
      for (const event of this.alphabets[component]) {
        if (events.has(event)) continue;
        events.add(event);
        for (const party of this.partiesOf(event)) reached.add(party.component);
      }
    }
    return [...new Set([...reached, ...this.alphabets.keys()])].slice(focus.size);
  }

  /** With one more component, whose events the plant has already. */
  with(component: Component): Network {
    return new Network(withComponents(this.plant, [...this.plant.components, component]));
  }

  /** Takes the order of the levels from another revision, so that the two can share diagrams. */
  orderedLike(other: Network): this {
    this.layout = other.laidOut();
    return this;
  }

  private laidOut() {
    if (!this.layout) {
      const groups = Array.from(this.parties, (parties = NOBODY) =>
        parties.map(({ component }) => component),
      );
      const depths = relaxedDepths(this.plant, groups);
      this.layout = { depths, levels: orderLevels(groups, depths) };
    }
    return this.layout;
  }

  /** Returns the events that came or went. */
  private indexAlphabet(component: number): number[] {
    const { plant, parties } = this;
    const { model } = plant.components[component];
    const old = new Set(this.alphabets[component]);
    for (const event of old)
      parties[event] = this.partiesOf(event).filter((party) => party.component !== component);
    this.alphabets[component] = eventIds(model).map((event) => {
      const id = plant.eventNames.find(eventName(model, event));
      const others = this.partiesOf(id) as Party[];
      // Lists are shared with the other revision, unless there is none.
      if (this.touched || others === NOBODY) parties[id] = [...others, { component, event }];
      else others.push({ component, event });
      return id;
    });
    return [...this.alphabets[component].filter((event) => !old.delete(event)), ...old];
  }
}

/** Names, marks and positions do not count. */
function behavesAlike(one: Model, other: Model): boolean {
  return changedIds(one.states, other.states).every((id) => {
    const [left, right] = [recordAt(one.states, id), recordAt(other.states, id)];
    return left?.initial === right?.initial && left?.out.join() === right?.out.join();
  });
}
