import type { ArcChanges } from "../../question/index.ts";
import { OutOfBudget, type Task } from "../../work/index.ts";
import type { Graph } from "../graph.ts";
import { setOf, sizeOf, unionOf } from "./bit-set.ts";
import { CayleyGraph } from "./cayley-graph.ts";
import { restoreGraph, saveSearch } from "./checkpoint.ts";
import { DenseClosure, type Submonoid } from "./dense-closure.ts";
import { DENSE_VERTICES, DenseSearch, readMatrices, tableLengthOf } from "./dense-search.ts";
import { NO_GENERATORS, readGenerators, type Scope, sameGenerators } from "./generators.ts";
import { ClosureMeter, NO_INTEGERS, newCounters } from "./meter.ts";
import { BreadthFirstSearch, CayleySearch, type Enumeration, IdOrderSearch } from "./search.ts";
import { Stepper } from "./stepper.ts";

/** Steps between two counts of the bytes in use. */
const STRIDE = 8192;
/** A Cayley graph smaller than this is not worth collecting. */
const SMALL_BYTES = 256 * 1024;
const NO_SETS: readonly Int32Array[] = [NO_INTEGERS, NO_INTEGERS, NO_INTEGERS];

/** The size may be known long before each element has its word. */
type Goal = "size" | "words";

/** The monoid that a graph's labels generate, enumerated in slices and kept across changes of the graph. */
export class Closure {
  readonly meter = new ClosureMeter();
  byteLimit = Number.POSITIVE_INFINITY;
  /** The size at which a closure on few enough vertices gives up its Cayley graph for a bit table. */
  denseFrom = 2 ** 18;

  private readonly stepper: Stepper;
  private generators = NO_GENERATORS;
  private readonly changedLabels = new Set<number>();
  private hasLostArcs = false;
  /** Must end before `generators` are those of the present graph. */
  private preparation: Task<void> | undefined;

  private cayleyGraph: CayleyGraph | undefined;
  /** Bit sets of the elements that a collection keeps: of the last complete revision, and of the last two. */
  private recent = NO_SETS;
  private readonly submonoids: Submonoid[] = [];

  private isDense = false;
  private sizeSearch: IdOrderSearch | DenseClosure | undefined;
  private wordSearch: BreadthFirstSearch | DenseSearch | undefined;
  /** What the searches of these generators have found out, those given up included. */
  private progress = { size: 0, complete: false };

  constructor(private readonly graph: Graph) {
    this.stepper = new Stepper(graph, this.meter);
  }

  /** The elements with their words, as far as they are known. A later one lists the same elements first. */
  get enumeration(): Enumeration | undefined {
    return this.preparation ? undefined : this.wordSearch;
  }

  /** A lower bound until complete. */
  get size(): number {
    return this.preparation ? 0 : this.progress.size;
  }

  get complete(): boolean {
    return !this.preparation && this.progress.complete;
  }

  get bytes(): number {
    const sets = new Set([...this.recent, ...this.submonoids.map(({ members }) => members)]);
    if (this.sizeSearch instanceof DenseClosure) sets.add(this.sizeSearch.members);
    let bytes = 0;
    for (const part of [this.cayleyGraph, this.sizeSearch, this.wordSearch]) bytes += part?.bytes ?? 0;
    for (const set of sets) bytes += set.byteLength;
    return bytes;
  }

  /** The graph has already changed. `setScope` must be called before the next `run`. */
  noteChanges({ added, removed }: ArcChanges): void {
    for (const arcs of [added, removed]) {
      for (let at = 1; at < arcs.length; at += 3) this.changedLabels.add(arcs[at]);
    }
    this.hasLostArcs ||= removed.length > 0;
  }

  setScope(scope: Scope): void {
    this.preparation = this.prepare(scope);
  }

  /**
   * Takes about `work` steps towards the size, or towards a complete `enumeration`. The size alone needs every
   * vertex to be a start. False if it cannot go on, being done or out of memory.
   */
  run(work: number, goal: Goal = "size"): boolean {
    const { meter } = this;
    const isDone = () => (goal === "size" ? this.complete : this.enumeration?.complete);
    for (let left = work; left > 0 && !isDone(); ) {
      const stride = Math.min(left, STRIDE);
      meter.steps = stride;
      meter.freeBytes = this.byteLimit - this.bytes;
      try {
        while (meter.steps > 0 && !isDone()) this.step(goal);
      } catch (error) {
        if (!(error instanceof OutOfBudget)) throw error;
        if (!this.freeMemory(goal)) return false;
      }
      left -= Math.max(1, stride - meter.steps);
    }
    return !isDone();
  }

  /** The last revision's Cayley graph, if it is complete and small enough to be worth storing. */
  save(): Int32Array[] {
    const search = this.cayleySearches().find(({ complete }) => complete);
    return search ? saveSearch(search) : [];
  }

  /** For a closure that has not run yet. */
  restore(saved: readonly Int32Array[]): boolean {
    this.cayleyGraph = restoreGraph(saved, this.stepper);
    if (!this.cayleyGraph) return false;
    const all = Int32Array.from({ length: this.cayleyGraph.size }, (_, at) => at + 1);
    this.recent = [setOf(all), ...NO_SETS.slice(1)];
    return true;
  }

