import { type Model, recordAt, stateIds } from "../model/index.ts";
import { append } from "../model/lists.ts";
import { type Block, holdsVertex, type Region, regionIncludes } from "./index.ts";

/** Reads regions and blocks as the sets that they are in one revision, however they are written. */
export class Spans {
  private readonly states: readonly number[];

  constructor(
    private readonly model: Model,
    private readonly layers: number,
  ) {
    this.states = stateIds(model);
  }

  holds(region: Region, vertex: number): boolean {
    return holdsVertex(region, vertex, this.layers);
  }

  verticesOf(region: Region): number[] {
    const vertices: number[] = [];
    this.every(region, (vertex) => vertices.push(vertex) > 0);
    return vertices;
  }

  isEmpty(region: Region): boolean {
    return this.every(region, () => false);
  }

  /** Whether the `outer` regions together hold all of `inner`. */
  include(outer: readonly Region[], inner: Region): boolean {
    return (
      outer.some((region) => regionIncludes(region, inner)) ||
      this.every(inner, (vertex) => outer.some((region) => this.holds(region, vertex)))
    );
  }

  /** For each start, the indexes of the blocks that have it. */
  blocksByStart(blocks: readonly Block[]): Map<number, number[]> {
    const blocksAt = new Map<number, number[]>();
    blocks.forEach(({ from }, block) => {
      for (const start of this.verticesOf(from)) append(blocksAt, start, block);
    });
    return blocksAt;
  }

  /** A start from which `inner` spans a pair that `outer` does not, if there is one. */
  uncoveredStart(inner: readonly Block[], outer: readonly Block[]): number | undefined {
    const blocksAt = this.blocksByStart(outer);
    for (const { from, to } of inner) {
      const passed = new Set<string>();
      for (const start of this.verticesOf(from)) {
        const blocks = blocksAt.get(start) ?? [];
        if (passed.has(blocks.join())) continue;
        const ends = blocks.map((block) => outer[block].to);
        if (!this.include(ends, to)) return start;
        passed.add(blocks.join());
      }
    }
    return undefined;
  }

  private every({ states, layers, except }: Region, test: (vertex: number) => boolean): boolean {
    const passes = (state: number) => layers.every((layer) => test(state * this.layers + layer));
    if (!except) return states.every((state) => !recordAt(this.model.states, state) || passes(state));
    let next = 0;
    return this.states.every((state) => {
      while (states[next] < state) next++;
      return states[next] === state || passes(state);
    });
  }
}
