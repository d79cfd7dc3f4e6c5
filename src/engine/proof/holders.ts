import { Buckets } from "../core/buckets.ts";
import type { Ledger } from "../core/ledger.ts";
import type { Side } from "../estimates/side.ts";

const WIDTH = 2;
const BITS = 0;
const NODE = 1;

/**
 * The index that lets an edit find its obligations: from a vertex to the nodes that hold it on one side. It
 * catches up only when asked, so a search from cold pays nothing for it.
 */
export class Holders {
  private lists: Buckets | undefined;
  private filed = 0;

  constructor(
    private readonly side: Side,
    private readonly ledger: Ledger,
    private readonly column: "secretOf" | "estimateOf",
  ) {}

  get bytes(): number {
    return this.lists?.bytes ?? 0;
  }

  /** Calls `found` for the standing holders of each pair (vertex, label) in the flat list `steps`. */
  find(steps: readonly number[], found: (node: number, label: number) => void): void {
    if (steps.length === 0) return;
    const { entries, bounds } = this.catchUp();
    const { wide } = this.side.layout;
    for (let step = 0; step < steps.length; step += 2) {
      const key = wide ? steps[step] : steps[step] >> 5;
      const bit = wide ? -1 : 1 << steps[step];
      for (let at = bounds[2 * key]; at < bounds[2 * key + 1]; at += WIDTH) {
        const node = entries[at + NODE];
        if ((entries[at + BITS] & bit) !== 0 && this.ledger.stands(node)) found(node, steps[step + 1]);
      }
    }
  }

  private catchUp(): Buckets {
    const { layout, sets } = this.side;
    const { ledger } = this;
    this.lists ??= new Buckets(layout.wide ? layout.vertices : layout.words, WIDTH);
    const { lists } = this;
    for (; this.filed < ledger.nodes; this.filed++) {
      if (!ledger.stands(this.filed)) continue;
      const set = ledger[this.column][this.filed];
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
    return lists;
  }
}
