import { Graph } from "../engine/graph.ts";
import { type Closure, Solver, type SolverOptions } from "../engine/solver.ts";
import { type Model, type Property, sameMeaning } from "../model/index.ts";
import {
  type ArcChanges,
  alignedWith,
  arcChanges,
  arcSource,
  lower,
  lowerWithHorizon,
  PLAIN,
  type Question,
  withChangedMember,
} from "../question/index.ts";
import { DEFAULT_MEMORY_MB, finish, Meter, OutOfBudget, type Task } from "../work/index.ts";
import type { ModelChange, SharedGraph } from "./shared-graph.ts";

/** What the properties of one model share. */
export interface Shared {
  readonly graph: SharedGraph;
  readonly closure?: Closure;
  readonly options: SolverOptions;
}

/** A monitor's graph under construction, for a model that edits may since have left behind. */
interface Build {
  readonly model: Model;
  readonly slices: Task<Graph>;
  readonly touchedSince: Set<number>;
  bytes: number;
}

/** Keeps one property's question, and a solver of it, in step with a flat model. After a failure, call `drop`. */
export class LiveSolver {
  question: Question | undefined;
  solver: Solver | undefined;
  /** The latest budget, which edits keep to as well. */
  memoryBytes = DEFAULT_MEMORY_MB * 2 ** 20;
  private build: Build | undefined;
  /** A solver that outgrew its budget. A larger budget goes on with it, unless its memory was wanted first. */
  private released: WeakRef<Solver> | undefined;

  constructor(
    public model: Model,
    public property: Property,
    readonly shared: Shared,
  ) {}

  /** `asksAnew` if the question may differ. */
  follow(step: ModelChange, property: Property, asksAnew: boolean): void {
    const { solver, question: old, property: before } = this;
    this.model = step.after;
    this.property = property;
    this.released = undefined;
    if (asksAnew) this.build = undefined;
    if (this.build) for (const state of step.touchedStates) this.build.touchedSince.add(state);
    if (!solver || !old) return;
    solver.beginRevision();
    const question = asksAnew ? this.revised(old, step, before) : old;
    this.question = question;
    if (!question) this.solver = undefined;
    else solver.follow(this.followGraph(solver.graph, step, old, question), question);
  }

  release(): void {
    this.released = this.solver && new WeakRef(this.solver);
    this.solver = undefined;
  }

  drop(): void {
    this.solver = this.build = undefined;
  }

  get graphBytes(): number {
    if (this.question?.monitor === PLAIN) return 0;
    return this.solver?.graph.bytes ?? this.build?.bytes ?? 0;
  }

  /** The trellis knows no horizon. */
  lowered(): Question {
    return (this.shared.options.algorithm === "trellis" ? lower : lowerWithHorizon)(
      this.model,
      this.property,
    );
  }

  /** The present question, aligned with the old; undefined if it is about another graph. */
  private revised(old: Question, step: ModelChange, before: Property): Question | undefined {
    const sameIds = step.before.stateNames === step.after.stateNames && !step.initialChanged;
    const patched = sameIds && withChangedMember(old, this.model, before, this.property);
    if (patched) return patched;
    const question = this.lowered();
    const sameMonitor = sameMeaning(this.property, before) && question.horizon === old.horizon;
    if (question.monitor.layers !== old.monitor.layers) return undefined;
    // Depths are kept only under a horizon.
    if ((question.horizon === undefined) !== (old.horizon === undefined)) return undefined;
    return alignedWith(old, sameMonitor ? { ...question, monitor: old.monitor } : question);
  }

  /** The solver, or undefined after one more slice of its graph has been built. */
  prepare(): Solver | undefined {
    this.solver ??= this.released?.deref();
    this.released = undefined;
    if (this.solver) return this.solver;
    const { model } = this;
    const question = (this.build && this.question) ?? this.lowered();
    const { monitor } = question;
    this.question = question;
    if (monitor === PLAIN) {
      this.solver = this.solverOf(question);
      return this.solver;
    }
    this.build ??= {
      model,
      slices: Graph.build(arcSource({ model, monitor })),
      touchedSince: new Set(),
      bytes: 0,
    };
    const { build } = this;
    if (build.bytes > this.memoryBytes) throw new OutOfBudget();
    const slice = build.slices.next();
    if (!slice.done) {
      build.bytes = slice.value ?? 0;
      return undefined;
    }
    this.build = undefined;
    const changes = arcChanges({ model: build.model, monitor }, { model, monitor }, [...build.touchedSince]);
    slice.value.update(changes, model.stateNames.size, this.memoryBytes);
    this.solver = new Solver(slice.value, question, this.shared.options);
    return this.solver;
  }

  /** With its graph built at once. */
  solverOf(question: Question): Solver {
    const { model, shared } = this;
    const { monitor } = question;
    if (monitor === PLAIN) return new Solver(shared.graph.get(), question, shared.options, shared.closure);
    return new Solver(
      finish(Graph.build(arcSource({ model, monitor })), new Meter({ memoryMb: this.memoryBytes / 2 ** 20 })),
      question,
      shared.options,
    );
  }

  private followGraph(graph: Graph, step: ModelChange, old: Question, question: Question): ArcChanges {
    if (question.monitor === PLAIN) return step.changes;
    const before = { model: step.before, monitor: old.monitor };
    const changes = arcChanges(
      before,
      { model: step.after, monitor: question.monitor },
      step.touchedStates,
      this.memoryBytes,
    );
    graph.update(changes, step.after.stateNames.size, this.memoryBytes);
    return changes;
  }
}
