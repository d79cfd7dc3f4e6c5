/** Runs in the background. */
import { loadGraphviz } from "../../../src/figures/layout/graphviz.ts";
import { layOutGraph } from "../../../src/figures/layout/panel.ts";
import { finish } from "../../../src/work/index.ts";
import { inPixels, routesIn, type Sketch } from "./arrows.ts";
import type { Size } from "./geometry.ts";

export async function layOut({ nodes, edges, room }: Sketch & { room: Size }) {
  const drawing = finish(layOutGraph(await loadGraphviz(), nodes, edges, room));
  return { places: drawing.nodes.map(inPixels), routes: routesIn(drawing, edges) };
}
