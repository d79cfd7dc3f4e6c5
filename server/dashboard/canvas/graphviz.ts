import {
  loadGraphviz,
  POINTS_PER_INCH,
  pairKey,
  runGraphviz,
  type Spline,
} from "../../../src/figures/layout/graphviz.ts";
import { reached } from "../../../src/model/reach.ts";
import { boundsOf, cheapest, type Point, rounded, type Size, scaleToFit } from "./geometry.ts";

export interface LayoutInput {
  nodes: (Size & { initial: boolean })[];
  /** With the size of the label. */
  edges: (Size & { from: number; to: number })[];
  frame: Size;
}

export interface Layout {
  places: Point[];
  routes?: (Spline | undefined)[];
  size: Size;
}

/** A layout that fits at this scale is taken without trying the others. */
const GOOD_SCALE = 0.85;
/** Around nodes and labels, so that no route grazes them. */
const CLEARANCE = 6;
/** With more links for each node, only layers keep it clear which label is whose. */
const SPARSE = 1.2;
const TURNS = 18;
const DISC = 0.7 * POINTS_PER_INCH;

const viz = await loadGraphviz();

/** In layers, with room kept for each label. Its splines lead from centre to centre. */
function layered({ nodes, edges }: LayoutInput, rankdir: "LR" | "TB"): Layout {
  const roomy = ({ width, height }: Size) => ({ width: width + CLEARANCE, height: height + CLEARANCE });
  const starts = [...nodes.keys()].filter((at) => nodes[at].initial);
  const successors = (node: number) => edges.flatMap(({ from, to }) => (from === node ? to : []));
  // Left to itself, Graphviz breaks cycles depth first, which takes up to three times as many layers.
  const order = [...reached(starts.length > 0 ? starts : [0], successors).keys()];
  const links = edges.map((edge) => {
    const [from, to] = [order.indexOf(edge.from), order.indexOf(edge.to)];
    return { ...edge, room: roomy(edge), isTurned: from > to && to >= 0 };
  });
  const spacing = { rankdir, ranksep: 0.18, nodesep: 0.2, nslimit: 8 };
  const bare = { arrowhead: "none", arrowtail: "none", headclip: "false", tailclip: "false" };
  const drawn = runGraphviz(viz, "dot", nodes.map(roomy), links, spacing, bare);
  const places = drawn.places.map(rounded);
  const boxes = nodes.map((node, at) => ({ ...node, ...places[at] }));
  return {
    places,
    routes: drawn.splines,
    size: boundsOf([...boxes, ...drawn.splines.flatMap((spline) => spline?.curve ?? [])]),
  };
}

/** With edges of about one length, turned to suit the frame. Cycles are far smaller this way. */
function stressed({ nodes, edges, frame }: LayoutInput): Layout {
  const discs = nodes.map(() => ({ shape: "circle", width: DISC, height: DISC }));
  const links = [...new Map(edges.map((edge) => [pairKey(edge), edge])).values()];
  const unit = runGraphviz(viz, "neato", discs, links, {
    overlap: "vpsc",
    sep: "+0",
    splines: "none",
    pack: 20,
  }).places;
  const mean = (sizes: Size[], side: keyof Size) =>
    sizes.reduce((sum, size) => sum + size[side], 0) / (sizes.length || 1);
  const hasPairs = edges.some(
    ({ from, to }) => from !== to && edges.some((other) => other.from === to && other.to === from),
  );
  const stretch = (side: keyof Size) =>
    (mean(nodes, side) + mean(edges, side) + (hasPairs ? 34 : 16)) / POINTS_PER_INCH;
  const [across, down] = [stretch("width"), stretch("height")];
  const start = Math.max(
    0,
    nodes.findIndex(({ initial }) => initial),
  );
  const turned = Array.from({ length: TURNS }, (_, turn): Layout => {
    const [cos, sin] = [Math.cos((Math.PI * turn) / TURNS), Math.sin((Math.PI * turn) / TURNS)];
    const spun = unit.map(({ x, y }) => ({ x: across * (x * cos - y * sin), y: down * (x * sin + y * cos) }));
    const mirror = spun[start].x > boundsOf(spun).x ? -1 : 1;
    const places = spun.map(({ x, y }) => rounded({ x: mirror * x, y }));
    return { places, size: boundsOf(nodes.map((node, at) => ({ ...node, ...places[at] }))) };
  });
  return cheapest(turned, ({ size }) => 1 / scaleToFit(size, frame));
}

/** From left to right, as in the literature, unless another layout can be drawn much larger. */
export function layOut(input: LayoutInput): Layout {
  const links = new Set(input.edges.map(pairKey));
  const choices = [
    { make: () => layered(input, "LR"), merit: 1 },
    { make: () => layered(input, "TB"), merit: 0.9 },
    ...(links.size <= SPARSE * input.nodes.length ? [{ make: () => stressed(input), merit: 0.8 }] : []),
  ];
  const tried: { layout: Layout; worth: number }[] = [];
  for (const { make, merit } of choices) {
    const layout = make();
    const scale = scaleToFit(layout.size, input.frame);
    tried.push({ layout, worth: merit * Math.min(1, scale) });
    if (scale >= GOOD_SCALE) break;
  }
  return cheapest(tried, ({ worth }) => 1 / worth).layout;
}
