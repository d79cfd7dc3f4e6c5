import type { Counters } from "../core/counters.ts";
import { Arena, type Paintings } from "../estimates/arena.ts";
import type { Painting } from "../estimates/painting.ts";
import type { Adjacency, Graph } from "../graph.ts";
import { Proof } from "../proof/proof.ts";
import type { Strategy } from "../strategies.ts";
import { Machine } from "./machine.ts";

/** Nothing is freed during a sprint, so past this the searches go on in JavaScript, by then warm enough. */
export const MAX_SPRINT_BYTES = 96 * 2 ** 20;

export interface Standing {
  readonly work: number;
  readonly decided: boolean;
  readonly nodes: number;
  readonly frontier: number;
}

/**
 * The first stretch of a race, run by the WebAssembly build of the core. That is at full speed from its first
 * call, where JavaScript takes some 100 ms to warm up. It knows nothing of edits: `land` moves the searches, as
 * they stand, into JavaScript.
 */
export class Sprint {
  private readonly network: number;
  private readonly bitmaps: number[][];
  private readonly ownCounters: number;
  private readonly report: number;
  /** By direction: forward, backward. */
  private readonly sides: (number | undefined)[] = [];
  private readonly searches = new Map<Strategy, number>();

  static begin(graph: Graph, paintings: Paintings, counters: Counters): Sprint | undefined {
    const machine = Machine.borrow();
    return machine && new Sprint(machine, graph, paintings, counters);
  }

  private constructor(
    private readonly machine: Machine,
    private readonly graph: Graph,
    private readonly paintings: Paintings,
    private readonly counters: Counters,
  ) {
    const { core } = machine;
    const copy = (array: Int32Array) => machine.copyIn(array);
    const arcs = ({ start, end, labelBits, labels, targets }: Adjacency) =>
      core.newArcs(copy(start), copy(end), copy(labelBits), copy(labels), copy(targets));
    this.network = core.newNetwork(
      arcs(graph.forward),
      arcs(graph.backward),
      graph.labelCount,
      graph.silentArcs,
    );
    this.bitmaps = [paintings.secret, paintings.nonsecret].map(({ from, to }) => [copy(from), copy(to)]);
    this.ownCounters = core.newCounters();
    this.report = core.newTable(7);
  }

  get bytes(): number {
    return this.machine.core.bytesInUse();
  }

  advance(strategy: Strategy, allowance: number): Standing {
    const { machine, counters } = this;
    machine.core.advance(this.searchOf(strategy), allowance, this.ownCounters, this.report);
    const [work, decided, nodes, frontier, obligations, successors, created] = machine.view(this.report);
    counters.obligations += obligations;
    counters.successors += successors;
    counters.nodesCreated += created;
    return { work, decided: decided === 1, nodes, frontier };
  }

  /** Ends the sprint, and gives the proof of each of these strategies that has started. */
  land(strategies: readonly Strategy[]): (Proof | undefined)[] {
    const { machine } = this;
    const arenas: (Arena | undefined)[] = [];
    const proofs = strategies.map((strategy) => {
      const search = this.searches.get(strategy);
      if (search === undefined) return undefined;
      const direction = Number(strategy.backward);
      let arena = arenas[direction];
      if (!arena) {
        arena = arenas[direction] = new Arena(this.graph, this.paintings, strategy.backward);
        arena.carry(machine.carrier(machine.core.manifestOfSides(this.sidesOf(strategy))));
      }
      const proof = new Proof(arena, strategy.tactics, this.counters);
      proof.carry(machine.carrier(machine.core.manifestOfSearch(search)));
      return proof;
    });
    machine.giveBack();
    return proofs;
  }

  private searchOf(strategy: Strategy): number {
    let search = this.searches.get(strategy);
    if (search === undefined) {
      const { order, prunes } = strategy.tactics;
      search = this.machine.core.newSearch(this.sidesOf(strategy), order, prunes, this.ownCounters);
      this.searches.set(strategy, search);
      this.counters.freshSearches++;
    }
    return search;
  }

  private sidesOf({ backward }: Strategy): number {
    const { core } = this.machine;
    const estimator = ({ layout, blocks }: Painting, [from, to]: number[]) =>
      core.newEstimator(this.network, layout.vertices, blocks.length, backward, from, to);
    const { secret, nonsecret } = this.paintings;
    const direction = Number(backward);
    this.sides[direction] ??= core.newSides(
      estimator(secret, this.bitmaps[0]),
      estimator(nonsecret, this.bitmaps[1]),
    );
    return this.sides[direction];
  }
}
