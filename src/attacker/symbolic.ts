/** The back end for a plant of components, of any size. */

import { statesPast } from "../components/census.ts";
import { composing } from "../components/composition.ts";
import { Saturation } from "../components/diagrams/saturation.ts";
import { NONE } from "../components/diagrams/tables.ts";
import { Network } from "../components/network.ts";
import { type PlantRun, runShowing, toWitness } from "../components/run.ts";
import { SymbolicPlant } from "../components/symbolic-plant.ts";
import { SymbolicSide } from "../components/symbolic-side.ts";
import { cubeQuestion } from "../components/terms.ts";
import {
  hasSteps,
  joinStates,
  type Model,
  type Property,
  type StateProperty,
  stateName,
} from "../model/index.ts";
import { MAX_NAMES } from "../model/names.ts";
import { ascending } from "../model/sorted.ts";
import { labelOf, type Question, type Witness } from "../question/index.ts";
import { languageQuestion } from "../question/language.ts";
import { stepQuestion } from "../question/steps.ts";
import { type Meter, OutOfBudget, type Task, THRESHOLDS } from "../work/index.ts";
import {
  type Backend,
  type Estimate,
  type Estimates,
  EstimateTable,
  type Listing,
  NOWHERE,
} from "./estimates.ts";
import { GUARDS, plainEstimate, SymbolicEstimates, setOf } from "./symbolic-estimates.ts";

/** Up to this many states of a set are all named, or followed one by one, however large the plant. */
const FEW = 100;

export class SymbolicBackend implements Backend {
  readonly table = new EstimateTable();
  readonly forward = new SymbolicEstimates(this);
  backward: SymbolicEstimates;
  plant: SymbolicPlant;
  private readonly sets: Saturation;
  /** The diagrams of the questions. */
  private readonly kept: number[][] = [];
  /** Once it is known: the place of each state in the composition, or none if the plant is too large to list. */
  private order: { ranks?: Map<string, number> } | undefined;

  /** The sets of a plant that has at most `maxListed` reachable states are listed whole. */
  constructor(
    public model: Model,
    private readonly meter: Meter,
    private readonly maxListed: number,
  ) {
    this.sets = new Saturation(meter);
    this.plant = this.plantOf(new Network(model));
    this.backward = new SymbolicEstimates({ ...this }, undefined, "backward");
  }

  get bytes(): number {
    return this.plant.bytes + this.table.bytes;
  }

  compute<T>(work: () => T): Task<T> {
    return this.sets.compute(work);
  }

  *startsOf(properties: readonly Property[]): Task<Estimate> {
    return this.estimateOf(yield* this.plant.allStarts(properties));
  }

  *markedStates(): Task<Estimate> {
    return this.estimateOf(yield* this.plant.markedStates());
  }

  *question(property: Property): Task<Estimates> {
    const { model, plant } = this;
    const isLanguage = property.kind === "language";
    // For a language, every run of the plant is on both sides, and the monitor tells them apart.
    const cubes = cubeQuestion(model, isLanguage ? EVERY_RUN : property);
    const sides = [yield* SymbolicSide.secret(plant, cubes), yield* SymbolicSide.nonsecret(plant, cubes)];
    this.kept.push(...sides.flatMap(({ starts, targets }) => [starts, targets]));
    return new SymbolicEstimates(this, { sides, layers: layersOf(model, property) });
  }

  eventsFrom(states: Estimate): number[] {
    const { moveByEvent, noEvents } = this.plant;
    const enabled = [...moveByEvent].filter(
      ([, move]) => this.sets.fire(noEvents, move, setOf(states)) !== NONE,
    );
    return ascending(enabled.map(([event]) => event));
  }

  afterEvent(states: Estimate, event: number): Estimate {
    const move = this.plant.moveByEvent.get(event);
    return move ? this.estimateOf(this.sets.fire(this.plant.silent, move, setOf(states))) : NOWHERE;
  }

  union(sets: readonly Estimate[]): Estimate {
    return this.estimateOf(sets.reduce((all, states) => this.sets.union(all, setOf(states)), NONE));
  }

  intersection(one: Estimate, other: Estimate): Estimate {
    return this.estimateOf(this.sets.intersection(setOf(one), setOf(other)));
  }

