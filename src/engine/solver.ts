import { type Algorithm, type ArcChanges, NO_CHANGES, type Path, type Question } from "../question/index.ts";
import { MAX_MEMORY_BYTES, OutOfBudget, type Task } from "../work/index.ts";
import { Condensation } from "./condensation.ts";
import { Counters } from "./core/search.ts";
import { Estimates, type Goal } from "./estimates/estimates.ts";
import type { Graph } from "./graph.ts";
import { Portfolio } from "./portfolio.ts";
import type { Decision, Proof } from "./proof/proof.ts";
import { TrellisSearch } from "./semigroup/trellis.ts";
import { Simulation } from "./simulation.ts";
import { SHORTEST, type Strategy, strategiesOf } from "./strategies.ts";

export type Answer =
  | { readonly status: "opaque"; readonly vacuous: boolean }
  /** Unless `final`, the search for a shortest path goes on. */
  | { readonly status: "leaky"; readonly path: Path; readonly final: boolean }
  | { readonly status: "open" | "memory" };

export interface SolverOptions {
  readonly algorithm: Algorithm;
  readonly shortestWitness: boolean;
  readonly webAssembly: boolean;
  /** Scales the work that a search does before a condensation or a simulation is tried; 1 by default. */
  readonly reductionDelay?: number;
}

/** A semigroup closure of the same graph. Once complete, it answers any question by a scan. */
export interface Closure {
  readonly progress: { size: number; complete: boolean };
  decide(question: Question, work: number): Decision;
}

/** A closure of up to this many elements is scanned at once; a larger one only when the proof is slower. */
const QUICK_SCAN = 1024;
const SCAN_WORK_PER_ELEMENT = 20;
/**
 * The work after which each reduction is tried. A simulation waits longer, since one edit can break it, where a
 * proof by nodes would have survived.
 */
const DELAYS = {
  condensation: (arcs: number) => 2_000_000 + 10 * arcs,
  simulation: (arcs: number) => 24_000_000 + 100 * arcs,
};
/** On bitmaps that outgrow the cache a step takes several times as long, so fewer of them afford a reduction. */
const CACHE_BYTES = 2 ** 21;
const UNCACHED_STEP = 6;
const OPEN: Answer = { status: "open" };
const MEMORY: Answer = { status: "memory" };

/** Decides one question, a turn at a time, and keeps its work across edits. */
export class Solver {
  readonly counters = new Counters();
  simulation: Simulation | undefined;
  private own: Portfolio;
  /** While it is set, the searches run there and not on the graph itself. */
  private condensed: { condensation: Condensation; portfolio: Portfolio } | undefined;
  /** A reduction under way, and those tried since the last edit. */
  private reducing: Task<void> | undefined;
  private tried: (keyof typeof DELAYS)[] = [];
  private trellis: TrellisSearch | undefined;
  private shortener: Portfolio | undefined;
  private leak: Path | undefined;
  /** Shows that the secret can occur; "none" if it cannot; undefined if that must be found out again. */
  private secretPath: Path | "none" | undefined;
  /** The portfolios' work since the last edit. */
  private work = 0;
  /** Work since the question changed, while the closure may still be asked; otherwise -1. */
  private workOnNewQuestion = 0;
  private decidedBy: "semigroup" | "simulation" | undefined;
  private vertices: number;
  private memoryBytes = 0;

  constructor(
    readonly graph: Graph,
    private question: Question,
    private readonly options: SolverOptions,
    private readonly closure?: Closure,
  ) {
    this.vertices = graph.vertices;
    this.own = this.newPortfolio();
  }

  get strategy(): string {
    if (this.options.algorithm === "trellis") return "trellis";
    return this.decidedBy ?? this.active.strategy.name;
  }

  get progress(): Portfolio["progress"] {
    if (!this.trellis) return this.active.progress;
    return { nodes: this.trellis.size, reused: 0, frontier: 0 };
  }

  /** Without the graph. */
  get bytes(): number {
    return this.active.bytes + this.otherBytes + (this.shortener?.bytes ?? 0);
  }

