import {
  type Cube,
  initialIds,
  initialSet,
  linkEvent,
  linkState,
  linksFrom,
  linksInto,
  type Model,
  markedIds,
  type Property,
  type StartSet,
  stateIds,
} from "../model/index.ts";
import { append } from "../model/lists.ts";
import { pairStarts } from "../product/flatten.ts";
import { SILENT } from "../question/index.ts";
import type { Meter } from "../work/index.ts";
import type { Task } from "../work/task.ts";
import { type EventSet, type Move, Saturation } from "./diagrams/saturation.ts";
import { END, NONE } from "./diagrams/tables.ts";
import type { Focus, Network } from "./network.ts";
import { cubesWithin } from "./terms.ts";

/** What it takes to set up one move. */
const STEPS_PER_MOVE = 10;
const BYTES_PER_MOVE = 400;
/** In a larger component, a slot for each event and state could take gigabytes. */
const MAX_DENSE_SLOTS = 1_000_000;

type Table = (number[] | undefined)[];

/** By event and state, where a component's transitions lead. Kept for as long as the component is not edited. */
const tables = { forward: new WeakMap<Model, Table[]>(), backward: new WeakMap<Model, Table[]>() };

function tableOf(model: Model, event: number, direction: keyof typeof tables): Table {
  let byEvent = tables[direction].get(model);
  if (!byEvent) {
    const [events, states] = [model.eventNames.size, model.stateNames.size];
    const slots = events * states > MAX_DENSE_SLOTS ? 0 : states;
    byEvent = Array.from({ length: events }, () => new Array(slots).fill(undefined));
    for (const state of stateIds(model)) {
      for (const link of (direction === "forward" ? linksFrom : linksInto)(model, state)) {
        const table = byEvent[linkEvent(link)];
        table[state] ??= [];
        table[state].push(linkState(link));
      }
    }
    tables[direction].set(model, byEvent);
  }
  return byEvent[event];
}

/** The label of an event, or undefined to rule the event out. */
export type Labelling = (event: number) => number | undefined;

/** The composition of some components, its sets of states held as decision diagrams. The others allow anything. */
export class SymbolicPlant {
  /** The moves that show each label. */
  readonly moves = new Map<number, Move[]>();
  readonly moveByEvent = new Map<number, Move>();
  readonly silentMoves: Move[] = [];
  readonly silent: EventSet;
  /** For the successors of a set without any closure. */
  readonly noEvents: EventSet;
  /** Lowest first. */
  readonly levels: number[];
  readonly componentAt = new Map<number, number>();
  private readonly reversed = new Map<number, Move>();
  /** Of the components that move while runs get to where they begin, by their indexes. */
  private readonly subplants = new Map<string, SymbolicPlant>();
  private readonly eventSets = new Map<string, EventSet>();
  private moveCount = 0;

  constructor(
    readonly sets: Saturation,
    readonly network: Network,
    readonly scope: Focus,
    labelOf: Labelling,
  ) {
    for (const component of scope) this.componentAt.set(network.levelOf[component], component);
    this.levels = [...this.componentAt.keys()].sort((one, other) => one - other);
    for (const event of network.eventsOf(scope)) {
      const label = labelOf(event);
      if (label === undefined) continue;
      const move = this.moveOf(event, "forward");
      this.moveByEvent.set(event, move);
      if (label === SILENT) this.silentMoves.push(move);
      else append(this.moves, label, move);
    }
    this.silent = this.eventSetOf(this.silentMoves);
    this.noEvents = this.eventSetOf([]);
    sets.meter.left -= STEPS_PER_MOVE * this.moveCount;
  }

  get bytes(): number {
    return this.sets.bytes + BYTES_PER_MOVE * this.moveCount;
  }

  /** Equal lists give one set. Any move, and its reverse, may be fired on what is closed under it. */
  eventSetOf(moves: readonly Move[]): EventSet {
    const key = moves.map(({ id }) => id).join();
    if (!this.eventSets.has(key)) this.eventSets.set(key, this.sets.eventSet(moves, 2 * this.moveCount));
    return this.eventSets.get(key) as EventSet;
  }

  /** The states in which a move is possible. */
  allowing(move: Move | undefined): Cube {
    const cube = new Map<number, number[]>();
    for (let own = move; own; own = own.below)
      cube.set(
        this.componentAt.get(own.level) as number,
        own.successors.flatMap((to, state) => (to ? state : [])),
      );
    return cube;
  }

  modelAt(level: number): Model {
    return this.network.plant.components[this.componentAt.get(level) as number].model;
  }

