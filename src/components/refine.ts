/** Tests a leak of a focus against the whole plant, and says which components to add if it is false. */
import type { Variant } from "../model/index.ts";
import { MARKER, SILENT, labelOf as trueLabelOf } from "../question/index.ts";
import type { Meter } from "../work/index.ts";
import type { Task } from "../work/task.ts";
import type { Focus } from "./network.ts";
import type { PlantQuestion } from "./question.ts";
import { type PlantRun, runShowing, stepsAgo, wordOf } from "./run.ts";
import { withSymbolicPlant } from "./symbolic-plant.ts";
import { SymbolicSide } from "./symbolic-side.ts";
import { type CubeQuestion, isAskedExactly, projected } from "./terms.ts";

/** A true leak, or a wider focus that does not have the false one. */
export type Finding = { readonly leak: PlantRun } | { readonly wider: Focus };

/** For a word that leaks in the focus. */
export function* examineWord(
  question: PlantQuestion,
  focus: Focus,
  word: number[],
  meter: Meter,
): Task<Finding> {
  const { network } = question;
  const labelOf = (event: number) => network.labelIn(focus, event);
  const cubes = question.cubes(focus);
  const run = yield* findRun(question, focus, () => cubes, labelOf, word, meter);
  if (run) return yield* examineRun(question, focus, run, meter);
  const refuses = (scope: Focus) =>
    withSymbolicPlant(meter, network, scope, labelOf, function* (plant) {
      return !(yield* (yield* SymbolicSide.secret(plant, cubes)).shows(word));
    });
  return yield* widen(question, focus, refuses, meter);
}

/** For a secret run of the plant that has no twin in the focus. */
export function* examineRun(
  question: PlantQuestion,
  focus: Focus,
  run: PlantRun,
  meter: Meter,
): Task<Finding> {
  if (yield* leaks(question, focus, run, meter)) return { leak: run };
  return yield* widen(question, focus, (scope) => hasTwin(question, run, focus, scope, meter), meter);
}

/** Whether the attacker is sure of the secret after a secret run. A leak is likely to show near the focus. */
export function* leaks(question: PlantQuestion, focus: Focus, run: PlantRun, meter: Meter): Task<boolean> {
  const { network } = question;
  const { property } = question.terms;
  if (property.kind === "k-step" && stepsAgo(network.plant, run) > property.k) return false;
  for (const scope of neighbourhoods(question, focus)) {
    if (!(yield* mayHaveTwin(question, run, scope, meter))) return true;
  }
  const { everyone } = network;
  return !(yield* hasTwin(question, run, everyone, everyone, meter));
}

/**
 * The focus with ever more of its neighbours, for as long as that is a small part of the plant. There are none where
 * starts are tied, since the rest could not be left in any of its initial states.
 */
function* neighbourhoods({ network, terms }: PlantQuestion, focus: Focus): Generator<Focus> {
  if (terms.ties) return;
  let others: number[] | undefined;
  for (let added = 0; 4 * (focus.size + added) <= network.alphabets.length; added = 4 * added + 4) {
    others ??= network.around(focus);
    yield new Set([...focus, ...others.slice(0, added)]);
  }
}

/**
 * False only if the plant has no twin of the run. Here the other components allow anything, and the attacker misses
 * each label that they can show by themselves, so that `scope` has its part of every twin.
 */
function mayHaveTwin(question: PlantQuestion, run: PlantRun, scope: Focus, meter: Meter): Task<boolean> {
  const { network } = question;
  const { plant, everyone } = network;
  const own = new Set(network.eventsOf(scope));
  const foreign = network.eventsOf(everyone).filter((event) => !own.has(event));
  const missed = new Set(foreign.map((event) => trueLabelOf(plant, event)));
  const labelOf = (event: number) =>
    missed.has(trueLabelOf(plant, event)) ? SILENT : trueLabelOf(plant, event);
  const cubes = question.cubes(scope, everyone);
  const nonsecret = cubes.nonsecret?.map((block) => projected(block, scope));
  return withSymbolicPlant(meter, network, scope, labelOf, function* (symbolic) {
    return yield* (yield* SymbolicSide.nonsecret(symbolic, { ...cubes, nonsecret })).shows(
      wordOf(run, labelOf),
    );
  });
}

/** Whether `scope` has a twin of the run that meets no secret term of `focus`. */
function hasTwin(
  question: PlantQuestion,
  run: PlantRun,
  focus: Focus,
  scope: Focus,
  meter: Meter,
): Task<boolean> {
  const { network } = question;
  const { property } = question.terms;
  const labelOf = (event: number) => network.labelIn(scope, event);
  return withSymbolicPlant(meter, network, scope, labelOf, function* (plant) {
    const side = yield* SymbolicSide.nonsecret(plant, question.cubes(focus, scope));
    const word = wordOf(run, labelOf);
    if (isAskedExactly(property)) return yield* side.shows(word);
    const observation = word.filter((label) => label !== MARKER);
    const { k = observation.length, variant } = property as { k?: number; variant: Variant };
    const inQuestion = (period: number) =>
      variant.startsWith("joint") ? period >= observation.length - k : period === word.indexOf(MARKER);
    return yield* side.showsVisiting(observation, inQuestion, variant.endsWith("type1"));
  });
}

/**
 * Adds a least set of components, the nearest first, with which `suffices` holds, and at least one. It is taken to
 * hold with all of them, and with more if it does with fewer; where it does not, the choice is merely poorer.
 */
function* widen(
  question: PlantQuestion,
  focus: Focus,
  suffices: (scope: Focus) => Task<boolean>,
  meter: Meter,
): Task<Finding> {
  const wider = new Set(focus);
  let candidates = question.network.around(focus);
  do {
    let [tooFew, enough] = [0, candidates.length];
    for (let stride = 1; enough - tooFew > 1; stride *= 2) {
      const count = Math.min(tooFew + stride, (tooFew + enough) >> 1);
      if (yield* suffices(new Set([...wider, ...candidates.slice(0, count)]))) enough = count;
      else tooFew = count;
    }
    wider.add(candidates[enough - 1]);
    candidates = candidates.slice(0, enough - 1);
  } while (candidates.length > 0 && !(yield* suffices(wider)));
  meter.counters.refinements++;
  return { wider: question.terms.closed(wider) };
}

/** Any secret run of the plant. */
export function* findSecretRun(question: PlantQuestion, meter: Meter): Task<PlantRun | "never"> {
  const [seed] = question.terms.seeds();
  if (!seed) return "never";
  const cubesOf = (scope: Focus) => question.cubes(scope);
  return (yield* findRun(question, seed, cubesOf, () => SILENT, [], meter)) ?? "never";
}

/** A secret run of the plant that shows the word. It is first sought near the focus, with the rest standing still. */
function* findRun(
  question: PlantQuestion,
  focus: Focus,
  cubesOf: (scope: Focus) => CubeQuestion,
  labelOf: (event: number) => number,
  word: number[],
  meter: Meter,
): Task<PlantRun | undefined> {
  const { network } = question;
  const canStart = network.plant.components.every(({ model }) => model.initialCount > 0);
  for (const scope of [...(canStart ? neighbourhoods(question, focus) : []), network.everyone]) {
    const within = (event: number) => (network.leaves(scope, event) ? undefined : labelOf(event));
    const run = yield* withSymbolicPlant(meter, network, scope, within, function* (plant) {
      return yield* runShowing(yield* SymbolicSide.secret(plant, cubesOf(scope)), word);
    });
    if (run) return run;
  }
  return undefined;
}
