import {
  type Cube,
  escapeState,
  eventName,
  initialIds,
  isObservable,
  link,
  linksFrom,
  type Model,
  recordAt,
  seenName,
  stateName,
  type Transition,
} from "../model/index.ts";
import { includes, MARKER, SILENT, type Witness } from "../question/index.ts";
import type { Task } from "../work/task.ts";
import { RunFinder } from "./diagrams/paths.ts";
import type { Network } from "./network.ts";
import type { SymbolicSide } from "./symbolic-side.ts";
import type { CubeQuestion } from "./terms.ts";

export interface RunStep {
  readonly event: number;
  /** Those that take part, each with the state that it goes to. */
  readonly moves: readonly (readonly [component: number, state: number])[];
}

/** A run of the whole plant, in ids. It may also speak of a monitor or an observer, which come last. */
export interface PlantRun {
  /** By component. */
  readonly start: readonly number[];
  readonly steps: readonly RunStep[];
  /** Step notions: the secret state in question is the one after this many steps. */
  readonly exposedAfter?: number;
}

/** A run of the side that shows the word, if there is one. Components outside its scope stay in an initial state. */
export function* runShowing(side: SymbolicSide, word: readonly number[]): Task<PlantRun | undefined> {
  const { plant } = side;
  const { sets } = plant;
  const estimates = [yield* sets.compute(() => side.start())];
  for (const [at, label] of word.entries())
    estimates.push(yield* sets.compute(() => side.after(estimates[at], label)));
  const marked = word.includes(MARKER);
  const block = yield* sets.compute(() => side.accepting(estimates[word.length], marked));
  if (block < 0) return undefined;

  const finder = new RunFinder(plant);
  let target = marked ? estimates[word.length][block] : side.targets[block];
  let stepsAfterMarker: number | undefined;
  for (let at = word.length - 1; at >= 0; at--) {
    const before = estimates[at][block];
    if (word[at] === MARKER) {
      const entry = yield* sets.compute(() => sets.intersection(before, side.targets[block]));
      target = yield* finder.silentlyFrom(entry, target);
      stepsAfterMarker = finder.steps.length;
    } else target = yield* stepOver(finder, side, word[at], before, target);
  }
  const componentAt = (level: number) => plant.componentAt.get(level) as number;
  const [origin] = sets.tuples(yield* finder.silentlyFrom(side.starts[block], target), 1);
  const start = plant.network.plant.components.map(({ model }, at) =>
    plant.scope.has(at) ? origin[plant.network.levelOf[at]] : initialIds(model)[0],
  );
  const steps = finder.steps.reverse().map(({ event, states }) => ({
    event,
    moves: states.map(([level, state]) => [componentAt(level), state] as const),
  }));
  return {
    start,
    steps,
    exposedAfter: stepsAfterMarker === undefined ? undefined : steps.length - stepsAfterMarker,
  };
}

/** The states of `before` from which the label, and silent moves after it, lead into `target` in one way. */
function* stepOver(
  finder: RunFinder,
  { plant }: SymbolicSide,
  label: number,
  before: number,
  target: number,
): Task<number> {
  const { sets } = plant;
  for (const move of plant.moves.get(label) ?? []) {
    if (!(yield* sets.compute(() => sets.meets(sets.fire(plant.silent, move, before), target)))) continue;
    const entry = yield* sets.compute(() => sets.fire(plant.noEvents, move, before));
    return yield* finder.stepBack(move, yield* finder.silentlyFrom(entry, target), before);
  }
  throw new Error("an estimate does not come from the one before it");
}

/** The labels of a run, with the marker where it is exposed. */
export function wordOf({ steps, exposedAfter }: PlantRun, labelOf: (event: number) => number): number[] {
  const labels = steps.map(({ event }) => labelOf(event));
  if (exposedAfter !== undefined) labels.splice(exposedAfter, 0, MARKER);
  return labels.filter((label) => label !== SILENT);
}

export const stepsAgo = (plant: Model, { steps, exposedAfter = steps.length }: PlantRun): number =>
  steps.slice(exposedAfter).filter(({ event }) => isObservable(plant, event)).length;

/** Whether another revision, which numbers its components alike, has the run's transitions. */
export function isRunOf(network: Network, run: PlantRun): boolean {
  const { components } = network.plant;
  const states = run.start.slice();
  return run.steps.every(({ event, moves }) => {
    const parties = network.partiesOf(event);
    const targets = new Map(moves.filter(([component]) => component < components.length));
    const possible = parties.every(({ component, event: own }) => {
      const to = targets.get(component);
      return (
        to !== undefined && includes(linksFrom(components[component].model, states[component]), link(own, to))
      );
    });
    for (const [component, to] of targets) states[component] = to;
    return possible && parties.length === targets.size;
  });
}

/** For a question whose starts are not tied. */
export function isSecretRun({ components }: Model, { secret, window }: CubeQuestion, run: PlantRun): boolean {
  const end = run.start.slice();
  for (const { moves } of run.steps.slice(0, window === undefined ? undefined : run.exposedAfter)) {
    for (const [component, to] of moves) end[component] = to;
  }
  const recordOf = (component: number) => recordAt(components[component].model.states, run.start[component]);
  const uninitial = [...components.keys()].filter((component) => !recordOf(component)?.initial);
  const meets = (states: readonly number[]) => (cube: Cube) =>
    [...cube].every(([at, own]) => own.includes(states[at]));
  const startsIn = (cube: Cube) =>
    meets(run.start)(cube) && uninitial.every((component) => cube.has(component));
  return secret.some(({ from, to }) => from.some(startsIn) && to.some(meets(end)));
}

/** Names are put together from pieces of this many parts, which the states of a long run then share. */
const PIECE = 64;

/** Tells a run in the names of the plant. */
export function toWitness(plant: Model, run: PlantRun): Witness {
  const { components } = plant;
  const partOf = (component: number, state: number) =>
    escapeState(stateName(components[component].model, state));
  const parts = components.map((_, component) => partOf(component, run.start[component]));
  const pieceAt = (piece: number) => parts.slice(piece * PIECE, (piece + 1) * PIECE).join("|");
  const pieces = Array.from({ length: Math.ceil(parts.length / PIECE) }, (_, piece) => pieceAt(piece));
  const whole = () => pieces.reduce((name, piece) => `${name}|${piece}`);

  const states = [whole()];
  const transitions = run.steps.map(({ event, moves }, at): Transition => {
    for (const [component, to] of moves.filter(([component]) => component < parts.length)) {
      parts[component] = partOf(component, to);
      pieces[Math.floor(component / PIECE)] = pieceAt(Math.floor(component / PIECE));
    }
    states.push(whole());
    return [states[at], eventName(plant, event), states[at + 1]];
  });
  const observation = transitions.flatMap(([, event]) => seenName(plant, event) ?? []);
  const witness: Witness = { observation, from: states[0], to: states[transitions.length], run: transitions };
  if (run.exposedAfter !== undefined) {
    const ago = stepsAgo(plant, run);
    witness.exposed = { step: observation.length - ago, state: states[run.exposedAfter], stepsAgo: ago };
  }
  return witness;
}
