import type { Viz } from "@viz-js/viz";
import type { Task } from "../../work/index.ts";
import type { FigureEdge, Panel } from "../figure.ts";
import { Annotator } from "./annotate.ts";
import { type Drawing, extentOf, NOTHING, type PlacedNode } from "./drawing.ts";
import { boundsOf, cheapest, cross, type Size } from "./geometry.ts";
import { type Attributes, POINTS_PER_INCH, pairKey, runGraphviz } from "./graphviz.ts";
import { edgeSize, nodeSizes } from "./metrics.ts";
import { ARROW_ROOM, atStoredPositions, inTable, spread, upright } from "./positions.ts";
import { arrowOf, type Layout, route } from "./route.ts";

/** The last two bound the time that a dense graph takes. */
const RANKED = { nodesep: 0.16, ranksep: 0.2, nslimit: 4, mclimit: 1 };
const SPRINGS: Attributes[] = [
  { mode: "major", start: 1 },
  { mode: "KK", start: 1 },
  { mode: "KK", start: 2 },
];
/** A graph of this many nodes that fits from left to right is drawn so. */
const FEW_NODES = 8;
/** With more arrows than this, no other layout is tried. */
const MAX_COMPARED = 150;
/** Readers expect left to right, so another layout must be better by this share. */
const UNUSUAL = 0.15;
/** The least share of its height to which a layout by springs is pressed. */
const FLATTEST = 0.6;

interface Candidate {
  readonly annotator: Annotator;
  /** The share by which it counts as worse than its size alone says. */
  readonly penalty: number;
}

export function layOutPanel(viz: Viz, { nodes, edges }: Panel, room: Size): Task<Drawing> {
  const sizes = nodeSizes(nodes);
  return layOutGraph(
    viz,
    nodes.map((node, at) => ({ ...node, ...sizes[at], x: 0, y: 0 })),
    edges,
    room,
  );
}

/** Places nodes that have their sizes, within `room` if it can. They keep their order, which should be breadth first. */
export function* layOutGraph(
  viz: Viz,
  nodes: readonly PlacedNode[],
  edges: readonly FigureEdge[],
  room: Size,
): Task<Drawing> {
  if (nodes.length === 0) return NOTHING;

  if (nodes[0].cell) {
    const tables = (["right", "down"] as const).map(
      (way) => new Annotator({ nodes: inTable(nodes, edges, way), routes: [] }, edges).drawing,
    );
    return cheapest(tables, (table) => shrinkage(extentOf(table), room));
  }
  if (nodes.some(({ position }) => position))
    return routed(viz, atStoredPositions(nodes, edges), edges, room).drawing;

  const ranked = (rankdir: string) => new Annotator(inRanks(viz, nodes, edges, rankdir), edges);
  const usual = ranked("LR");
  yield;
  const isGood =
    nodes.length <= FEW_NODES && usual.clutter === 0 && shrinkage(extentOf(usual.drawing), room) === 1;
  if (isGood || edges.length > MAX_COMPARED) return usual.drawing;
  const candidates = [
    { annotator: usual, penalty: 0 },
    { annotator: ranked("TB"), penalty: UNUSUAL },
  ];
  for (const attributes of SPRINGS) {
    yield;
    candidates.push(...sprung(viz, nodes, edges, attributes, room));
  }
  const cost = ({ annotator: { drawing, clutter }, penalty }: Candidate) => {
    const extent = extentOf(drawing);
    const bulk = (extent.width + extent.height) ** 0.5;
    return shrinkage(extent, room) * bulk * (1 + penalty + (2 * clutter) / Math.sqrt(edges.length + 1));
  };
  return cheapest(candidates, cost).annotator.drawing;
}

function inRanks(
  viz: Viz,
  nodes: readonly PlacedNode[],
  edges: readonly FigureEdge[],
  rankdir: string,
): Layout {
  const links = edges.map((edge) => {
    const [{ from, to, leak }, { width, height }] = [edge, edgeSize(edge)];
    // The nodes come breadth first. Ranking them in that order takes fewer ranks than Graphviz's own choice.
    return {
      from,
      to,
      isTurned: from > to,
      room: { width: width + 4, height: height + 2 },
      weight: leak ? 4 : 1,
    };
  });
  const { places, splines } = runGraphviz(viz, "dot", nodes, links, { ...RANKED, rankdir });
  const routes = edges.map((edge, at) => {
    const arrow = arrowOf(edge, splines[at]);
    return arrow && { arrow, labelAt: splines[at]?.labelAt };
  });
  return { nodes: nodes.map((node, at) => ({ ...node, ...places[at] })), routes };
}

/** A layout by springs, which suits rings, meshes and long chains. It is not offered if it is a tangle. */
function sprung(
  viz: Viz,
  unplaced: readonly PlacedNode[],
  edges: readonly FigureEdge[],
  attributes: Attributes,
  room: Size,
): Candidate[] {
  const links = edges.filter(({ from, to }) => from !== to);
  const gap = ARROW_ROOM + Math.max(0, ...links.map((edge) => edgeSize(edge).width));
  const len = (gap + Math.max(...unplaced.map(({ width }) => width))) / POINTS_PER_INCH;
  const apart = { overlap: "vpsc", sep: `+${gap / 2}` };
  const { places } = runGraphviz(viz, "neato", unplaced, links, { ...attributes, ...apart }, { len });
  const nodes = upright(
    unplaced.map((node, at) => ({ ...node, ...places[at] })),
    links,
  );
  const segments = [
    ...new Map(links.map((link) => [pairKey(link), [nodes[link.from], nodes[link.to]]])).values(),
  ];
  const crossings = segments.flatMap((one) => segments.filter((other) => cross(one, other))).length / 2;
  if (crossings >= segments.length / 3) return [];
  // Names and labels are wider than tall, so a low room is often filled better by a flatter picture.
  const flatter = nodes.map((node) => ({
    ...node,
    y: node.y * Math.max(FLATTEST, room.height / room.width),
  }));
  return (room.height < room.width ? [nodes, flatter] : [nodes]).map((arranged) => ({
    annotator: routed(viz, arranged, edges, room),
    penalty: UNUSUAL + (2 * crossings) / segments.length,
  }));
}

/** Draws the rest around nodes whose arrangement is settled, spreading them further if that clears the labels. */
function routed(
  viz: Viz,
  arranged: readonly PlacedNode[],
  edges: readonly FigureEdge[],
  room: Size,
): Annotator {
  const isCramped = shrinkage(boundsOf(spread(arranged, edges, 1)), room) > 1;
  const tried: Annotator[] = [];
  for (const slack of isCramped ? [0.75, 1, 1.3] : [1, 1.3]) {
    tried.push(new Annotator(route(spread(arranged, edges, slack), edges, viz), edges));
    if (tried[tried.length - 1].clutter === 0) break;
  }
  return cheapest(tried, ({ clutter }) => clutter);
}

const shrinkage = ({ width, height }: Size, room: Size) =>
  Math.max(1, width / room.width, height / room.height);