  /** The searches on the graph itself. A condensed proof is expanded first, which may throw `OutOfBudget`. */
  get portfolio(): Portfolio {
    if (!this.condensed) return this.own;
    const { condensation, portfolio } = this.condensed;
    const { proof, strategy, freshWork, work } = portfolio;
    if (proof) {
      const estimates = new Estimates(this.graph, this.question, strategy.backward);
      const expanded = condensation.expand(proof, estimates, this.counters, this.memoryBytes - this.bytes);
      this.own.resume(strategy, expanded, freshWork || work);
    }
    this.condensed = undefined;
    return this.own;
  }

  /** Starts the counters again. */
  beginRevision(): void {
    this.counters.reset();
    this.active.beginRevision();
  }

  /** Follows changes already made to the graph, and a question over the same layers, aligned with the last. */
  follow(changes: ArcChanges, question: Question): void {
    const asksAnew = question !== this.question;
    const unchanged = changes.added.length === 0 && changes.removed.length === 0;
    if (!asksAnew && unchanged && this.vertices === this.graph.vertices) return;
    this.portfolio.follow(changes, question);
    this.vertices = this.graph.vertices;
    this.question = question;
    this.simulation?.follow(changes, asksAnew);
    this.trellis?.update(changes, question);
    this.reducing = undefined;
    this.tried = [];
    this.work = 0;
    this.leak = undefined;
    this.shortener = undefined;
    this.decidedBy = undefined;
    this.workOnNewQuestion = asksAnew ? 0 : -1;
    if (asksAnew || !this.secretPathHolds(changes)) this.secretPath = undefined;
  }

  /** Carries on with a saved proof, whose blocks the question's must be aligned with. */
  resume(strategy: Strategy, proof: Proof, freshWork: number, question: Question): void {
    this.question = question;
    this.own.resume(strategy, proof, freshWork);
    this.own.follow(NO_CHANGES, question);
  }

  /** Takes one turn of about `allowance` elementary steps. */
  run(allowance: number, memoryBytes: number): Answer {
    this.memoryBytes = memoryBytes;
    if (this.leak) return this.shorten(this.leak, allowance);
    if (!this.active.fitInto(memoryBytes - this.otherBytes)) {
      if (Estimates.bytesFor(this.graph, this.question) > MAX_MEMORY_BYTES)
        throw new OutOfBudget("memory", "tables");
      return MEMORY;
    }
    const outcome = this.search(allowance);
    if (!outcome) return OPEN;
    if (outcome === "opaque") return { status: "opaque", vacuous: this.isVacuous() };
    const path = this.pathOf(outcome);
    const isShortest = this.options.algorithm === "trellis" || outcome.length === 0;
    const final = isShortest || !this.options.shortestWitness;
    if (!final) this.leak = path;
    return { status: "leaky", path, final };
  }

  /** What shows an opaque question to be so. If the semigroup decided, this is what searches for it. */
  evidence(memoryBytes: number): Proof | Simulation {
    if (this.simulation?.holds(this.graph, this.question)) return this.simulation;
    this.memoryBytes = memoryBytes;
    const { portfolio } = this;
    while (portfolio.fitInto(memoryBytes)) {
      const outcome = portfolio.run(1_000_000);
      if (outcome === "opaque" && portfolio.proof) return portfolio.proof;
      if (outcome) throw new Error("two searches disagree about a leak");
    }
    throw new OutOfBudget();
  }

  private get active(): Portfolio {
    return this.condensed?.portfolio ?? this.own;
  }

  private get otherBytes(): number {
    const reduced = this.condensed ? this.condensed.condensation.bytes + this.own.bytes : 0;
    return reduced + (this.trellis?.bytes ?? 0) + 8 * (this.simulation?.image.byteLength ?? 0);
  }

  private search(allowance: number): Decision {
    if (this.options.algorithm === "trellis") {
      this.trellis ??= new TrellisSearch(this.graph, this.question);
      return this.trellis.run(allowance);
    }
    const scanned = this.askClosure(allowance);
    if (scanned) this.decidedBy = "semigroup";
    else if (this.simulation?.holds(this.graph, this.question)) this.decidedBy = "simulation";
    else this.decidedBy = undefined;
    if (this.decidedBy) return scanned ?? "opaque";
    if (this.reduce()) return undefined;

    const { active } = this;
    const before = active.work;
    const outcome = active.run(allowance);
    this.work += active.work - before;
    if (outcome === "opaque") this.simulation = undefined;
    return outcome;
  }