  difference(one: Estimate, other: Estimate): Estimate {
    return this.estimateOf(this.sets.difference(setOf(one), setOf(other)));
  }

  singles(states: Estimate): Estimate[] | undefined {
    const { levels, network } = this.plant;
    const single = (tuple: number[]) =>
      this.sets.product(levels, (level) => [tuple[network.levelOf.indexOf(level)]]);
    const tuples = this.tuples(states, FEW + 1);
    return tuples.length > FEW ? undefined : tuples.map((tuple) => this.estimateOf(single(tuple)));
  }

  *list(states: Estimate, some: number): Task<Listing> {
    const size = this.sets.count(setOf(states));
    const isWhole = (size > 1 && (yield* this.listsAll())) || size <= FEW;
    const { components } = this.model;
    const nameOf = (tuple: number[]) =>
      joinStates(tuple.map((id, at) => stateName(components[at].model, id)));
    const names = this.tuples(states, isWhole ? Infinity : some).map(nameOf);
    return { size, names: names.sort((one, other) => this.rankOf(one) - this.rankOf(other)) };
  }

  /** Released programs get the states of a small plant in the order of its composition, which is built for that alone. */
  *listsAll(): Task<boolean> {
    const { model, meter } = this;
    if (!this.order) {
      const isLarge = yield* statesPast(model, this.maxListed, meter);
      const flat = isLarge ? undefined : yield* meter.attempt(Infinity, composing(model, meter));
      if (flat instanceof OutOfBudget && flat.budget === "time") throw flat;
      this.order =
        flat && "states" in flat ? { ranks: new Map(flat.states.map((name, at) => [name, at])) } : {};
    }
    return this.order.ranks !== undefined;
  }

  rankOf(state: string): number {
    return this.order?.ranks?.get(state) ?? MAX_NAMES;
  }

  *runShowing(starts: Estimate, word: readonly number[], ends?: Estimate): Task<Witness> {
    const target = ends ? setOf(ends) : yield* this.plant.statesOf([new Map()], "target");
    const run = yield* runShowing(new SymbolicSide(this.plant, [setOf(starts)], [target]), word);
    return toWitness(this.model, run as PlantRun);
  }

  partsOf(states: Estimate): string[][] {
    const byComponent = this.plant.partsOf([setOf(states)]);
    return this.model.components.map(({ model }, at) =>
      ascending(byComponent[at]).map((id) => stateName(model, id)),
    );
  }

  moveTo(model: Model): void {
    this.model = model;
    this.order = undefined;
    this.plant = this.plantOf(new Network(model).orderedLike(this.plant.network));
    this.backward = new SymbolicEstimates({ ...this }, undefined, "backward");
    this.table.forget();
  }

  tidy(live?: () => Estimate[]): void {
    const { sets, table, kept, meter } = this;
    const roots = () => [...kept, ...((live?.() ?? table.all) as number[][])];
    const collected = sets.collect(roots, Math.min(THRESHOLDS.garbageBytes, meter.byteLimit / 4));
    if (live && (collected || table.isFull)) table.forget();
    else if (collected) table.rehash();
  }

  private plantOf(network: Network): SymbolicPlant {
    return new SymbolicPlant(this.sets, network, network.everyone, (event) => labelOf(network.plant, event));
  }

  private estimateOf(set: number): Estimate {
    return this.table.intern(plainEstimate(set));
  }

  /** Each with its states by component. */
  private tuples(states: Estimate, limit: number): number[][] {
    const { levelOf } = this.plant.network;
    return this.sets.tuples(setOf(states), limit).map((tuple) => levelOf.map((level) => tuple[level]));
  }
}

const EVERY_RUN: StateProperty = { name: "", kind: "current-state", secret: [{}], nonsecret: [{}] };

/** The monitor of a property, and the layers in which each side begins and ends; undefined if it needs none. */
function layersOf(plant: Model, property: Property): Question | undefined {
  if (property.kind === "language") return languageQuestion(plant, [], property.secret, property.nonsecret);
  return hasSteps(property) ? stepQuestion([], GUARDS[0], GUARDS[1], property) : undefined;
}
