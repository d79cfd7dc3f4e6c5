import { withRoom } from "../../engine/arrays.ts";
import { Graph } from "../../engine/graph.ts";
import { figure, type Model } from "../../model/index.ts";
import { append } from "../../model/lists.ts";
import { type Block, type Question, SILENT } from "../../question/index.ts";
import { Spans } from "../../question/spans.ts";
import { BlockReach, VertexSet } from "../block-reach.ts";

/** For both automata together. */
export interface ReductionLimits {
  /** States and transitions. */
  size: number;
  /** Arcs looked at, which bounds the time. */
  steps: number;
}

export const REDUCTION_LIMITS: ReductionLimits = { size: 10_000_000, steps: 300_000_000 };

export class ReductionTooLarge extends Error {
  override readonly name = "ReductionTooLarge";
}

/** An automaton without silent moves, in which every state lies on an accepting path. */
export interface Acceptor {
  states: number;
  initial: number[];
  final: number[];
  /** Flat: source, label, target. */
  transitions: Int32Array;
}

/** The question holds if and only if the language of `secret` is included in that of `nonsecret`. */
export function reduceToInclusion(
  model: Model,
  question: Question,
  limits: ReductionLimits,
): { secret: Acceptor; nonsecret: Acceptor } {
  const reducer = new Reducer(model, question, limits);
  return { secret: reducer.unionOf(question.secret), nonsecret: reducer.unionOf(question.nonsecret) };
}

class Reducer {
  private readonly graph: Graph;
  private readonly spans: Spans;
  private readonly reach: BlockReach;
  private readonly silentlyReached: VertexSet;
  private readonly distinct: VertexSet;
  private size = 0;
  private steps = 0;

  constructor(
    model: Model,
    { monitor }: Question,
    private readonly limits: ReductionLimits,
  ) {
    this.graph = new Graph({ model, monitor });
    this.spans = new Spans(model, monitor.layers);
    this.reach = new BlockReach(this.graph, this.spans);
    this.silentlyReached = new VertexSet(this.graph.vertices);
    this.distinct = new VertexSet(this.graph.vertices);
  }

  /** The disjoint union of one copy of the graph for each block. */
  unionOf(blocks: readonly Block[]): Acceptor {
    const union: Acceptor = { states: 0, initial: [], final: [], transitions: new Int32Array(0) };
    const { live } = this.reach;
    const numbers = new Int32Array(this.graph.vertices);
    const kept = new VertexSet(this.graph.vertices);
    const numberOf = (vertex: number) => {
      if (!kept.has(vertex)) numbers[vertex] = union.states++;
      kept.add(vertex);
      return numbers[vertex];
    };
    let length = 0;
    for (const block of blocks) {
      this.spend(0, this.reach.turnTo(block));
      kept.clear();
      for (const start of this.spans.verticesOf(block.from)) {
        if (live.has(start)) union.initial.push(numberOf(start));
      }
      for (const vertex of kept.members) {
        const moves = this.movesFrom(vertex);
        if (this.silentlyReached.members.some((end) => this.spans.holds(block.to, end)))
          union.final.push(numbers[vertex]);
        for (const [label, targets] of moves) {
          union.transitions = withRoom(union.transitions, length + 3 * targets.length);
          for (const target of targets) {
            union.transitions[length++] = numbers[vertex];
            union.transitions[length++] = label;
            union.transitions[length++] = numberOf(target);
          }
        }
      }
    }
    return { ...union, transitions: union.transitions.subarray(0, length) };
  }

  /** By label, the live vertices that any number of silent arcs and then one seen arc lead to. */
  private movesFrom(vertex: number): Map<number, number[]> {
    const { forward } = this.graph;
    const { silentlyReached, distinct } = this;
    const { live } = this.reach;
    const steps = silentlyReached.flood([vertex], forward, (label, to) => label === SILENT && live.has(to));
    this.spend(1, 2 * steps);
    const moves = new Map<number, number[]>();
    for (const source of silentlyReached.members) {
      for (let arc = forward.start[source]; arc < forward.end[source]; arc++) {
        const [label, target] = [forward.labels[arc], forward.targets[arc]];
        if (label !== SILENT && live.has(target)) append(moves, label, target);
      }
    }
    for (const [label, targets] of moves) {
      distinct.clear();
      for (const target of targets) distinct.add(target);
      moves.set(label, distinct.members.slice());
      this.spend(distinct.members.length, 0);
    }
    return moves;
  }

  private spend(size: number, steps: number): void {
    this.size += size;
    this.steps += steps;
    const refuse = (limit: number, unit: string) =>
      new ReductionTooLarge(`the reduction is too large: it takes over ${figure(limit)} ${unit}`);
    if (this.size > this.limits.size) throw refuse(this.limits.size, "states and transitions");
    if (this.steps > this.limits.steps) throw refuse(this.limits.steps, "steps");
  }
}
