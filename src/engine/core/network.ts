import { SILENT } from "../../question/labels.ts";

/** A one-word summary of a label, for skipping vertices that cannot have it. Silence has a bit of its own. */
export function labelBit(label: number): number {
  return label === SILENT ? 1 : 2 << ((label - 1) % 31);
}

/** The arcs in one direction: those of vertex `v` are `start[v]` up to `end[v]`, sorted by label. */
export class Arcs {
  constructor(
    public start: Int32Array,
    public end: Int32Array,
    /** The `labelBit`s of each vertex's arcs. */
    public labelBits: Int32Array,
    public labels: Int32Array,
    public targets: Int32Array,
  ) {}
}

/** What a search reads of a graph. */
export class Network {
  constructor(
    readonly forward: Arcs,
    readonly backward: Arcs,
    readonly labelCount: number,
    readonly silentArcs: number,
  ) {}
}
