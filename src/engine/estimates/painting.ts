import type { Block, Region } from "../../question/index.ts";
import { Layout } from "../core/layout.ts";
import type { Graph } from "../graph.ts";

/** One side's blocks as bitmaps of positions. Nothing writes to them, so both directions share them. */
export interface Painting {
  readonly blocks: readonly Block[];
  readonly layout: Layout;
  readonly from: Int32Array;
  readonly to: Int32Array;
}

export function paint(
  graph: Graph,
  blocks: readonly Block[],
  layout = new Layout(graph.vertices, blocks.length),
): Painting {
  const bitmap = (end: "from" | "to") =>
    paintRegions(
      layout,
      blocks.map((block) => block[end]),
      graph.layers,
    );
  return { blocks, layout, from: bitmap("from"), to: bitmap("to") };
}

/** The bitmap in which block `i` holds the vertices of `regions[i]`. */
function paintRegions(layout: Layout, regions: readonly Region[], layers: number): Int32Array {
  const bitmap = new Int32Array(layout.words);
  // Complements are filled in first, for all their blocks at once; then listed states flip their bits.
  if (regions.some(({ except }) => except)) fillComplements(bitmap, layout, regions, layers);
  for (let block = 0; block < regions.length; block++) {
    const { states } = regions[block];
    for (const layer of regions[block].layers) {
      for (let at = 0; at < states.length; at++) {
        const vertex = states[at] * layers + layer;
        bitmap[layout.word(block, vertex)] ^= layout.bit(block, vertex);
      }
    }
  }
  return bitmap;
}

function fillComplements(
  bitmap: Int32Array,
  layout: Layout,
  regions: readonly Region[],
  layers: number,
): void {
  const perState = new Int32Array(layers * layout.lanes);
  regions.forEach((region, block) => {
    if (region.except)
      for (const layer of region.layers) perState[layer * layout.lanes + (block >> 5)] |= 1 << block;
  });
  if (layout.wide)
    for (let word = 0; word < layout.words; word += perState.length) bitmap.set(perState, word);
  else if (layers === 1) bitmap.fill(-1);
  else
    for (let vertex = 0; vertex < layout.vertices; vertex++)
      bitmap[vertex >> 5] |= perState[vertex % layers] << vertex;
}