  /** The states that meet any of the cubes. At a `start`, a component that is not mentioned is in its initial states. */
  *statesOf(cubes: readonly Cube[], end: "start" | "target"): Task<number> {
    const { sets, levels, network } = this;
    // A target also has the ids that are not in use, so that it holds in the revisions that do use them.
    const unmentioned = (level: number) =>
      end === "start" ? initialIds(this.modelAt(level)) : [...this.modelAt(level).stateNames.names.keys()];
    // A long union is built from the bottom up, each cube joining at its highest level, in time linear in all.
    const place = new Map(levels.map((level, at) => [level, at]));
    const joining = levels.map((): { cube: Cube; lowest: number }[] => []);
    for (const cube of cubes) {
      const places = [...cube.keys()].map((component) => place.get(network.levelOf[component]) as number);
      const highest = places.reduce((one, other) => Math.max(one, other), 0);
      joining[highest].push({ cube, lowest: places.reduce((one, other) => Math.min(one, other), highest) });
    }
    const free = [END];
    let union = NONE;
    for (const [at, level] of levels.entries()) {
      free.push(sets.product([level], unmentioned, free[at]));
      union = sets.product([level], unmentioned, union);
      for (const { cube, lowest } of joining[at]) {
        const statesAt = (own: number) => cube.get(this.componentAt.get(own) as number) ?? unmentioned(own);
        const [before, set] = [union, sets.product(levels.slice(lowest, at + 1), statesAt, free[lowest])];
        union = yield* sets.compute(() => sets.union(before, set));
      }
    }
    return union;
  }

  markedStates(): Task<number> {
    const { components } = this.network.plant;
    return this.statesOf(
      [new Map([...this.scope].map((at) => [at, markedIds(components[at].model)]))],
      "target",
    );
  }

  /** Exact if nothing ties the starts of the scope to those of the rest. */
  *startsOf({ from, among }: StartSet): Task<number> {
    if (!among) return yield* this.statesOf(from, "start");
    const { sets, network, scope, subplants } = this;
    let reached = yield* this.statesOf(cubesWithin(among.seeds, scope), "start");
    for (const all of among.movers) {
      const movers = new Set([...all].filter((component) => scope.has(component)));
      const key = [...movers].join();
      const subplant = subplants.get(key) ?? new SymbolicPlant(sets, network, movers, () => SILENT);
      subplants.set(key, subplant);
      reached = yield* sets.compute(() => subplant.close(reached));
    }
    const met = yield* this.statesOf(from, "target");
    return yield* sets.compute(() => sets.intersection(reached, met));
  }

  /** The initial states, and those in which the properties' pairs start. */
  *allStarts(properties: readonly Property[]): Task<number> {
    const { plant } = this.network;
    let all = yield* this.startsOf(initialSet(plant));
    for (const property of properties) {
      const [before, own] = [all, yield* this.startsOf(pairStarts(plant, property))];
      all = yield* this.sets.compute(() => this.sets.union(before, own));
    }
    return all;
  }

  /** What silent moves lead to. */
  close(set: number): number {
    return this.sets.closure(this.silent, set);
  }

  /** What silent moves lead to without leaving `allowed`. That is no local matter, so saturation cannot do it. */
  *closeWithin(set: number, allowed: number): Task<number> {
    const { sets } = this;
    let reached = yield* sets.compute(() => sets.intersection(set, allowed));
    const most = yield* sets.compute(() => sets.intersection(this.close(reached), allowed));
    for (let before = NONE; reached !== before && reached !== most; ) {
      before = reached;
      for (const move of this.silentMoves) {
        const next = () => sets.intersection(sets.fire(this.noEvents, move, reached), allowed);
        reached = yield* sets.compute(() => sets.union(reached, next()));
      }
    }
    return reached;
  }

  /** What a label leads to from a closed set, closed again. */
  after(set: number, label: number): number {
    return this.image(set, label, this.silent);
  }

  image(set: number, label: number, closedUnder = this.noEvents): number {
    const { sets } = this;
    let reached = NONE;
    for (const move of this.moves.get(label) ?? [])
      reached = sets.union(reached, sets.fire(closedUnder, move, set));
    return reached;
  }

  /** For each component, the states that it has in these sets. */
  partsOf(roots: readonly number[]): number[][] {
    const { sets, network } = this;
    const byLevel = network.levelOf.map(() => new Set<number>());
    for (const node of sets.nodes.below(roots))
      for (const [state] of sets.edgesOf(node)) byLevel[sets.levelOf(node)].add(state);
    return network.levelOf.map((level) => [...byLevel[level]]);
  }

  rankOf(level: number, state: number): number {
    return this.network.depths[this.componentAt.get(level) as number][state];
  }

  reverseOf({ event }: Move): Move {
    if (!this.reversed.has(event)) this.reversed.set(event, this.moveOf(event, "backward"));
    return this.reversed.get(event) as Move;
  }

  private moveOf(event: number, direction: keyof typeof tables): Move {
    const { levelOf, plant } = this.network;
    const inScope = this.network.partiesOf(event).filter(({ component }) => this.scope.has(component));
    let move: Move | undefined;
    for (const party of inScope.sort((one, other) => levelOf[one.component] - levelOf[other.component])) {
      const successors = tableOf(plant.components[party.component].model, party.event, direction);
      move = { id: ++this.moveCount, event, level: levelOf[party.component], successors, below: move };
    }
    return move as Move;
  }
}

/** Runs `work` on a symbolic plant with tables of its own, which go when it ends. */
export function withSymbolicPlant<T>(
  meter: Meter,
  network: Network,
  scope: Focus,
  labelOf: Labelling,
  work: (plant: SymbolicPlant) => Task<T>,
): Task<T> {
  const plant = new SymbolicPlant(new Saturation(meter), network, scope, labelOf);
  return meter.holding(plant, work(plant));
}
