import { withRoom } from "../../engine/arrays.ts";
import type { Meter } from "../../work/index.ts";
import { type Task, THRESHOLDS } from "../../work/task.ts";
import { END, NONE, NodeTable, ResultTable } from "./tables.ts";

const UNION = 0;
const INTERSECTION = 1;
const DIFFERENCE = 2;
const MEETING = 3;
/** Results of other operations are kept under keys of this kind. */
export const OTHER = 4;
export const KINDS = 5;

const MAX_OVERDRAFTS = 8;

/** Thrown to unwind an operation. What it has finished is remembered, so running it again resumes it. */
const INTERRUPT = Symbol("interrupt");

/** Sets of tuples as multi-valued decision diagrams. Operations must be called through `compute`. */
export class Sets {
  readonly nodes = new NodeTable();
  protected results = new ResultTable();
  protected depth = 0;
  /** The edges of the nodes being built, innermost last. */
  private stack: Int32Array = new Int32Array(256);
  private top = 0;
  /** Calls that lay too deep, to be finished first. */
  private readonly deferred: (() => unknown)[] = [];
  private collectedBytes = 0;
  /** Steps allowed past the end of the turn. */
  private overdraft = 0;

  constructor(readonly meter: Meter) {}

  get bytes(): number {
    return this.nodes.bytes + this.results.bytes;
  }

  /** Runs `work`, which may be repeated and so must change nothing, over as many turns as it takes. */
  *compute<T>(work: () => T): Task<T> {
    const { deferred, meter } = this;
    // Work that was given up may have left some.
    deferred.length = 0;
    for (let turns = 0; ; ) {
      if (meter.left <= 0) {
        yield;
        turns++;
      }
      // Finding its place again takes a long operation some time, so its turns grow.
      this.overdraft = Math.min(turns, MAX_OVERDRAFTS) * THRESHOLDS.overdraftSteps;
      const waiting = deferred.length;
      this.depth = this.top = 0;
      try {
        if (waiting === 0) return work();
        deferred[waiting - 1]();
        deferred.pop();
      } catch (error) {
        if (error !== INTERRUPT) throw error;
      }
    }
  }

  /** Once the tables have grown enough, drops all but the sets in `roots`, whose entries get new numbers. */
  collect(roots: () => readonly number[][], garbageBytes = THRESHOLDS.garbageBytes): boolean {
    if (this.bytes < garbageBytes + 2 * this.collectedBytes) return false;
    this.nodes.collect(roots());
    this.results = new ResultTable();
    this.collectedBytes = this.bytes;
    return true;
  }

  /** The tuples that have one of the given states, which ascend, at each level. The lowest level comes first. */
  product(levels: readonly number[], statesAt: (level: number) => readonly number[], below = END): number {
    let node = below;
    for (const level of levels) {
      const from = this.top;
      for (const state of statesAt(level)) this.addEdge(state, node);
      node = this.finishNode(level, from);
    }
    return node;
  }

  union(one: number, other: number): number {
    if (one === NONE || one === other) return other;
    if (other === NONE) return one;
    return one < other ? this.combine(UNION, one, other) : this.combine(UNION, other, one);
  }

  intersection(one: number, other: number): number {
    if (one === NONE || other === NONE) return NONE;
    if (one === other) return one;
    return one < other ? this.combine(INTERSECTION, one, other) : this.combine(INTERSECTION, other, one);
  }

  difference(one: number, other: number): number {
    if (one === NONE || one === other) return NONE;
    return other === NONE ? one : this.combine(DIFFERENCE, one, other);
  }

  /** Whether they have a tuple in common. */
  meets(one: number, other: number): boolean {
    if (one === NONE || other === NONE) return false;
    if (one === other) return true;
    const key = other * KINDS + MEETING;
    const known = this.results.get(one, key);
    if (known >= 0) return known === END;
    if (++this.depth > THRESHOLDS.callDepth) this.defer(this.meets, one, other);
    const { data } = this.nodes;
    let met = false;
    for (let i = one + 2, j = other + 2; !met && i < data[one + 1] && j < data[other + 1]; ) {
      const order = data[i] - data[j];
      met = order === 0 && this.meets(data[i + 1], data[j + 1]);
      if (order <= 0) i += 2;
      if (order >= 0) j += 2;
    }
    return this.remember(one, key, met ? END : NONE) === END;
  }

