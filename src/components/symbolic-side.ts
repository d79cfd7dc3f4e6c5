import { append } from "../model/lists.ts";
import { MARKER } from "../question/index.ts";
import type { Task } from "../work/task.ts";
import { NONE } from "./diagrams/tables.ts";
import type { SymbolicPlant } from "./symbolic-plant.ts";
import { ANY, type CubeBlock, type CubeQuestion } from "./terms.ts";

/** For each block of a side, the states that an observation may have led to. */
export type Estimate = number[];

/** The secret or the nonsecret runs of a question: for each block, those from its start to its target. */
export class SymbolicSide {
  constructor(
    readonly plant: SymbolicPlant,
    readonly starts: number[],
    readonly targets: number[],
  ) {}

  static *secret(plant: SymbolicPlant, question: CubeQuestion): Task<SymbolicSide> {
    return SymbolicSide.of(plant, yield* setsOf(plant, question.secret));
  }

  static *nonsecret(plant: SymbolicPlant, question: CubeQuestion): Task<SymbolicSide> {
    if (question.nonsecret) return SymbolicSide.of(plant, yield* setsOf(plant, question.nonsecret));
    const { sets } = plant;
    // The initial states are split until all in one block have the same secret targets.
    let blocks = yield* setsOf(plant, [{ ...question.initial, to: [ANY] }]);
    for (const [start, target] of yield* setsOf(plant, question.secret)) {
      const unsplit = [...blocks];
      blocks = new Map();
      for (const [from, to] of unsplit) {
        yield* sets.compute(() => {
          blocks.set(sets.intersection(from, start), sets.difference(to, target));
          blocks.set(sets.difference(from, start), to);
        });
      }
      blocks.delete(NONE);
    }
    return SymbolicSide.of(plant, blocks);
  }

  private static of(plant: SymbolicPlant, blocks: Map<number, number>): SymbolicSide {
    return new SymbolicSide(plant, [...blocks.keys()], [...blocks.values()]);
  }

  start(): Estimate {
    return this.starts.map((set) => this.plant.close(set));
  }

  /** The marker singles out the present period of a step notion: runs go on from the targets that they visit in it. */
  after(estimate: Estimate, label: number): Estimate {
    const { plant, targets } = this;
    if (label !== MARKER) return estimate.map((set) => plant.after(set, label));
    return estimate.map((set, block) => plant.close(plant.sets.intersection(set, targets[block])));
  }

  /** The first block that has a run of this side, or -1. After the marker, any run that goes on is one. */
  accepting(estimate: Estimate, marked: boolean): number {
    return estimate.findIndex((set, block) =>
      marked ? set !== NONE : this.plant.sets.meets(set, this.targets[block]),
    );
  }

  /**
   * Whether it can go along with each run of the other side, from the same state and to a target of its own, so that
   * no longer observation can leak either.
   */
  covers(estimate: Estimate, other: SymbolicSide, covered: Estimate, marked: boolean): boolean {
    const { sets } = this.plant;
    return covered.every((set, block) => {
      const isWider = (own: number) =>
        marked || sets.difference(other.targets[block], this.targets[own]) === NONE;
      const twins = estimate.filter((_, own) => isWider(own));
      return twins.reduce((rest, twin) => sets.difference(rest, twin), set) === NONE;
    });
  }

  /** Whether the side has a run that shows the word. No other set of its tables stays valid. */
  *shows(word: readonly number[]): Task<boolean> {
    const { sets } = this.plant;
    let estimate = yield* sets.compute(() => this.start());
    for (const label of word) {
      estimate = yield* sets.compute(() => this.after(estimate, label));
      sets.meter.counters.successors++;
      if (isEmpty(estimate)) return false;
      sets.collect(() => [estimate, this.starts, this.targets]);
    }
    return (yield* sets.compute(() => this.accepting(estimate, word.includes(MARKER)))) >= 0;
  }

  /**
   * For a step notion, whose sides have one block: whether a run shows the observation and visits a target in each
   * period in question, or `only` targets. No other set of its tables stays valid.
   */
  *showsVisiting(
    observation: readonly number[],
    inQuestion: (period: number) => boolean,
    only: boolean,
  ): Task<boolean> {
    const { plant, starts, targets } = this;
    const { sets } = plant;
    const reached = [starts[0] ?? NONE];
    for (let period = 0; period <= observation.length && reached[0] !== NONE; period++) {
      const [before, [allowed]] = [reached[0], targets];
      const entry =
        period === 0 ? before : yield* sets.compute(() => plant.image(before, observation[period - 1]));
      const closed = yield* sets.compute(() => plant.close(entry));
      if (!inQuestion(period)) reached[0] = closed;
      else if (only) reached[0] = yield* plant.closeWithin(entry, allowed);
      else reached[0] = yield* sets.compute(() => plant.close(sets.intersection(closed, allowed)));
      sets.collect(() => [reached, starts, targets]);
    }
    return reached[0] !== NONE;
  }
}

export const isEmpty = (estimate: Estimate): boolean => estimate.every((set) => set === NONE);

/** By start, the targets of the blocks that have it. The blocks of one side all start `among` the same states. */
function* setsOf(plant: SymbolicPlant, blocks: readonly CubeBlock[]): Task<Map<number, number>> {
  const cubesByStart = new Map<number, CubeBlock["to"][]>();
  const starts = new Map<string, number>();
  for (const block of blocks) {
    const key = JSON.stringify(block.from.map((cube) => [...cube]));
    const start = starts.get(key) ?? (yield* plant.startsOf(block));
    starts.set(key, start);
    append(cubesByStart, start, block.to);
  }
  cubesByStart.delete(NONE);
  const targets = new Map<number, number>();
  for (const [start, cubes] of cubesByStart)
    targets.set(start, yield* plant.statesOf(cubes.flat(), "target"));
  return targets;
}
