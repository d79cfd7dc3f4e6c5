/** The ways to decide the terms of one focus. Each ends in a proof or a true leak, widening its focus as it must. */
import type { FocusCertificate } from "../certificates/certificate.ts";
import { FocusProduct } from "../components/focus-product.ts";
import type { Focus } from "../components/network.ts";
import { eventsByLabel, type ObserverState } from "../components/observer.ts";
import { observe } from "../components/observer-search.ts";
import { inOrder, type PlantQuestion } from "../components/question.ts";
import { examineRun, examineWord } from "../components/refine.ts";
import { type PlantRun, wordOf } from "../components/run.ts";
import { isAskedExactly } from "../components/terms.ts";
import type { SolverOptions } from "../engine/solver.ts";
import { PropertyCheck } from "../flat/property-check.ts";
import { SharedGraph } from "../flat/shared-graph.ts";
import { eventName, isObservable, type Model } from "../model/index.ts";
import { MAX_NAMES } from "../model/names.ts";
import type { Stats, Verdict, Witness } from "../question/index.ts";
import { isOutOfStates, type Meter, OutOfBudget } from "../work/index.ts";
import type { Task } from "../work/task.ts";

/** Shows that each run which meets a term of `focus` has a twin. */
export interface FocusProof {
  readonly strategy: string;
  readonly focus: Focus;
  /** The components whose edits can break it. */
  readonly restsOn: Focus;
  readonly vacuous: boolean;
  readonly nodes: number;
  certificate(question: PlantQuestion, memoryBytes: number): FocusCertificate;
}

export interface Leak {
  readonly strategy: string;
  /** Where it was found. */
  readonly focus: Focus;
  readonly run: PlantRun;
  readonly shortest: boolean;
}

/** Undefined if the method cannot tell. */
export type Outcome = FocusProof | Leak | undefined;

/** Of a turn of the flat engine, in steps of the meter. */
const FLAT_TURN_STEPS = 800;
/** What a flat model and its verifier take however small they are. A union may have thousands. */
const FLAT_BYTES = 36_000;
/** Starting WebAssembly costs more than searching a product smaller than this. */
const MIN_WEBASSEMBLY_TRANSITIONS = 5000;
const FLAT_COUNTERS = [
  "obligations",
  "reopened",
  "successors",
  "nodesCreated",
  "nodesRetired",
  "freshSearches",
] as const;

interface Kept {
  readonly product: FocusProduct;
  readonly graph: SharedGraph;
  readonly check: PropertyCheck;
  /** The budget under which the product was begun, which bounds its states. */
  readonly byteLimit: number;
}

/** Composes a focus and decides it as a flat model. Product and proof are kept, and follow edits. */
export class ComposedFocus {
  /** Of what is kept, as of the last turn. */
  bytes = 0;
  private kept: Kept | undefined;

  /** Of the components that it has been widened to. */
  names: readonly string[];

  constructor(
    private readonly seed: readonly string[],
    private readonly options: SolverOptions,
  ) {
    this.names = seed;
  }

  reset(): void {
    this.restart(this.seed);
  }

  restart(names: readonly string[]): void {
    this.names = names;
    this.kept = undefined;
    this.bytes = 0;
  }

  *decide(question: PlantQuestion, meter: Meter): Task<Outcome> {
    const { network } = question;
    for (let focus = question.terms.closed(question.focusOf(this.names)); ; ) {
      const { product, check } = yield* this.compose(question.focusPlant(focus), meter);
      const { witness, vacuous = false, stats } = yield* this.settle(product, check, meter);
      if (!witness) {
        const certificate = (now: PlantQuestion, memoryBytes: number) => {
          const proof = check.certificate(memoryBytes);
          const plant = now.focusPlant(focus);
          const states = proof.states.map((state) => product.nameOf(Number(state), plant));
          return { components: now.namesOf(focus), proof: { ...proof, property: now.property.name, states } };
        };
        return { strategy: "focus", focus, restsOn: focus, vacuous, nodes: stats.nodes, certificate };
      }
      const run = runOf(question, focus, product, witness);
      if (focus.size === network.alphabets.length)
        return { strategy: "focus", focus, run, shortest: witness.shortest === true };
      const word = wordOf(run, (event) => network.labelIn(focus, event));
      const finding = yield* examineWord(question, focus, word, meter);
      if ("leak" in finding) return { strategy: "focus", focus, run: finding.leak, shortest: false };
      focus = finding.wider;
      this.restart(question.namesOf(focus));
    }
  }

