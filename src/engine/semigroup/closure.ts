import type { Graph } from "../graph.ts";
import type { Enumeration } from "./algebra.ts";
import { type Aim, type Basis, extendsBasis, readBasis, sameBasis } from "./basis.ts";
import { DENSE_VERTICES, DenseWalk, denseBytes } from "./dense.ts";
import { PACKED_VERTICES } from "./packed.ts";
import { loadTables, saveWalk } from "./saved.ts";
import { Stepper } from "./stepper.ts";
import { Tables } from "./tables.ts";
import { Walk } from "./walk.ts";
import { type Job, type Meter, NO_INTEGERS, newCounters } from "./work.ts";

/** Steps between two looks at the memory. */
const STRIDE = 8192;
/** Tables smaller than this are not worth collecting. */
const SMALL_BYTES = 256 * 1024;

const isPackable = ({ vertices }: Basis) => (vertices.at(-1) ?? 0) < PACKED_VERTICES;

/** The monoid that a graph's labels generate, enumerated in slices and kept across changes of the graph. */
export class Closure {
  readonly counters = newCounters();
  readonly meter: Meter = { left: 0 };
  byteLimit = Number.POSITIVE_INFINITY;
  /** The size at which a closure on few enough vertices gives up its Cayley graph for a table of bits. */
  denseFrom = 2 ** 18;

  private readonly stepper: Stepper;
  private basis: Basis | undefined;
  private readonly changedLabels = new Set<number>();
  private tables: Tables | undefined;
  /** The elements that a collection spares: those of the last complete walk and of the last two walks. */
  private spared = [NO_INTEGERS, NO_INTEGERS, NO_INTEGERS];
  /** The latest first; two at most, for an undo. */
  private denseWalks: DenseWalk[] = [];
  private walk: Walk | DenseWalk | undefined;
  /** The size that walks of this basis had reached when they were given up. */
  private sizeReached = 0;
  /** Must end before `walk` is that of the present graph. */
  private preparation: Job<void> | undefined;

  constructor(private readonly graph: Graph) {
    this.stepper = new Stepper(graph, this.meter);
  }

  /** Of the present aim, once it has begun. A later one of the same aim lists the same elements first. */
  get enumeration(): Enumeration | undefined {
    return this.preparation ? undefined : this.walk;
  }

  /** A lower bound until complete. */
  get size(): number {
    return Math.max(this.sizeReached, this.enumeration?.size ?? 0);
  }

  get complete(): boolean {
    return this.enumeration?.complete ?? false;
  }

  get bytes(): number {
    const walks = new Set([this.walk, ...this.denseWalks]);
    const lists = new Set(this.spared.map(({ buffer }) => buffer));
    let bytes = this.tables?.bytes ?? 0;
    for (const walk of walks) bytes += walk?.bytes ?? 0;
    for (const list of lists) bytes += list.byteLength;
    return bytes;
  }

  /** Takes note of arcs, as flat triples, that came or went. `aim` must be called before the next `run`. */
  note(arcs: readonly number[]): void {
    for (let at = 1; at < arcs.length; at += 3) this.changedLabels.add(arcs[at]);
  }

  aim(aim: Aim): void {
    this.sizeReached = 0;
    this.preparation = this.prepare(aim);
  }

  /** Takes about `work` steps. False if it cannot go on, being complete or out of memory. */
  run(work: number): boolean {
    for (let left = work; left > 0 && !this.complete; ) {
      const stride = Math.min(left, STRIDE);
      this.meter.left = stride;
      if (this.preparation) {
        if (this.preparation.next().done) this.preparation = undefined;
      } else if (this.bytes > this.byteLimit) {
        if (!this.makeRoom()) return false;
      } else if (this.walk instanceof Walk && this.walk.size >= this.denseFrom && this.canBeDense()) {
        this.goDense();
      } else this.walk?.run();
      left -= Math.max(1, stride - this.meter.left);
    }
    return !this.complete;
  }

  /** Gives up an enumeration whose words may not be shortest ones. */
  insistOnShortestWords(): void {
    if (this.enumeration instanceof DenseWalk && !this.enumeration.shortestWords) this.goDense();
  }

  /** The last walk, if it is complete and small enough to be worth storing. */
  save(): Int32Array[] {
    return this.walk instanceof Walk && this.walk.complete ? saveWalk(this.walk) : [];
  }