  /** The number of its tuples. With weights, each counts as the product of its states' weights, modulo `prime`. */
  count(set: number, weightOf?: (level: number, state: number) => bigint, prime?: bigint): bigint {
    const { data } = this.nodes;
    const counts = new Map([[END, 1n]]);
    for (const node of this.nodes.below([set])) {
      let count = 0n;
      for (let at = node + 2; at < data[node + 1]; at += 2)
        count += (counts.get(data[at + 1]) as bigint) * (weightOf?.(data[node], data[at]) ?? 1n);
      counts.set(node, prime ? count % prime : count);
    }
    return counts.get(set) ?? 0n;
  }

  /** Up to `limit` of a set's tuples, each with its states by level. */
  tuples(set: number, limit: number): number[][] {
    const tuples: number[][] = [];
    const tuple: number[] = [];
    const pending = set === NONE ? [] : [{ level: -1, state: 0, node: set }];
    for (let next = pending.pop(); next && tuples.length < limit; next = pending.pop()) {
      if (next.level >= 0) tuple[next.level] = next.state;
      if (next.node === END) tuples.push(tuple.slice());
      const level = this.levelOf(next.node);
      for (const [state, node] of this.edgesOf(next.node).reverse()) pending.push({ level, state, node });
    }
    return tuples;
  }

  /** The states of a node's level, each with the set that may follow it. */
  edgesOf(node: number): [state: number, child: number][] {
    const { data } = this.nodes;
    const edges: [number, number][] = [];
    for (let at = node + 2; node > END && at < data[node + 1]; at += 2) edges.push([data[at], data[at + 1]]);
    return edges;
  }

  levelOf(node: number): number {
    return this.nodes.data[node];
  }

  /** Starts a node; `finishNode` takes the result. */
  protected beginNode(): number {
    return this.top;
  }

  protected addEdge(state: number, child: number): void {
    if (child === NONE) return;
    if (this.top + 2 > this.stack.length) this.stack = withRoom(this.stack, this.top + 2);
    this.stack[this.top++] = state;
    this.stack[this.top++] = child;
  }

  protected finishNode(level: number, from: number): number {
    const node = this.nodes.intern(level, this.stack, from, this.top);
    this.meter.left -= 1 + ((this.top - from) >> 2);
    this.top = from;
    return node;
  }

  /** Ends a call. Only here is a turn broken off, so each turn finishes something. */
  protected remember(node: number, key: number, result: number): number {
    this.results.set(node, key, result);
    this.depth--;
    this.meter.counters.diagramSteps++;
    if (--this.meter.left < -this.overdraft) throw INTERRUPT;
    return result;
  }

  protected defer<Given extends unknown[]>(operation: (...given: Given) => unknown, ...given: Given): never {
    this.deferred.push(() => operation.apply(this, given));
    throw INTERRUPT;
  }

  private combine(kind: number, one: number, other: number): number {
    const key = other * KINDS + kind;
    const known = this.results.get(one, key);
    if (known >= 0) return known;
    if (++this.depth > THRESHOLDS.callDepth) this.defer(this.combine, kind, one, other);
    // Growth replaces the array, but these two nodes are in the old one too.
    const { data } = this.nodes;
    const [from, oneEnd, otherEnd] = [this.top, data[one + 1], data[other + 1]];
    for (let i = one + 2, j = other + 2; i < oneEnd || j < otherEnd; ) {
      const order = i === oneEnd ? 1 : j === otherEnd ? -1 : data[i] - data[j];
      const state = order <= 0 ? data[i] : data[j];
      const left = order <= 0 ? data[i + 1] : NONE;
      const right = order >= 0 ? data[j + 1] : NONE;
      if (order <= 0) i += 2;
      if (order >= 0) j += 2;
      if (kind === UNION) this.addEdge(state, this.union(left, right));
      else
        this.addEdge(
          state,
          kind === DIFFERENCE ? this.difference(left, right) : this.intersection(left, right),
        );
    }
    return this.remember(one, key, this.finishNode(data[one], from));
  }
}
