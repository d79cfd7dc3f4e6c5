import { PlantQuestion } from "../components/question.ts";
import { type Model, ModelError, type Property, quote } from "../model/index.ts";
import { MAX_NAMES } from "../model/names.ts";
import { checkComponents } from "../model/starts.ts";
import { chooseProperty, propertiesNamed } from "../model/subject.ts";
import { labelSeenAs, seenText } from "../question/index.ts";
import { Verifier } from "../verifier/verifier.ts";
import { DEFAULT_MAX_STATES, finish, Meter, OutOfBudget, type Progress, type Task } from "../work/index.ts";
import { Attacker } from "./attacker.ts";
import {
  bytesOf,
  componentsWithSecrets,
  type Description,
  describeBelief,
  type TrellisStart,
} from "./describe.ts";
import { Explorer } from "./explorer.ts";
import type { ObserverGraph, ObserverTransition } from "./graph.ts";

export const DEFAULT_MAX_ESTIMATES = 10_000;
/** With more starts, an initial-final property gets the observer of its secret and nonsecret runs instead. */
const MAX_TRELLIS_STARTS = 100;
const PROVING_MS = 2000;

export interface ObserverOptions {
  /** Follow only the property of this name. By default, a state is revealing if it reveals any. */
  property?: string;
  /** The estimates of a plant with more reachable states than this are not listed whole; 500,000 by default. */
  maxStates?: number;
  /**
   * The `restsOn` of the property's opaque verdict. The observer is then that of those components alone, for an
   * attacker who also sees each event that they share with the rest.
   */
  restsOn?: readonly string[];
}

export interface ObserverLimits {
  /** The most states that the observer may have; 10,000 by default. */
  maxEstimates?: number;
  /** Unlimited by default. */
  timeMs?: number;
  /** 512 by default. */
  memoryMb?: number;
  /** Called some ten times a second. Whatever it throws ends the work and is passed on. */
  onProgress?: (progress: Progress) => void;
}

/** Builds the observer of one revision as far as it is asked to. A state keeps its index. */
export class ObserverExplorer {
  private model: Model;
  private properties: readonly Property[];
  private readonly meter = new Meter();
  private explorer: Explorer<Description> | undefined;
  private trellisStarts: TrellisStart[] | undefined;
  private hasWorked = false;
  /** Of the components of a proof, those that may well be proof enough. */
  private firstPart: Model | undefined;

  constructor(
    model: Model,
    private readonly options: ObserverOptions = {},
  ) {
    const { property, restsOn } = options;
    [this.model, this.firstPart] = restsOn
      ? partsOfProof(model, chooseProperty(model, property), restsOn)
      : [model];
    this.properties = propertiesNamed(this.model, property);
  }

  /** Expands the states in their order, which is breadth first, until all are expanded or a limit is met. */
  explore({ maxEstimates = DEFAULT_MAX_ESTIMATES, ...limits }: ObserverLimits = {}): this {
    this.work(limits, (explorer) => explorer.explore(maxEstimates));
    return this;
  }

  /** Adds the successors of a state. False if no state has this key, or a limit is met. */
  expand(key: string, limits: ObserverLimits = {}): boolean {
    const isExpanded = this.work(limits, function* (explorer) {
      const node = explorer.nodes.find(({ note }) => note.key === key);
      return node !== undefined && (yield* explorer.expand(node));
    });
    return isExpanded === true;
  }

  /**
   * The indexes of the states that an observation passes, the start first, adding only those. The list stops short
   * where the observation cannot go on. Throws a `ModelError` if a limit is met.
   */
  follow(observation: readonly string[], limits: ObserverLimits = {}): number[] {
    const followed = this.work(limits, function* (explorer) {
      const labels = observation.map((seen) => labelSeenAs(explorer.attacker.states.model, seen));
      const path = explorer.nodes.length > 0 ? [0] : [];
      for (const label of path.length > 0 ? labels : []) {
        const next = yield* explorer.take(explorer.nodes[path[path.length - 1]], label);
        if (next === undefined) break;
        path.push(next);
        yield;
      }
      return path;
    });
    if (followed instanceof OutOfBudget) throw followed;
    return followed;
  }

