import type { Cube } from "../model/conditions.ts";
import {
  type Component,
  eventIds,
  eventName,
  initialIds,
  link,
  linkEvent,
  linkState,
  linksFrom,
} from "../model/model.ts";
import { MAX_NAMES } from "../model/names.ts";
import { placeIn } from "../model/sorted.ts";
import type { Reach } from "../model/starts.ts";
import { OutOfBudget, type Task } from "../work/index.ts";
import { TupleTable } from "./tuples.ts";

/** `states` is their number, if they were counted. */
export const tooLarge = (limit: number, what: string, states?: number): OutOfBudget =>
  new OutOfBudget(
    "states",
    (states ?? limit + 1) > MAX_NAMES ? "composition" : undefined,
    `the parallel composition has more ${what} than the limit of ${limit}`,
  );

/** An event of the composition, and its id in each component that must take part. */
interface Joint {
  readonly name: string;
  readonly parties: { component: number; event: number }[];
}

/** By component and its id of an event, the joint of which it is the first party. */
type Leaders = Joint[][];

/** Numbers the states of a parallel composition as they are met. An event moves all components that declare it. */
export class StateSpace {
  readonly states: TupleTable;
  readonly maxStates: number;
  private led: Leaders = [];
  private readonly bounds: number[];
  /** For a component and one of its states, the states that it is a part of. Filled when needed. */
  private readonly byPart: { indexed: number; states: number[][] }[] = [];

  /** If `growing`, the table leaves room for the components to gain states. */
  constructor(
    public components: readonly Component[],
    { maxStates = MAX_NAMES, growing = false } = {},
  ) {
    this.maxStates = Math.min(maxStates, MAX_NAMES);
    this.bounds = components.map(({ model }) =>
      growing ? 4 * model.stateNames.size + 16 : model.stateNames.size,
    );
    this.states = new TupleTable(this.bounds);
    this.moveTo(components);
  }

  fits(components: readonly Component[]): boolean {
    return components.every(({ model }, at) => model.stateNames.size <= this.bounds[at]);
  }

  /** Goes on with another revision of the components. */
  moveTo(components: readonly Component[]): void {
    this.components = components;
    this.led = leadersOf(components);
  }

  /** The states met so far that meet a condition, ascending. */
  meeting(cube: Cube): number[] {
    const tests = [...cube].map(([at, own]) => ({ at, own: new Set(own) }));
    if (tests.length === 0) return Array.from({ length: this.states.size }, (_, state) => state);
    const candidates = tests.map(({ at, own }) => [...own].map((part) => this.having(at, part)));
    const sizes = candidates.map((lists) => lists.reduce((sum, { length }) => sum + length, 0));
    return candidates[sizes.indexOf(Math.min(...sizes))]
      .flat()
      .filter((state) => tests.every(({ at, own }) => own.has(this.states.get(state, at))))
      .sort((one, other) => one - other);
  }

  /** A component that the start does not mention starts in its own initial states. */
  addStarts(start: Cube): number[] {
    const choices = this.components.map(({ model }, at) => start.get(at) ?? initialIds(model));
    if (choices.some(({ length }) => length === 0)) return [];
    const count = choices.reduce((product, { length }) => product * length, 1);
    if (count > this.maxStates) throw tooLarge(this.maxStates, "states");
    return Array.from({ length: count }, (_, index) => {
      let rest = index;
      choices.forEach((states, at) => {
        this.states.setDraft(at, states[rest % states.length]);
        rest = Math.floor(rest / states.length);
      });
      return this.internDraft();
    });
  }

  /** Adds these states too. It yields after each one that it expands. */
  *addReach({ seeds, movers }: Reach): Task<Set<number>> {
    const reached = new Set(seeds.flatMap((seed) => this.addStarts(seed)));
    for (const moving of movers) {
      const led = leadersOf(this.components, moving);
      for (const state of reached) {
        this.expand(state, (_, to) => reached.add(to), led);
        yield;
      }
    }
    return reached;
  }

  /** Tells each transition from a state. */
  expand(state: number, emit: (event: string, to: number) => void, led = this.led): void {
    const leaving = this.components.map(({ model }, at) => linksFrom(model, this.states.get(state, at)));
    // Each event is tried from the transitions of its first party, so idle events cost nothing.
    for (let at = 0; at < leaving.length; at++) {
      let tried = -1;
      for (const packed of leaving[at]) {
        const event = linkEvent(packed);
        const joint = led[at][event];
        if (event === tried || joint === undefined) continue;
        tried = event;
        if (!isEnabled(joint, leaving)) continue;
        this.states.draftFrom(state);
        this.fire(joint, 0, leaving, emit);
      }
    }
  }

  private having(component: number, part: number): number[] {
    this.byPart[component] ??= { indexed: 0, states: [] };
    const index = this.byPart[component];
    for (; index.indexed < this.states.size; index.indexed++) {
      const own = this.states.get(index.indexed, component);
      index.states[own] ??= [];
      index.states[own].push(index.indexed);
    }
    return index.states[part] ?? [];
  }

  /** Tells every way in which the parties from `index` on can take the event. */
  private fire(
    joint: Joint,
    index: number,
    leaving: Links[],
    emit: (event: string, to: number) => void,
  ): void {
    if (index === joint.parties.length) {
      emit(joint.name, this.internDraft());
      return;
    }
    const { component, event } = joint.parties[index];
    const links = leaving[component];
    for (let at = placeIn(links, link(event, 0)); at < links.length; at++) {
      if (linkEvent(links[at]) !== event) break;
      this.states.setDraft(component, linkState(links[at]));
      this.fire(joint, index + 1, leaving, emit);
    }
  }

  private internDraft(): number {
    const id = this.states.internDraft();
    if (id >= this.maxStates) throw tooLarge(this.maxStates, "states");
    return id;
  }
}

type Links = readonly number[];

/** Asked first, or the choices of many parties would be tried in full only for the last to refuse. */
function isEnabled({ parties }: Joint, leaving: Links[]): boolean {
  for (let index = 1; index < parties.length; index++) {
    const { component, event } = parties[index];
    const links = leaving[component];
    const at = placeIn(links, link(event, 0));
    if (at === links.length || linkEvent(links[at]) !== event) return false;
  }
  return true;
}

/** Components other than the `moving` ones take part in no event. */
function leadersOf(components: readonly Component[], moving?: ReadonlySet<number>): Leaders {
  const shared = new Map<string, Joint>();
  components.forEach(({ model }, component) => {
    for (const event of moving?.has(component) === false ? [] : eventIds(model)) {
      const name = eventName(model, event);
      const joint = shared.get(name) ?? { name, parties: [] };
      joint.parties.push({ component, event });
      shared.set(name, joint);
    }
  });
  const led: Leaders = components.map(() => []);
  for (const joint of shared.values()) led[joint.parties[0].component][joint.parties[0].event] = joint;
  return led;
}
