/**
 * The projection is an observer of the nonsecret automaton if all positions that one observation can lead to
 * have the same observable future. The choice of a start, like any nondeterministic choice, counts as unseen.
 *
 * No subsets are built. Positions that share an observation are merged into classes, as are then their
 * successors on one label. The futures within each class agree if and only if every member can, after silent
 * moves, take each label that the class can, and end wherever the class can.
 */

import type { Graph } from "../../engine/graph.ts";
import { append } from "../../model/lists.ts";
import { type Block, SILENT } from "../../question/index.ts";
import type { Spans } from "../../question/spans.ts";
import { OutOfBudget } from "../../work/index.ts";
import { BlockReach } from "../block-reach.ts";
import { clusterByStart } from "./clusters.ts";

/** Stands for all positions that cannot reach their block's targets. */
const DEAD = 0;
/** Reaching a target is treated as one more label. */
const ENDING = -1;
/** What one stored arc costs, in steps. */
const ARC_COST = 16;

/** Undefined if the test would take more than `steps`. */
export function hasObserverProperty(
  blocks: readonly Block[],
  graph: Graph,
  spans: Spans,
  steps: number,
): boolean | undefined {
  const holdsOf = (clusters: Iterable<Block>) =>
    new NonsecretAutomaton(steps).add(clusters, graph, spans).futuresAgree();
  const [first, second, third] = clusterByStart(blocks, spans);
  try {
    // What fails for some clusters fails for all, and with many clusters it nearly always does.
    return (!third || holdsOf([first, second])) && holdsOf(clusterByStart(blocks, spans));
  } catch (error) {
    if (error instanceof OutOfBudget) return undefined;
    throw error;
  }
}

class NonsecretAutomaton {
  /** Union-find over the positions. */
  private readonly parents = [DEAD];
  private readonly sizes = [1];
  /** For a class, one successor on each label. */
  private readonly successors: (Map<number, number> | undefined)[] = [undefined];
  /** Flat pairs of positions that are yet to be merged. */
  private readonly pending: number[] = [];
  private readonly silentSources = new Map<number, number[]>();
  /** By label, the positions with an arc on it to a live position. */
  private readonly takers = new Map<number, number[]>();

  constructor(private stepsLeft: number) {}

  add(blocks: Iterable<Block>, graph: Graph, spans: Spans): this {
    const reach = new BlockReach(graph, spans);
    const { start, end, labels, targets } = graph.forward;
    const numbers = new Int32Array(graph.vertices);
    const positionOf = (vertex: number) => (reach.live.has(vertex) ? numbers[vertex] : DEAD);
    let firstStart: number | undefined;
    for (const block of blocks) {
      this.spend(reach.turnTo(block) + block.to.states.length);
      for (const vertex of reach.live.members) {
        this.spend(ARC_COST * (1 + end[vertex] - start[vertex]));
        numbers[vertex] = this.parents.length;
        this.parents.push(numbers[vertex]);
        this.sizes.push(1);
        this.successors.push(undefined);
      }
      for (const vertex of spans.verticesOf(block.from)) {
        firstStart ??= positionOf(vertex);
        this.pending.push(firstStart, positionOf(vertex));
      }
      for (const vertex of reach.live.members) {
        if (spans.holds(block.to, vertex)) append(this.takers, ENDING, numbers[vertex]);
        for (let arc = start[vertex]; arc < end[vertex]; arc++)
          this.addArc(numbers[vertex], labels[arc], positionOf(targets[arc]));
      }
    }
    return this;
  }

  futuresAgree(): boolean {
    while (this.pending.length > 0) this.merge(this.pending.pop() as number, this.pending.pop() as number);
    if (this.sizes[this.classOf(DEAD)] > 1) return false;
    for (const takers of this.takers.values()) {
      const able = new Set(takers);
      for (const position of able) {
        const sources = this.silentSources.get(position) ?? [];
        this.spend(4 + sources.length);
        for (const source of sources) able.add(source);
      }
      // Silent arcs stay within a class, so counting is enough.
      const classes = new Set(takers.map((position) => this.classOf(position)));
      if ([...classes].reduce((sum, root) => sum + this.sizes[root], 0) > able.size) return false;
    }
    return true;
  }

  private addArc(source: number, label: number, target: number): void {
    if (label === SILENT) {
      this.pending.push(source, target);
      append(this.silentSources, target, source);
      return;
    }
    if (target !== DEAD) append(this.takers, label, source);
    this.addSuccessor(source, label, target);
  }

  private addSuccessor(root: number, label: number, target: number): void {
    this.successors[root] ??= new Map();
    const known = this.successors[root].get(label);
    if (known === undefined) this.successors[root].set(label, target);
    else this.pending.push(known, target);
  }

  private merge(one: number, other: number): void {
    const [smaller, larger] = [this.classOf(one), this.classOf(other)].sort(
      (a, b) => this.sizes[a] - this.sizes[b],
    );
    if (smaller === larger) return;
    this.parents[smaller] = larger;
    this.sizes[larger] += this.sizes[smaller];
    for (const [label, target] of this.successors[smaller] ?? []) this.addSuccessor(larger, label, target);
    this.successors[smaller] = undefined;
  }

  private classOf(position: number): number {
    let root = position;
    while (this.parents[root] !== root) root = this.parents[root];
    return root;
  }

  private spend(steps: number): void {
    this.stepsLeft -= steps;
    if (this.stepsLeft < 0) throw new OutOfBudget("time");
  }
}