  /** What is built so far, as plain data. */
  graph(): ObserverGraph {
    // The start is not sought again if a limit has stopped that.
    if (!this.hasWorked) this.follow([]);
    const { model, properties, trellisStarts, explorer } = this;
    const { nodes = [] } = explorer ?? {};
    const { restsOn } = this.options;
    const components = componentsWithSecrets(model, properties);
    const rankOf = (state: string) => explorer?.attacker.states.rankOf(state) ?? 0;
    const ends = () => [...new Set(nodes.flatMap(({ note }) => note.estimate))];
    return {
      states: nodes.map(({ note, pending }) => ({ ...note, expanded: pending.length === 0 })),
      transitions: nodes.flatMap(({ next }, from) =>
        [...next].map(([label, to]): ObserverTransition => [from, seenText(model, label), to]),
      ),
      complete: explorer !== undefined && nodes.every(({ pending }) => pending.length === 0),
      properties: properties.map(({ name, kind }) => ({ name, kind })),
      ...(components.length > 0 && { components }),
      ...(restsOn && { restsOn: [...restsOn] }),
      ...(trellisStarts && {
        trellis: {
          starts: trellisStarts.map(({ name }) => name),
          ends: ends().sort((one, other) => rankOf(one) - rankOf(other)),
        },
      }),
    };
  }

  private work<T>(
    limits: ObserverLimits,
    task: (explorer: Explorer<Description>) => Task<T>,
  ): T | OutOfBudget {
    const { meter } = this;
    this.hasWorked = true;
    return finish(
      meter.attempt(Infinity, this.onExplorer(task)),
      meter.allow({ ...limits, maxStates: MAX_NAMES }),
      limits.onProgress,
    );
  }

  private *onExplorer<T>(task: (explorer: Explorer<Description>) => Task<T>): Task<T> {
    const explorer = this.explorer ?? (yield* this.begin());
    return yield* this.meter.holding(explorer, task(explorer));
  }

  private *begin(): Task<Explorer<Description>> {
    const { firstPart, meter } = this;
    if (firstPart && (yield* isSoonProved(firstPart, meter)))
      [this.model, this.properties] = [firstPart, firstPart.properties];
    const { model, properties } = this;
    const attacker = yield* Attacker.of(
      model,
      properties,
      meter,
      this.options.maxStates ?? DEFAULT_MAX_STATES,
    );
    const tooLarge = properties.find((_, at) => !attacker.questions[at]);
    if (tooLarge)
      throw new ModelError([], `property ${quote(tooLarge.name)} is too large to follow; give its nonsecret`);
    const explorer = new Explorer(attacker, meter, {
      note: (belief) => noted(describeBelief(attacker, belief, this.trellisStarts)),
    });
    yield* meter.holding(explorer, this.addStart(explorer));
    this.explorer = explorer;
    return explorer;
  }

  private *addStart(explorer: Explorer<Description>): Task<void> {
    const { attacker } = explorer;
    const { states, properties } = attacker;
    const starts = yield* states.startsOf(properties);
    const isOfPairs = properties.length === 1 && properties[0].kind === "initial-final";
    const singles = isOfPairs ? yield* states.compute(() => states.singles(starts)) : undefined;
    if (singles && singles.length <= MAX_TRELLIS_STARTS && (yield* states.listsAll())) {
      const rows: TrellisStart[] = [];
      for (const single of singles) rows.push({ single, name: (yield* states.list(single, 1)).names[0] });
      this.trellisStarts = rows.sort((one, other) => states.rankOf(one.name) - states.rankOf(other.name));
    }
    const belief = yield* attacker.start(
      starts,
      this.trellisStarts?.map(({ single }) => single),
    );
    if (belief.estimate.length > 0) yield* explorer.add(belief);
  }
}

function* noted(describing: Task<Description>) {
  const note = yield* describing;
  return { note, bytes: bytesOf(note) };
}

/**
 * The components that a proof rests on, as the plant of which it is the proof. Those of a secret with many conditions
 * may fall into parts that share no event, and then the first part follows.
 */
function partsOfProof(plant: Model, property: Property, restsOn: readonly string[]): [Model, Model?] {
  checkComponents(plant, restsOn, ["restsOn"]);
  const question = new PlantQuestion(plant, property);
  const { network, terms } = question;
  const seeds = terms.seeds().map((seed) => [...seed]);
  const all = terms.closed(new Set([...seeds.flat(), ...question.focusOf(restsOn)]));
  const first = new Set(seeds[0] ?? all);
  for (const component of first)
    for (const party of network.alphabets[component].flatMap((event) => network.partiesOf(event)))
      if (all.has(party.component)) first.add(party.component);
  const whole = question.focusPlant(all);
  return first.size < all.size ? [whole, question.focusPlant(terms.closed(first))] : [whole];
}

function* isSoonProved(plant: Model, meter: Meter): Task<boolean> {
  const budget = { timeMs: Math.min(PROVING_MS, meter.timeLeft / 2), memoryMb: meter.memoryMb };
  return (yield* new Verifier(plant).settling(budget))[0].status === "opaque";
}

/** The whole observer, or its first states if it is past a limit. */
export const buildObserver = (model: Model, options: ObserverOptions & ObserverLimits = {}): ObserverGraph =>
  new ObserverExplorer(model, options).explore(options).graph();
