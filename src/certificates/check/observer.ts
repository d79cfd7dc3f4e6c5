import {
  asProduct,
  type Condition,
  type Cube,
  cubeOf,
  eventId,
  initialSet,
  type Model,
  quote,
  type StartSet,
  type StateProperty,
  startSet,
  type Transition,
} from "../../model/index.ts";
import { append } from "../../model/lists.ts";
import { type StateSet, StateSets } from "./diagrams.ts";
import type { Focus } from "./focus.ts";
import { Rejection } from "./read.ts";

/** The runs of one side that begin in the same states: where they are, and where they must end. */
interface Runs {
  readonly secret: boolean;
  readonly states: StateSet;
  readonly targets: StateSet;
}

/** Runs from one of its starts to a state that meets one of `to`. */
interface Block extends StartSet {
  readonly to: readonly Cube[];
}

/** Singles out the period that a step notion asks about. */
const MARKER = Symbol("marker");
type Label = string | typeof MARKER;
/** The age of a state that no marker has led to. After one, it is the number of events seen since. */
const UNMARKED = -1;

interface ObserverState {
  leaks: boolean;
  /** Undefined if it is left unexplored. */
  readonly next: ReadonlyMap<Label | undefined, number> | undefined;
}

/**
 * Checks an observer of a focus: each state stands for one estimate, which is worked out here, and each label that
 * a secret run can show leads on, unless the state is covered. If any state leaks or is unexplored, the whole plant
 * must not get there. Returns the number of its states.
 */
export function demandObserver(focus: Focus, events: string[], rows: (number[] | null)[]): number {
  const { components, property, seen } = focus;
  const { plant } = components;
  if ("variant" in property && (property.variant ?? "separate-type2") !== "separate-type2")
    throw new Rejection("an observer cannot prove this variant");
  const hasSteps = property.kind.endsWith("-step");
  // A hidden event that a smaller focus reveals would count as a step.
  if (hasSteps && !focus.isWhole)
    throw new Rejection("an observer proves a step notion only of the whole plant");
  const ageAfter = (age: number, label: Label) => {
    if (label === MARKER) return hasSteps && age === UNMARKED ? 0 : undefined;
    if (age === UNMARKED || property.kind !== "k-step") return age;
    return age < property.k ? age + 1 : undefined;
  };
  const showing = new Map<Label, string[]>([[MARKER, []]]);
  for (const [event, label] of seen) append(showing, label, event);
  const labels = [MARKER, ...events.map((event) => seen.get(event))] as const;
  const observer = rows.map(
    (row): ObserverState => ({ leaks: false, next: row ? edgesOf(row, labels, rows.length) : undefined }),
  );
  if (observer.length === 0) throw new Rejection("an observer has no start");

  const sets = new StateSets(components, focus.members, (event) => !seen.has(event));
  const after = (runs: Runs, label: Label): Runs => {
    const images = (showing.get(label) ?? []).map((event) => sets.image(runs.states, eventId(plant, event)));
    if (label === MARKER) images.push(sets.intersection(runs.states, runs.targets));
    return {
      ...runs,
      states: images.reduce((set, image) => sets.union(set, sets.closure(image)), undefined),
    };
  };
  const estimates = new Map([[0, { age: UNMARKED, runs: startOf(sets, plant, property) }]]);
  for (const [id, { age, runs }] of estimates) {
    const ends = ({ states, targets }: Runs) =>
      age === UNMARKED ? sets.intersection(states, targets) : states;
    const ending = runs.filter(ends);
    const counts = age !== UNMARKED || !hasSteps;
    observer[id].leaks = counts && ending.length > 0 && ending.every(({ secret }) => secret);
    if (observer[id].next?.size === 0 && isCovered(sets, runs, age !== UNMARKED)) continue;
    for (const [label, [event]] of observer[id].next ? showing : []) {
      const nextAge = ageAfter(age, label);
      const to = observer[id].next?.get(label);
      if (nextAge === undefined) continue;
      if (to === undefined && !runs.some((own) => own.secret && after(own, label).states)) continue;
      const reached = { age: nextAge, runs: runs.map((own) => after(own, label)) };
      const known = to === undefined ? undefined : (estimates.get(to) ?? reached);
      if (known?.age !== nextAge || known.runs.some(({ states }, at) => states !== reached.runs[at].states)) {
        const letter = label === MARKER ? "the marker" : quote(event);
        throw new Rejection(
          `the observer is not closed: what follows state ${id} on ${letter} is not among its states`,
        );
      }
      estimates.set(to as number, known);
    }
  }
  if (observer.every(({ leaks, next }) => next && !leaks)) return rows.length;
  if (hasSteps) throw new Rejection("the observer leaks, or is not complete");
  demandAvoided(focus, observer);
  return rows.length;
}

