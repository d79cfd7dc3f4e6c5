/** A scene in the terms of the figures' layout, which places its states, arrows and labels, and back. */

import type { FigureEdge } from "../../../src/figures/figure.ts";
import { Annotator, loopAt } from "../../../src/figures/layout/annotate.ts";
import { type Arrow, type Drawing, extentOf, type PlacedNode } from "../../../src/figures/layout/drawing.ts";
import { angleTo, plus, samplesOf } from "../../../src/figures/layout/geometry.ts";
import { arc, type Route, route } from "../../../src/figures/layout/route.ts";
import { type Box, cornerOf, gapTo, type Point, type Size, towards } from "./geometry.ts";
import type { Picture, Scene, SceneEdge, SceneNode } from "./scene.ts";

/** The page draws this much larger than figures do. */
const PIXELS_PER_POINT = 1.25;
const SAMPLE_POINTS = 4;
/** In pixels, so that no arrow grazes a label. */
const LABEL_CLEARANCE = 4;

export interface Sketch {
  nodes: PlacedNode[];
  edges: FigureEdge[];
}

/** A route, with the size of the label that it has room for. */
export type SizedRoute = Route & Size;

export const inPoints = ({ x = 0, y = 0, width, height }: Size & Partial<Point>): Box => {
  const scale = 1 / PIXELS_PER_POINT;
  return { x: x * scale, y: y * scale, width: width * scale, height: height * scale };
};

export const inPixels = (point: Point): Point => plus({ x: 0, y: 0 }, point, PIXELS_PER_POINT);

function outlineOf(node: Size & Partial<Point>, initial = false): PlacedNode {
  const shape = node.width === node.height && 2 * cornerOf(node) === node.width ? "circle" : "box";
  return { ...inPoints(node), shape, corner: cornerOf(node) / PIXELS_PER_POINT, label: [], initial };
}

export function sketchOf({ nodes, edges }: Scene): Sketch {
  const index = new Map(nodes.map(({ id }, at) => [id, at]));
  const at = (id: string) => index.get(id) as number;
  return {
    nodes: nodes.map((node) => outlineOf(node, node.classes.includes("initial"))),
    edges: edges.map(({ from, to, width, height }) => ({
      from: at(from),
      to: at(to),
      label: [],
      size: inPoints({ width, height: height + LABEL_CLEARANCE }),
    })),
  };
}

/** Graphviz takes a rounded box for a square one, so its arrows are drawn on to the outlines. */
function lineOf({ curve, tip }: Arrow, from?: Box, to?: Box): Point[] {
  const line = [...samplesOf(curve, SAMPLE_POINTS), tip].map(inPixels);
  const drawnOn = (box: Box | undefined, end: Point, before: Point) =>
    box ? towards(end, angleTo(before, end), gapTo(box, end)) : end;
  return [
    drawnOn(from, line[0], line[1]),
    ...line.slice(1, -1),
    drawnOn(to, inPixels(tip), line[line.length - 2]),
  ];
}

/** For a transition that is being drawn. */
export function draftLine(from: Box, to: Box): Point[] {
  const ends = [outlineOf(from), outlineOf(to)];
  return lineOf(from === to ? loopAt(ends[0]) : arc(ends, { from: 0, to: 1 }));
}

/** `routeOf` gives the route that is still good for an edge, if any. The others must follow the pointer, so are arcs. */
export function pictureOf<Node extends SceneNode>(
  scene: Scene<Node>,
  places: ReadonlyMap<string, Point>,
  routeOf: (edge: SceneEdge) => Route | undefined,
): Picture<Node> {
  const placed = scene.nodes.map((node) => ({ ...node, ...(places.get(node.id) as Point) }));
  const sketch = sketchOf({ nodes: placed, edges: scene.edges });
  const kept = scene.edges.map(routeOf);
  const arcs = route(
    sketch.nodes,
    sketch.edges.filter((_, at) => !kept[at]),
  ).routes.values();
  const routes = kept.map((own) => own ?? arcs.next().value);
  const { drawing } = new Annotator({ nodes: sketch.nodes, routes }, sketch.edges);
  const edges = routesIn(drawing, sketch.edges).map(({ arrow, labelAt }, at) => {
    const { from, to } = sketch.edges[at];
    return { ...scene.edges[at], line: lineOf(arrow, placed[from], placed[to]), labelAt: inPixels(labelAt) };
  });
  const entries = drawing.arrows.filter(({ edge }) => !edge).map((arrow) => lineOf(arrow));
  const bounds = extentOf(drawing);
  const nodes = placed.map((node, at) => ({
    ...node,
    entry: sketch.nodes[at].initial ? entries.shift() : undefined,
  }));
  const { x: width, y: height } = inPixels({ x: bounds.width, y: bounds.height });
  return { nodes, edges, bounds: { ...inPixels(bounds), width, height } };
}

/** For each of the edges, its arrow and its label in the drawing. */
export function routesIn({ arrows, texts }: Drawing, edges: readonly FigureEdge[]): Required<Route>[] {
  const [arrowOf, labelOf] = [
    new Map(arrows.map((arrow) => [arrow.edge, arrow])),
    new Map(texts.map((text) => [text.edge, text])),
  ];
  return edges.map((edge) => ({ arrow: arrowOf.get(edge) as Arrow, labelAt: labelOf.get(edge) as Point }));
}
