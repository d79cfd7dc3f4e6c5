import type { Algorithm, ArcChanges, Path, Question } from "../question/index.ts";
import { Counters } from "./core/counters.ts";
import { EMPTY } from "./core/set-table.ts";
import type { Graph } from "./graph.ts";
import { Portfolio } from "./portfolio.ts";
import type { Outcome } from "./proof/proof.ts";
import { TrellisSearch } from "./semigroup/trellis.ts";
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
}

/** A semigroup closure of the same graph. Once complete, it answers any question by a scan. */
export interface Closure {
  readonly progress: { size: number; complete: boolean };
  decide(question: Question, work: number): Outcome;
}

/** A closure of up to this many elements is scanned at once; a larger one only when the proof is slower. */
const QUICK_SCAN = 1024;
const SCAN_WORK_PER_ELEMENT = 20;
const OPEN: Answer = { status: "open" };
const MEMORY: Answer = { status: "memory" };

/** Decides one question, a turn at a time, and keeps its work across edits. */
export class Solver {
  readonly counters = new Counters();
  readonly portfolio: Portfolio;
  private trellis: TrellisSearch | undefined;
  private shortener: Portfolio | undefined;
  private leak: Path | undefined;
  /** Shows that the secret can occur; "none" if it cannot; undefined if that must be found out again. */
  private secretPath: Path | "none" | undefined;
  /** Work since the question changed, while the closure may still be asked; otherwise -1. */
  private workOnNewQuestion = 0;
  private decidedByClosure = false;
  private vertices: number;

  constructor(
    readonly graph: Graph,
    private question: Question,
    private readonly options: SolverOptions,
    private readonly closure?: Closure,
  ) {
    this.vertices = graph.vertices;
    this.portfolio = this.portfolioOf(strategiesOf(options.algorithm));
  }

  get strategy(): string {
    if (this.options.algorithm === "trellis") return "trellis";
    return this.decidedByClosure ? "semigroup" : this.portfolio.strategy.name;
  }

  get progress(): Portfolio["progress"] {
    if (!this.trellis) return this.portfolio.progress;
    return { nodes: this.trellis.size, reused: 0, frontier: 0 };
  }

  /** Starts the counters again. */
  beginRevision(): void {
    this.counters.reset();
    this.portfolio.beginRevision();
  }

  /** Follows changes already made to the graph, and perhaps a new question over the same layers. */
  follow(changes: ArcChanges, question?: Question): void {
    const unchanged = changes.added.length === 0 && changes.removed.length === 0;
    if (!question && unchanged && this.vertices === this.graph.vertices) return;
    this.vertices = this.graph.vertices;
    this.question = question ?? this.question;
    this.portfolio.follow(changes, question);
    this.trellis?.update(changes, this.question);
    this.leak = undefined;
    this.shortener = undefined;
    this.decidedByClosure = false;
    this.workOnNewQuestion = question ? 0 : -1;
    if (question || !this.secretPathHolds(changes)) this.secretPath = undefined;
  }

  /** Takes one turn of about `allowance` elementary steps. */
  run(allowance: number, memoryBytes: number): Answer {
    if (this.leak) return this.shorten(this.leak, allowance, memoryBytes);
    if (!this.portfolio.fitInto(memoryBytes - (this.trellis?.bytes ?? 0))) return MEMORY;
    const outcome = this.search(allowance);
    if (!outcome) return OPEN;
    if (outcome === "opaque") return { status: "opaque", vacuous: this.isVacuous() };
    const path = this.pathOf(outcome);
    const isShortest = this.options.algorithm === "trellis" || outcome.length === 0;
    const final = isShortest || !this.options.shortestWitness;
    if (!final) this.leak = path;
    return { status: "leaky", path, final };
  }

  private search(allowance: number): Outcome {
    if (this.options.algorithm === "trellis") {
      this.trellis ??= new TrellisSearch(this.graph, this.question);
      return this.trellis.run(allowance);
    }
    const scanned = this.askClosure(allowance);
    this.decidedByClosure = scanned !== undefined;
    return scanned ?? this.portfolio.run(allowance);
  }

  private askClosure(allowance: number): Outcome {
    if (this.workOnNewQuestion < 0 || this.options.algorithm !== "auto" || !this.closure) return undefined;
    const { size, complete } = this.closure.progress;
    const worthwhile = size <= QUICK_SCAN + this.workOnNewQuestion / SCAN_WORK_PER_ELEMENT;
    this.workOnNewQuestion += allowance;
    return complete && worthwhile ? this.closure.decide(this.question, allowance) : undefined;
  }

  /** A kept proof's words are not shortest after edits, so this search starts afresh. */
  private shorten(leak: Path, allowance: number, memoryBytes: number): Answer {
    this.shortener ??= this.portfolioOf(SHORTEST);
    if (!this.shortener.fitInto(memoryBytes - this.portfolio.bytes)) return MEMORY;
    const outcome = this.shortener.run(allowance);
    if (outcome === "opaque") throw new Error("two searches disagree about a leak");
    return outcome
      ? { status: "leaky", path: this.pathOf(outcome), final: true }
      : { status: "leaky", path: leak, final: false };
  }

  private portfolioOf(strategies: readonly Strategy[]): Portfolio {
    const lineup = { strategies, sprints: this.options.webAssembly };
    return new Portfolio(this.graph, this.question, lineup, this.counters);
  }

  private isVacuous(): boolean {
    const { arena } = this.portfolio;
    if (arena.secret.livenessIsExact) return arena.secret.start() === EMPTY;
    this.secretPath ??= arena.secretPaths.any() ?? "none";
    return this.secretPath === "none";
  }

  private pathOf(word: readonly number[]): Path {
    const { arena } = this.portfolio;
    return arena.secretPaths.spelling(arena.backward ? word.toReversed() : word);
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