  /** For a closure that has not run yet. */
  restore(saved: readonly Int32Array[]): boolean {
    this.tables = loadTables(saved, this.stepper);
    if (this.tables) this.spared[0] = Int32Array.from({ length: this.tables.algebra.size }, (_, id) => id);
    return this.tables !== undefined;
  }

  private *prepare(aim: Aim): Job<void> {
    // A copy, since a change and its undo may be noted while the reading is paused.
    const changed = new Set(this.changedLabels);
    const basis = yield* readBasis(this.graph, this.meter, aim, this.basis, changed);
    this.changedLabels.clear();
    if (this.walk && this.basis && sameBasis(basis, this.basis)) return;
    const last = this.walk;
    this.retireWalk();
    this.basis = basis;
    if (this.reuseDenseWalk(basis)) return;
    this.denseWalks = this.denseWalks.filter((walk) => walk === last);
    yield* this.beginWalk(basis);
  }

  private *beginWalk(basis: Basis): Job<void> {
    this.tables ??= new Tables(this.stepper, isPackable(basis));
    const { algebra, packed } = this.tables;
    const spared = [...new Set(this.spared)].reduce((sum, list) => sum + list.length, 0);
    const mostlyGarbage = algebra.size > 2 * spared && algebra.bytes > SMALL_BYTES;
    if (mostlyGarbage || (packed && !isPackable(basis))) {
      const copy = yield* this.tables.copy(this.spared, packed && isPackable(basis));
      this.counters.collected += algebra.size - copy.tables.algebra.size;
      [this.tables, this.spared] = [copy.tables, copy.lists];
    }
    this.walk = yield* Walk.begin(this.tables, basis, this.counters);
  }

  private retireWalk(): void {
    if (this.walk instanceof Walk) {
      const { elements, complete } = this.walk;
      this.spared = [complete ? elements : this.spared[0], elements, this.spared[1]];
    }
    this.walk = undefined;
  }

  /** A dense walk serves again after an undo, and as the beginning of one with more generators. */
  private reuseDenseWalk(basis: Basis): boolean {
    const same = this.denseWalks.find((walk) => sameBasis(basis, walk.basis));
    const smaller = this.denseWalks.find((walk) => walk.complete && extendsBasis(basis, walk.basis));
    if (same) {
      this.counters.found += same.size;
      this.denseWalks = [same, ...this.denseWalks.filter((walk) => walk !== same)];
    } else if (smaller && denseBytes(basis) < this.byteLimit) {
      this.denseWalks = [new DenseWalk(basis, this.stepper, this.counters, smaller), smaller];
    } else return false;
    this.walk = this.denseWalks[0];
    return true;
  }

  private canBeDense(): boolean {
    const basis = this.basis as Basis;
    return basis.vertices.length <= DENSE_VERTICES && denseBytes(basis) < this.byteLimit;
  }

  private goDense(): void {
    const others = this.denseWalks.filter((walk) => walk !== this.walk);
    this.sizeReached = this.size;
    this.retireWalk();
    this.walk = new DenseWalk(this.basis as Basis, this.stepper, this.counters);
    this.denseWalks = [this.walk, ...others.slice(0, 1)];
  }

  /** Gives up the least useful thing that the present walk can do without. False if there is none. */
  private makeRoom(): boolean {
    const { walk, tables } = this;
    const basis = this.basis as Basis;
    if (this.denseWalks.some((other) => other !== walk)) {
      this.denseWalks = this.denseWalks.filter((other) => other === walk);
    } else if (walk instanceof DenseWalk) {
      if (!tables) return false;
      this.dropTables();
    } else if (tables?.columns.forgetAllBut(basis)) walk?.forgetLenders();
    else if (walk && walk.inherited > 0) {
      this.sizeReached = this.size;
      this.walk = undefined;
      this.dropTables();
      this.preparation = this.beginWalk(basis);
    } else if (this.canBeDense()) this.goDense();
    else return false;
    return true;
  }

  private dropTables(): void {
    this.counters.collected += this.tables?.algebra.size ?? 0;
    this.tables = undefined;
    this.spared = [NO_INTEGERS, NO_INTEGERS, NO_INTEGERS];
  }
}
