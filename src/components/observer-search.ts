import { MARKER, SILENT } from "../question/index.ts";
import type { Meter } from "../work/index.ts";
import { type Task, THRESHOLDS } from "../work/task.ts";
import type { Focus } from "./network.ts";
import { ageAfter, type ObserverState, UNMARKED, withObserver } from "./observer.ts";
import type { PlantQuestion } from "./question.ts";
import { type PlantRun, runShowing } from "./run.ts";
import { withSymbolicPlant } from "./symbolic-plant.ts";
import { type Estimate, isEmpty, SymbolicSide } from "./symbolic-side.ts";
import type { CubeQuestion } from "./terms.ts";

/** An observer whose leaks and unexplored states the plant never reaches, or a secret run that does reach a leak. */
export type Observed = { readonly observer: ObserverState[] } | { readonly run: PlantRun };

interface State extends ObserverState {
  next: Map<number, number> | undefined;
  readonly secret: Estimate;
  readonly nonsecret: Estimate;
  readonly age: number;
  readonly parent: State | undefined;
  readonly label: number;
}

const STATE_BYTES = 500;
const EDGE_BYTES = 50;

/**
 * Builds the observer of a focus, its estimates as decision diagrams, breadth first. For the focus of all components
 * a leak is a shortest one. For a smaller focus, all leaks are tried against the rest of the plant at once, which
 * only the pair notions allow.
 */
export function observe(question: PlantQuestion, focus: Focus, meter: Meter): Task<Observed> {
  const { network } = question;
  const cubes = question.cubes(focus);
  meter.counters.freshSearches++;
  return withSymbolicPlant(
    meter,
    network,
    focus,
    (event) => network.labelIn(focus, event),
    function* (plant) {
      const [secret, nonsecret] = [
        yield* SymbolicSide.secret(plant, cubes),
        yield* SymbolicSide.nonsecret(plant, cubes),
      ];
      const search = new ObserverSearch(secret, nonsecret, cubes);
      return yield* meter.holding(search, search.run());
    },
  );
}

class ObserverSearch {
  private readonly states: State[] = [];
  private readonly ids = new Map<string, number>();
  private edges = 0;
  private firstLeak: State | undefined;
  /** The states to explore. One that leaks joins only once the plant is known to get there. */
  private queue = new Set<State>();

  constructor(
    private readonly secret: SymbolicSide,
    private readonly nonsecret: SymbolicSide,
    private readonly question: CubeQuestion,
  ) {}

  get bytes(): number {
    return STATE_BYTES * this.states.length + EDGE_BYTES * this.edges;
  }

  *run(): Task<Observed> {
    const { secret, nonsecret, states } = this;
    const { sets, scope, network } = secret.plant;
    const isWhole = scope.size === network.alphabets.length;
    const start = yield* sets.compute(() => ({ secret: secret.start(), nonsecret: nonsecret.start() }));
    yield* this.intern({ ...start, age: UNMARKED, parent: undefined, label: SILENT });
    for (let limit = THRESHOLDS.firstTrialStates; ; ) {
      for (const state of this.queue) {
        if (this.firstLeak && (isWhole || states.length >= limit)) break;
        this.queue.delete(state);
        yield* this.explore(state);
      }
      if (this.firstLeak && isWhole)
        return { run: (yield* runShowing(secret, wordTo(this.firstLeak))) as PlantRun };
      const run = this.firstLeak && (yield* this.tryAgainstPlant());
      if (run) return { run };
      if (this.queue.size === 0) return { observer: states.map(({ leaks, next }) => ({ leaks, next })) };
      limit = Math.max(limit, 4 * states.length);
    }
  }

  private *explore(parent: State): Task<void> {
    const { secret, nonsecret } = this;
    const { sets, moves } = secret.plant;
    const next = new Map<number, number>();
    const isCovered = yield* sets.compute(() =>
      nonsecret.covers(parent.nonsecret, secret, parent.secret, parent.age !== UNMARKED),
    );
    for (const label of isCovered ? [] : [MARKER, ...moves.keys()]) {
      const age = ageAfter(parent.age, label, this.question.window);
      if (age === undefined) continue;
      const reached = yield* sets.compute(() => secret.after(parent.secret, label));
      if (isEmpty(reached)) continue;
      const estimate = yield* sets.compute(() => nonsecret.after(parent.nonsecret, label));
      next.set(label, yield* this.intern({ secret: reached, nonsecret: estimate, age, parent, label }));
      if (sets.collect(() => this.roots())) this.reindex();
    }
    parent.next = next;
    this.edges += next.size;
    sets.meter.counters.obligations += next.size;
    sets.meter.counters.successors += next.size;
  }

  private *intern(found: Omit<State, "leaks" | "next">): Task<number> {
    const known = this.ids.get(keyOf(found));
    if (known !== undefined) return known;
    const { secret, nonsecret } = this;
    const { sets } = secret.plant;
    const marked = found.age !== UNMARKED;
    const counts = marked || this.question.window === undefined;
    const leaks = yield* sets.compute(
      () =>
        counts &&
        secret.accepting(found.secret, marked) >= 0 &&
        nonsecret.accepting(found.nonsecret, marked) < 0,
    );
    const state = { ...found, leaks, next: undefined };
    if (leaks) this.firstLeak ??= state;
    else this.queue.add(state);
    sets.meter.counters.nodesCreated++;
    this.ids.set(keyOf(found), this.states.length);
    return this.states.push(state) - 1;
  }

  /** A secret run that reaches a leak. If there is none, the unexplored states that the plant reaches are next. */
  private *tryAgainstPlant(): Task<PlantRun | undefined> {
    const { states, question } = this;
    const { sets, scope, network } = this.secret.plant;
    const { watched, leaking } = withObserver(network, scope, states, question.secret);
    const last = network.alphabets.length;
    const found = yield* withSymbolicPlant(
      sets.meter,
      watched,
      watched.everyone,
      () => SILENT,
      function* (plant) {
        const side = yield* SymbolicSide.secret(plant, { ...question, secret: leaking });
        const run = yield* runShowing(side, []);
        return run ?? plant.partsOf(yield* plant.sets.compute(() => side.start()))[last];
      },
    );
    if (!Array.isArray(found)) return found;
    this.queue = new Set(found.map((id) => states[id]).filter(({ next }) => !next));
    return undefined;
  }

  private roots(): number[][] {
    const sides = [this.secret, this.nonsecret].flatMap(({ starts, targets }) => [starts, targets]);
    return [...sides, ...this.states.flatMap(({ secret, nonsecret }) => [secret, nonsecret])];
  }

  private reindex(): void {
    this.ids.clear();
    this.states.forEach((state, id) => {
      this.ids.set(keyOf(state), id);
    });
  }
}

const keyOf = ({ secret, nonsecret, age }: Pick<State, "secret" | "nonsecret" | "age">) =>
  `${age} ${secret} ${nonsecret}`;

function wordTo(end: State): number[] {
  const word: number[] = [];
  for (let state = end; state.parent; state = state.parent) word.push(state.label);
  return word.reverse();
}
