import { ascending } from "../model/sorted.ts";
import { type ArcSink, type Block, only, type Region, SILENT, verticesIn } from "../question/index.ts";
import { OutOfBudget, type Task } from "../work/index.ts";
import { StrongComponents } from "./core/arcs.ts";
import type { Counters } from "./core/search.ts";
import { ALL_BLOCKS } from "./core/sides.ts";
import type { Estimates, Goal } from "./estimates/estimates.ts";
import type { Side } from "./estimates/side.ts";
import { Graph } from "./graph.ts";
import { copyProof } from "./proof/copy.ts";
import type { Proof } from "./proof/proof.ts";

/** Unless it merges away this share of the vertices that have arcs, it does not repay the searches' new start. */
const MIN_SAVING = 1 / 2;

/**
 * A question with each cycle of silent arcs merged into one vertex. An estimate holds all of such a cycle or none
 * of it, so a proof here becomes a proof of the original once each vertex is replaced by its members.
 */
export class Condensation {
  private constructor(
    readonly graph: Graph,
    readonly goal: Goal,
    private readonly components: StrongComponents,
  ) {}

  /** Undefined if it would save too little. */
  static *of(original: Graph, goal: Goal): Task<Condensation | undefined> {
    const { vertices, layers, forward } = original;
    const ownBytes = 28 * vertices;
    yield ownBytes;
    const components = new StrongComponents(forward, vertices, SILENT);
    const { count, componentOf, members, first } = components;
    let connected = 0;
    for (let vertex = 0; vertex < vertices; vertex++) if (forward.labelBits[vertex] !== 0) connected++;
    if (vertices - count < MIN_SAVING * connected) return undefined;

    // Leaves out most repeated arcs; the rest do no harm.
    const lastArcInto = new Float64Array(count);
    let round = 0;
    const arcsFrom = (source: number, emit: ArcSink) => {
      round += original.labelCount;
      for (let at = first[source]; at < first[source + 1]; at++) {
        for (let arc = forward.start[members[at]]; arc < forward.end[members[at]]; arc++) {
          const label = forward.labels[arc];
          const target = componentOf[forward.targets[arc]];
          if ((label === SILENT && target === source) || lastArcInto[target] === round + label) continue;
          lastArcInto[target] = round + label;
          emit(source, label, target);
        }
      }
    };
    const graph = yield* Graph.build({ states: count, layers: 1, arcsFrom });

    const merged = (region: Region) =>
      only(ascending(verticesIn(region, layers, vertices).map((vertex) => componentOf[vertex])));
    const sides = { secret: [] as Block[], nonsecret: [] as Block[] };
    let listed = 0;
    for (const side of ["secret", "nonsecret"] as const) {
      for (const block of goal[side]) {
        const [from, to] = [merged(block.from), merged(block.to)];
        sides[side].push({ from, to });
        listed += from.states.length + to.states.length;
        yield ownBytes + graph.bytes + 8 * listed;
      }
    }
    return new Condensation(graph, { ...sides, horizon: goal.horizon }, components);
  }

  get bytes(): number {
    return this.graph.bytes + 3 * this.components.members.byteLength;
  }

  /** The proof on estimates of the original, whose graph may have changed since. Throws past `maxBytes`. */
  expand(proof: Proof, estimates: Estimates, counters: Counters, maxBytes: number): Proof {
    const { first, members } = this.components;
    const loadMembers = (set: number, from: Side, { layout, scratch }: Side) => {
      scratch.clear();
      from.forEachPosition(set, (block, vertex) => {
        for (let at = first[vertex]; at < first[vertex + 1]; at++)
          scratch.add(layout.word(block, members[at]), layout.bit(block, members[at]));
      });
    };
    for (const side of ["secret", "nonsecret"] as const) {
      const from = proof.estimates[side];
      from.scratch.clear();
      from.liveness.bitmap.forEach((bits, word) => {
        if (bits !== 0) from.scratch.add(word, bits);
      });
      loadMembers(from.sets.intern(from.scratch), from, estimates[side]);
      estimates[side].takeLiveness(from);
    }
    estimates.findDominators(ALL_BLOCKS);
    return copyProof(proof, estimates, true, counters, (set, from, to) => {
      loadMembers(set, from, to);
      if (estimates.bytes + 8 * to.scratch.count > maxBytes) throw new OutOfBudget();
      return to.sets.intern(to.scratch);
    });
  }
}