/** Whether each secret run is in a state of nonsecret runs that may end wherever it may. Then nothing later leaks. */
function isCovered(sets: StateSets, runs: Runs[], marked: boolean): boolean {
  const uncovered = ({ states, targets }: Runs) =>
    runs
      .filter((twins) => !twins.secret && (marked || !sets.difference(targets, twins.targets)))
      .reduce((rest, twins) => sets.difference(rest, twins.states), states);
  return !runs.some((own) => own.secret && uncovered(own));
}

function edgesOf(row: number[], labels: readonly (Label | undefined)[], states: number) {
  const edges = new Map<Label | undefined, number>();
  for (let at = 0; at < row.length; at += 2) {
    if (!(row[at] < labels.length && row[at + 1] < states))
      throw new Rejection("an observer's transition leads nowhere");
    edges.set(labels[row[at]], row[at + 1]);
  }
  return edges;
}

/** Every notion as pairs of a start and an end. A step notion asks the same of a past state. */
function blocksOf(plant: Model, property: StateProperty, side: "secret" | "nonsecret"): Block[] {
  const cubes = (conditions: readonly Condition[]) => conditions.map((condition) => cubeOf(plant, condition));
  if (property.kind === "initial-final") {
    const pairs = (property[side] ?? []).map(asProduct);
    return pairs.map(({ from, to }) => ({ ...startSet(plant, from, property.reachableIn), to: cubes(to) }));
  }
  const states = property[side] ?? [];
  if (property.kind === "initial-state") return [{ ...initialSet(plant, states), to: cubes([{}]) }];
  return [{ ...initialSet(plant), to: cubes(states) }];
}

function startOf(sets: StateSets, plant: Model, property: StateProperty): Runs[] {
  const secret = byStart(sets, blocksOf(plant, property, "secret"));
  const everyRun = [{ ...initialSet(plant), to: [new Map()] }];
  let nonsecret = byStart(sets, property.nonsecret ? blocksOf(plant, property, "nonsecret") : everyRun);
  for (const [start, targets] of property.nonsecret ? [] : secret) {
    const split = [...nonsecret].flatMap(([from, to]): [StateSet, StateSet][] => [
      [sets.intersection(from, start), sets.difference(to, targets)],
      [sets.difference(from, start), to],
    ]);
    nonsecret = new Map(split.filter(([from]) => from));
  }
  return [secret, nonsecret].flatMap((side) =>
    [...side].map(([start, targets]) => ({ secret: side === secret, states: sets.closure(start), targets })),
  );
}

function byStart(sets: StateSets, blocks: readonly Block[]): Map<StateSet, StateSet> {
  const targets = new Map<StateSet, StateSet>();
  for (const block of blocks) {
    const start = sets.startsOf(block);
    targets.set(start, sets.union(targets.get(start), sets.of(block.to, "target")));
  }
  return targets;
}

/** Runs the observer beside the plant as one more component, which stops it in an unexplored state. */
function demandAvoided({ components, property, seen }: Focus, observer: ObserverState[]): void {
  const transitions = observer.flatMap(({ next }, from) =>
    [...seen].flatMap(([event, label]): Transition<string | number>[] => {
      const to = next?.get(label);
      return to === undefined ? [] : [[from, event, to]];
    }),
  );
  const states = [...observer.keys()];
  const watched = components.with("observer", {
    states,
    events: [...seen.keys()],
    transitions,
    initial: [0],
  });
  const sets = new StateSets(watched, watched.all, () => true);
  const where = (test: (state: ObserverState) => boolean) =>
    sets.of([new Map([[components.all.length, states.filter((id) => test(observer[id]))]])], "target");
  const [leaking, unexplored] = [where(({ leaks }) => leaks), where(({ next }) => !next)];
  for (const [start, targets] of byStart(sets, blocksOf(components.plant, property, "secret"))) {
    const reached = sets.closure(start);
    if (sets.intersection(sets.intersection(reached, leaking), targets))
      throw new Rejection("a secret run of the plant reaches a state where the observer leaks");
    if (sets.intersection(reached, unexplored))
      throw new Rejection("the plant reaches a state that the observer leaves unexplored");
  }
}