  private step(goal: Goal): void {
    if (this.preparation) {
      if (this.preparation.next().done) this.preparation = undefined;
      return;
    }
    // The limit may have been lowered.
    this.meter.reserve(0);
    if (!this.isDense && this.progress.size >= this.denseFrom && this.canBeDense()) this.becomeDense();
    const search = goal === "size" ? this.searchForSize() : this.searchForWords();
    try {
      search.run();
    } finally {
      this.progress.size = Math.max(this.progress.size, search.size);
      this.progress.complete ||= search.complete;
    }
  }

  private searchForSize(): IdOrderSearch | DenseClosure {
    this.sizeSearch ??= this.isDense
      ? this.newDenseClosure()
      : new IdOrderSearch(this.presentGraph(), this.meter.counters);
    return this.sizeSearch;
  }

  private searchForWords(): BreadthFirstSearch | DenseSearch {
    // Listing a complete closure does not count its elements a second time.
    const counters = this.progress.complete ? newCounters() : this.meter.counters;
    this.wordSearch ??= this.isDense
      ? new DenseSearch(this.generators, this.stepper)
      : new BreadthFirstSearch(this.presentGraph(), counters);
    return this.wordSearch;
  }

  private presentGraph(): CayleyGraph {
    this.cayleyGraph ??= new CayleyGraph(this.stepper);
    if (this.cayleyGraph.generators !== this.generators) {
      this.cayleyGraph.select(this.generators);
      this.meter.freeBytes = this.byteLimit - this.bytes;
    }
    return this.cayleyGraph;
  }

  private newDenseClosure(): DenseClosure {
    return new DenseClosure(readMatrices(this.generators, this.stepper), this.submonoids, this.meter);
  }

  private *prepare(scope: Scope): Task<void> {
    // A copy, since a change and its undo may be noted while the reading is paused.
    const changed = new Set(this.changedLabels);
    const earlier = this.generators === NO_GENERATORS ? undefined : this.generators;
    const generators = yield* readGenerators(this.graph, this.meter, scope, earlier, changed);
    const mayStayLarge = !this.hasLostArcs && this.progress.size >= this.denseFrom;
    this.changedLabels.clear();
    this.hasLostArcs = false;
    if (earlier && sameGenerators(earlier, generators)) return;
    this.endSearches();
    this.generators = generators;
    this.progress = { size: 0, complete: false };
    this.isDense = this.canBeDense() && (mayStayLarge || this.hasLargeSubmonoid());
    if (!this.canBeDense()) this.submonoids.length = 0;
    if (!this.isDense) yield* this.collect();
  }

  private hasLargeSubmonoid(): boolean {
    return (
      this.submonoids.length > 0 && (this.newDenseClosure().largestSubmonoid()?.size ?? 0) >= this.denseFrom
    );
  }

  /** Drops the elements of revisions long gone, if they are by far the greater part. */
  private *collect(): Task<void> {
    const graph = this.cayleyGraph;
    if (!graph || graph.bytes <= SMALL_BYTES || graph.size <= 3 * sizeOf(unionOf(this.recent))) return;
    [this.cayleyGraph, this.recent] = yield* graph.subgraph(this.recent);
    this.meter.counters.collected += graph.size - this.cayleyGraph.size;
  }

  private cayleySearches(): CayleySearch[] {
    return [this.sizeSearch, this.wordSearch].filter((search) => search instanceof CayleySearch);
  }

  private endSearches(): void {
    const [largest] = this.cayleySearches().sort((one, other) => other.size - one.size);
    if (largest) {
      const [lastComplete, last] = this.recent;
      this.recent = [this.progress.complete ? largest.reached : lastComplete, largest.reached, last];
    }
    this.sizeSearch = this.wordSearch = undefined;
  }

  private canBeDense(): boolean {
    const { generators } = this;
    return generators.vertices.length <= DENSE_VERTICES && 4 * tableLengthOf(generators) < this.byteLimit;
  }

  private becomeDense(): void {
    this.endSearches();
    this.isDense = true;
  }

  /** Gives up the least useful thing that the goal can do without. False if there is none. */
  private freeMemory(goal: Goal): boolean {
    const { cayleyGraph, isDense } = this;
    if (cayleyGraph && (isDense || cayleyGraph.generators !== this.generators)) this.dropCayleyGraph();
    else if (this.submonoids.length > 0) this.submonoids.pop();
    else if (goal === "size" && this.wordSearch) this.wordSearch = undefined;
    else if (goal === "words" && this.sizeSearch) this.sizeSearch = undefined;
    else if (!cayleyGraph) return false;
    else if (cayleyGraph.dropOtherColumns()) return true;
    else if (cayleyGraph.inherited > 0) {
      this.endSearches();
      this.dropCayleyGraph();
    } else if (this.canBeDense()) this.becomeDense();
    else return false;
    return true;
  }

  private dropCayleyGraph(): void {
    this.meter.counters.collected += this.cayleyGraph?.size ?? 0;
    this.cayleyGraph = undefined;
    this.recent = NO_SETS;
  }
}
