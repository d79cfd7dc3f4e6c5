import type { FigureEdge } from "../figure.ts";
import type { PlacedNode } from "./drawing.ts";
import { angleTo, boundsOf, direction, distance, type Point, plus, reach } from "./geometry.ts";
import { edgeSize } from "./metrics.ts";

/** In points: the least room between two states, and what an arrow needs beside its label. */
const NODE_GAP = 16;
export const ARROW_ROOM = 24;
/** As a share of the largest coordinate: states any nearer count as lying on each other. */
const MIN_SPACING = 1e-6;

/** The nodes, scaled as one until none touches another and each arrow has room for its label. */
export function spread(
  nodes: readonly PlacedNode[],
  edges: readonly FigureEdge[],
  slack: number,
): PlacedNode[] {
  let scale = 0;
  const require = (one: PlacedNode, other: PlacedNode, room: (way: Point) => number, share: number) => {
    const way = direction(angleTo(one, other));
    scale = Math.max(
      scale,
      (share * (reach(one, way) + reach(other, way) + room(way))) / distance(one, other),
    );
  };
  nodes.forEach((one, at) => {
    for (const other of nodes.slice(0, at)) require(one, other, () => NODE_GAP, Math.max(1, slack));
  });
  for (const edge of edges) {
    const [{ from, to }, { width, height }] = [edge, edgeSize(edge)];
    const room = ({ x, y }: Point) => ARROW_ROOM + width * x * x + height * y * y;
    if (from !== to) require(nodes[from], nodes[to], room, slack);
  }

  const [origin] = nodes;
  return nodes.map((node) => ({ ...node, x: (node.x - origin.x) * scale, y: (node.y - origin.y) * scale }));
}

/** The nodes, turned so that the arrows run level or upright as far as they can, with the first at the top left. */
export function upright(nodes: readonly PlacedNode[], links: readonly FigureEdge[]): PlacedNode[] {
  // Four times an angle is the same for all four directions.
  const origin = { x: 0, y: 0 };
  const sum = links.reduce(
    (total, { from, to }) => plus(total, direction(4 * angleTo(nodes[from], nodes[to]))),
    origin,
  );
  const { x: cos, y: sin } = direction(-angleTo(origin, sum) / 4);
  const turned = nodes.map(({ x, y }) => ({ x: x * cos - y * sin, y: x * sin + y * cos }));
  const centre = boundsOf(turned);
  const [flipX, flipY] = [turned[0].x > centre.x ? -1 : 1, turned[0].y > centre.y ? -1 : 1];
  return nodes.map((node, at) => ({ ...node, x: turned[at].x * flipX, y: turned[at].y * flipY }));
}

/** The nodes at their stored positions. One that has none, or lies on another, gets a free place by its neighbours. */
export function atStoredPositions(nodes: readonly PlacedNode[], edges: readonly FigureEdge[]): PlacedNode[] {
  // Only the arrangement counts, and at this scale no sum can overflow.
  const unit = Math.max(...nodes.flatMap(({ position = [0, 0] }) => position.map(Math.abs))) || 1;
  const stored = nodes.map(({ position }) => position && { x: position[0] / unit, y: position[1] / unit });
  const spacing = usualSpacing(stored.filter((point) => point !== undefined));
  const places = new Map<number, Point>();
  const isFree = (point: Point, room: number) =>
    [...places.values()].every((other) => distance(point, other) >= room);
  stored.forEach((point, at) => {
    if (point && isFree(point, spacing / 4)) places.set(at, point);
  });
  return nodes.map((node, at) => {
    let place = places.get(at);
    if (!place) {
      const neighbours = edges.flatMap(({ from, to }) =>
        from === at || to === at ? (places.get(from + to - at) ?? []) : [],
      );
      const centre = stored[at] ?? boundsOf(neighbours.length > 0 ? neighbours : [...places.values()]);
      place = centre;
      for (let turn = 0; !isFree(place, spacing * 0.99); turn++) {
        place = plus(centre, direction((turn * Math.PI) / 4), spacing * (1 + Math.floor(turn / 8) / 2));
      }
      places.set(at, place);
    }
    return { ...node, x: place.x, y: place.y };
  });
}

/** The median distance from a point to the nearest other. */
function usualSpacing(points: readonly Point[]): number {
  const nearest = points
    .map((point) => Math.min(...points.map((other) => distance(point, other) || Infinity)))
    .sort((one, other) => one - other);
  const median = nearest[Math.floor(nearest.length / 2)];
  return Number.isFinite(median) ? Math.max(median, MIN_SPACING) : 1;
}

/** The nodes in their cells: the steps run to the right, or down. */
export function inTable(
  nodes: readonly PlacedNode[],
  edges: readonly FigureEdge[],
  way: "right" | "down",
): PlacedNode[] {
  const [along, across] = way === "right" ? (["width", "height"] as const) : (["height", "width"] as const);
  const cells = nodes.map(({ cell }) => cell ?? [0, 0]);
  const labels = edges.map(edgeSize);
  const centres = (axis: number, side: "width" | "height", gapBefore: (index: number) => number) => {
    let end = 0;
    return Array.from({ length: Math.max(...cells.map((cell) => cell[axis])) + 1 }, (_, index) => {
      const size = Math.max(
        0,
        ...nodes.filter((_, at) => cells[at][axis] === index).map((node) => node[side]),
      );
      end += gapBefore(index) + size;
      return end - size / 2;
    });
  };
  const steps = centres(0, along, (step) =>
    Math.max(
      8,
      ...labels
        .filter((_, at) => cells[edges[at].to][0] === step)
        .map((size) => size[along] + (way === "right" ? 16 : 10)),
    ),
  );
  // Beside an arrow that runs down, its label reaches towards the next track.
  const widest = Math.max(0, ...labels.map(({ width }) => width));
  const narrowest = Math.max(...nodes.filter((_, at) => cells[at][1] === 0).map(({ width }) => width));
  const tracks = centres(
    1,
    across,
    () => NODE_GAP + (way === "down" ? Math.max(0, widest - narrowest / 2) : 0),
  );
  return nodes.map((node, at) => {
    const [step, track] = [steps[cells[at][0]], tracks[cells[at][1]]];
    return way === "right" ? { ...node, x: step, y: track } : { ...node, x: track, y: step };
  });
}
