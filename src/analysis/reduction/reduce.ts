import { withRoom } from "../../engine/arrays.ts";
import { Graph } from "../../engine/graph.ts";
import type { Model } from "../../model/index.ts";
import { type Block, type Question, SILENT } from "../../question/index.ts";
import { BlockReach, VertexSet } from "../block-reach.ts";
import { Spans } from "../spans.ts";

/** For both automata together. */
export interface ReductionLimits {
  /** States and transitions. */
  size: number;
  /** Arcs looked at, which bounds the time. */
  steps: number;
}

export const REDUCTION_LIMITS: ReductionLimits = { size: 10_000_000, steps: 1_000_000_000 };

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
        union.transitions = withRoom(union.transitions, length + 3 * moves.length);
        for (const move of moves) {
          union.transitions[length++] = numbers[vertex];
          union.transitions[length++] = Math.floor(move / this.graph.vertices);
          union.transitions[length++] = numberOf(move % this.graph.vertices);
        }
      }
    }
    return { ...union, transitions: union.transitions.subarray(0, length) };
  }

  /** Each `label * vertices + target`: any number of silent arcs, then one seen arc to a live vertex. */
  private movesFrom(vertex: number): number[] {
    const { forward, vertices } = this.graph;
    const { live } = this.reach;
    const steps = this.silentlyReached.flood(
      [vertex],
      forward,
      (label, to) => label === SILENT && live.has(to),
    );
    const moves = new Set<number>();
    for (const source of this.silentlyReached.members) {
      for (let arc = forward.start[source]; arc < forward.end[source]; arc++) {
        if (forward.labels[arc] !== SILENT && live.has(forward.targets[arc]))
          moves.add(forward.labels[arc] * vertices + forward.targets[arc]);
      }
    }
    // Hashing a move costs several times what following an arc does.
    this.spend(1 + moves.size, 4 * steps);
    return [...moves].sort((one, other) => one - other);
  }

  private spend(size: number, steps: number): void {
    this.size += size;
    this.steps += steps;
    const refuse = (limit: number, unit: string) =>
      new ReductionTooLarge(
        `the reduction is too large: it takes over ${limit.toLocaleString("en")} ${unit}`,
      );
    if (this.size > this.limits.size) throw refuse(this.limits.size, "states and transitions");
    if (this.steps > this.limits.steps) throw refuse(this.limits.steps, "steps");
  }
}