  private askClosure(allowance: number): Decision {
    if (this.workOnNewQuestion < 0 || this.options.algorithm !== "auto" || !this.closure) return undefined;
    const { size, complete } = this.closure.progress;
    const worthwhile = size <= QUICK_SCAN + this.workOnNewQuestion / SCAN_WORK_PER_ELEMENT;
    this.workOnNewQuestion += allowance;
    return complete && worthwhile ? this.closure.decide(this.question, allowance) : undefined;
  }

  /** Gives the turn to a reduction, if the search has run long enough to afford one. */
  private reduce(): boolean {
    if (this.options.algorithm !== "auto" || !this.active.isCompeting) return false;
    if (!this.reducing && this.graph.silentArcs > 0 && !this.condensed && this.isDue("condensation"))
      this.reducing = this.condense();
    if (!this.reducing && this.graph.layers === 1 && this.isDue("simulation"))
      this.reducing = this.simulate();
    if (!this.reducing) return false;
    const slice = this.reducing.next();
    if (slice.done || (slice.value ?? 0) > this.memoryBytes - this.bytes) this.reducing = undefined;
    return true;
  }

  private isDue(reduction: keyof typeof DELAYS): boolean {
    const delay = DELAYS[reduction](this.graph.arcCount) * (this.options.reductionDelay ?? 1);
    if (this.work * UNCACHED_STEP < delay || this.tried.includes(reduction)) return false;
    if (this.work < delay && Estimates.bytesFor(this.graph, this.question) <= CACHE_BYTES) return false;
    this.tried.push(reduction);
    return true;
  }

  private *condense(): Task<void> {
    const condensation = yield* Condensation.of(this.graph, this.question);
    if (!condensation) return;
    this.startAfresh();
    this.condensed = { condensation, portfolio: this.newPortfolio(condensation.graph, condensation.goal) };
  }

  private *simulate(): Task<void> {
    const simulation = yield* Simulation.find(this.graph, this.question);
    if (!simulation) return;
    this.startAfresh();
    this.simulation = simulation;
  }

  private startAfresh(): void {
    this.active.abandon();
    this.condensed = undefined;
    this.own = this.newPortfolio();
  }

  /** A kept proof's words are not shortest after edits, so this search starts afresh. */
  private shorten(leak: Path, allowance: number): Answer {
    this.shortener ??= this.newPortfolio(this.graph, this.question, SHORTEST);
    if (!this.shortener.fitInto(this.memoryBytes - this.active.bytes - this.otherBytes)) {
      this.shortener = undefined;
      return MEMORY;
    }
    const outcome = this.shortener.run(allowance);
    if (outcome === "opaque") throw new Error("two searches disagree about a leak");
    if (!outcome) return { status: "leaky", path: leak, final: false };
    this.shortener = undefined;
    return { status: "leaky", path: this.pathOf(outcome), final: true };
  }

  private newPortfolio(
    graph = this.graph,
    goal: Goal = this.question,
    strategies = strategiesOf(this.options.algorithm),
  ): Portfolio {
    return new Portfolio(graph, goal, { strategies, webAssembly: this.options.webAssembly }, this.counters);
  }

  private isVacuous(): boolean {
    if (this.simulation?.sawSecretPath) return false;
    const { estimates } = this.active.startedProof;
    if (estimates.secret.livenessIsExact) return !estimates.secret.hasLiveStart();
    this.secretPath ??= estimates.secretPaths.any() ?? "none";
    return this.secretPath === "none";
  }

  private pathOf(word: readonly number[]): Path {
    const { backward, secretPaths } = this.own.startedProof.estimates;
    return secretPaths.spelling(backward ? word.toReversed() : word);
  }

  private secretPathHolds({ added, removed }: ArcChanges): boolean {
    const path = this.secretPath;
    if (path === undefined || path === "none") return added.length === 0;
    const { forward } = this.graph;
    return (
      removed.length === 0 ||
      path.labels.every((label, at) => forward.has(path.vertices[at], label, path.vertices[at + 1]))
    );
  }
}