  private *compose(plant: Model, meter: Meter): Task<Kept> {
    const old = this.kept?.product.canFollow(plant) ? this.kept : undefined;
    const { byteLimit } = old ?? meter;
    const product = old?.product ?? new FocusProduct(plant, byteLimit);
    // Should an edit end this task half-way, what was kept is out of step.
    this.restart(this.names);
    try {
      const transaction = yield* meter.holding(product, product.follow(plant, meter));
      const change = transaction && old?.graph.follow(transaction.after, transaction.touchedStates);
      if (change) old?.check.follow(change, change.after.properties[0]);
    } catch (error) {
      if (!isOutOfStates(error)) throw error;
      const starts = plant.components.reduce((count, { model }) => count * model.initialCount, 1);
      if (Math.max(starts, product.space.states.size) > MAX_NAMES)
        throw new OutOfBudget("memory", "composition");
      if (meter.byteLimit <= byteLimit) throw error;
      return yield* this.compose(plant, meter);
    }
    this.kept = old ?? { product, byteLimit, ...this.checkOf(product.model as Model) };
    return this.kept;
  }

  private checkOf(flat: Model): Pick<Kept, "graph" | "check"> {
    const graph = new SharedGraph(flat);
    const webAssembly = this.options.webAssembly && flat.transitionCount >= MIN_WEBASSEMBLY_TRANSITIONS;
    return {
      graph,
      check: new PropertyCheck(flat.properties[0], { graph, options: { ...this.options, webAssembly } }),
    };
  }

  private *settle(product: FocusProduct, check: PropertyCheck, meter: Meter): Task<Verdict> {
    for (let counted: Stats | undefined; ; ) {
      if (meter.left <= 0) yield;
      if (!check.decided) check.run(meter.byteLimit - product.bytes);
      meter.left -= FLAT_TURN_STEPS;
      this.bytes = FLAT_BYTES + product.bytes + check.bytes;
      const verdict = check.verdict(0, false);
      for (const key of FLAT_COUNTERS) meter.counters[key] += verdict.stats[key] - (counted?.[key] ?? 0);
      counted = verdict.stats;
      if (verdict.status === "unknown") throw new OutOfBudget("memory", verdict.limit);
      if (verdict.status !== "checking") return verdict;
    }
  }
}

/** The flat witness of a focus in the plant's ids. It says nothing of the other components. */
function runOf({ network }: PlantQuestion, focus: Focus, product: FocusProduct, witness: Witness): PlantRun {
  const members = inOrder(focus);
  const places = new Map(members.map((component, at) => [component, at]));
  const partOf = (state: string, component: number) =>
    product.space.states.get(Number(state), places.get(component) as number);
  const start: number[] = [];
  for (const component of members) start[component] = partOf(witness.from, component);
  const steps = witness.run.map(([, name, to]) => {
    const event = network.plant.eventNames.find(name);
    const parties = network.partiesOf(event).filter(({ component }) => focus.has(component));
    return { event, moves: parties.map(({ component }) => [component, partOf(to, component)] as const) };
  });
  if (!witness.exposed) return { start, steps };
  const flat = product.model as Model;
  let [exposedAfter, seen] = [0, 0];
  for (let state = witness.from; seen < witness.exposed.step || state !== witness.exposed.state; ) {
    const [, event, to] = witness.run[exposedAfter++];
    if (isObservable(flat, flat.eventNames.find(event))) seen++;
    state = to;
  }
  return { start, steps, exposedAfter };
}

/** Builds the observer of a focus with decision diagrams. `widened` is told each wider focus, and says whether to go on. */
export function* decideByObserver(
  question: PlantQuestion,
  start: Focus,
  meter: Meter,
  widened?: (focus: Focus) => boolean,
): Task<Outcome> {
  const { network, terms } = question;
  const exact = isAskedExactly(terms.property);
  for (let focus = terms.closed(start); ; ) {
    const isWhole = focus.size === network.alphabets.length;
    const strategy = isWhole ? "diagrams" : "focus-diagrams";
    const observed = yield* observe(question, focus, meter);
    if ("observer" in observed)
      return exact ? observerProof(question, focus, observed.observer, strategy) : undefined;
    if (isWhole) return { strategy, focus, run: observed.run, shortest: exact };
    const finding = yield* examineRun(question, focus, observed.run, meter);
    if ("leak" in finding) return { strategy, focus, run: finding.leak, shortest: false };
    focus = finding.wider;
    if (widened?.(focus) === false) return undefined;
  }
}

function observerProof(
  { network }: PlantQuestion,
  focus: Focus,
  observer: ObserverState[],
  strategy: string,
): FocusProof {
  const needsRest = observer.some(({ leaks, next }) => leaks || !next);
  const certificate = (now: PlantQuestion): FocusCertificate => {
    const byLabel = [...eventsByLabel(network, focus)];
    const numbers = new Map(byLabel.map(([label], at) => [label, at + 1]));
    return {
      components: now.namesOf(focus),
      events: byLabel.map(([, [event]]) => eventName(now.plant, event)),
      observer: observer.map(({ next }) =>
        next ? [...next].flatMap(([label, to]) => [numbers.get(label) ?? 0, to]) : null,
      ),
    };
  };
  return {
    strategy,
    focus,
    restsOn: needsRest ? network.everyone : focus,
    vacuous: false,
    nodes: observer.length,
    certificate,
  };
}
