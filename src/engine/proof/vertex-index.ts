import { OutOfBudget } from "../../work/index.ts";
import { Lists } from "../core/antichain.ts";
import type { ProofTable } from "../core/proof-table.ts";
import type { Side } from "../estimates/side.ts";

const WIDTH = 2;
const BITS = 0;
const NODE = 1;
/** With the room that growing lists leave behind them. */
const BYTES_PER_ENTRY = 24;

/**
 * The index that lets an edit find its obligations: from a vertex to the nodes that hold it on one side. It
 * catches up only when asked, so a search from cold pays nothing for it.
 */
export class VertexIndex {
  private lists: Lists | undefined;
  private filed = 0;

  constructor(
    private readonly side: Side,
    private readonly table: ProofTable,
    private readonly column: "secretOf" | "estimateOf",
  ) {}

  get bytes(): number {
    return this.lists?.bytes ?? 0;
  }

  /** Files the nodes made since the last call, or throws if that would take more than `spareBytes`. */
  catchUp(spareBytes: number): void {
    const { layout, sets } = this.side;
    const { table } = this;
    const setOf = table[this.column];
    let words = 0;
    for (let node = this.filed; node < table.nodes; node++)
      if (table.stands(node)) words += (sets.offsets[setOf[node] + 1] - sets.offsets[setOf[node]]) >> 1;
    if (words > 0 && words * BYTES_PER_ENTRY > spareBytes) throw new OutOfBudget();

    this.lists ??= new Lists(layout.wide ? layout.vertices : layout.words, WIDTH);
    const { lists } = this;
    for (; this.filed < table.nodes; this.filed++) {
      if (!table.stands(this.filed)) continue;
      const set = setOf[this.filed];
      for (let at = sets.offsets[set]; at < sets.offsets[set + 1]; at += 2) {
        const key = sets.data[at] >> layout.shift;
        const end = lists.bounds[2 * key + 1];
        // The lanes of a wide vertex share one entry.
        if (end > 0 && lists.entries[end - WIDTH + NODE] === this.filed) continue;
        const entry = lists.append(key);
        lists.entries[entry + BITS] = sets.data[at + 1];
        lists.entries[entry + NODE] = this.filed;
      }
    }
  }

  /** Calls `found` for each standing node that holds the vertex, and hands it `label`. */
  find(vertex: number, label: number, found: (node: number, label: number) => void): void {
    if (!this.lists) return;
    const { entries, bounds } = this.lists;
    const { wide } = this.side.layout;
    const key = wide ? vertex : vertex >> 5;
    const bit = wide ? -1 : 1 << vertex;
    for (let at = bounds[2 * key]; at < bounds[2 * key + 1]; at += WIDTH) {
      const node = entries[at + NODE];
      if ((entries[at + BITS] & bit) !== 0 && this.table.stands(node)) found(node, label);
    }
  }
}
