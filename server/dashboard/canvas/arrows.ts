/** Arrows follow Graphviz's routes. Those of a state that was placed by hand must follow the pointer, so are arcs. */

import type { Spline } from "../../../src/figures/layout/graphviz.ts";
import {
  angleTo,
  type Box,
  between,
  boundsOf,
  cheapest,
  direction,
  gapBetween,
  gapTo,
  type Point,
  reach,
  type Size,
  samplesOf,
  towards,
  turnBetween,
} from "./geometry.ts";
import type { Picture, Scene, SceneEdge, SceneNode } from "./scene.ts";

const SAMPLE_LENGTH = 6;
/** An arrow that passes close by a state looks as if it ended there. */
const CLEARANCE = 10;
const BENDS = [0, 25, -25, 50, -50, 80, -80, 120, -120, 170, -170];
/** Each of two opposite arrows bends to its own side. */
const PAIRED_BENDS = [16, 35, 60, 90, 130, 180];
const LABEL_SHARES = [0.5, 0.38, 0.62, 0.26, 0.74];
/** In eighths of a turn, clockwise from the right. */
const LOOP_SIDES = [6, 2, 0, 4, 7, 5, 1, 3];
const ENTRY_SIDES = [4, 5, 3, 6, 2, 7, 1, 0];
const ENTRY_LENGTH = 26;
const CELL = 6;

const sample = (curve: readonly Point[]) => samplesOf(curve, SAMPLE_LENGTH);

/** The part of a line from the border of one box to that of another. */
function clip(line: Point[], from: Box, to: Box): Point[] {
  const first = line.findIndex((point) => gapTo(from, point) > 0);
  const last = line.findLastIndex((point) => gapTo(to, point) > 0);
  if (first < 1 || last < first || last === line.length - 1) return line;
  const crossing = (box: Box, inside: Point, outside: Point) =>
    between(inside, outside, gapTo(box, inside) / (gapTo(box, inside) - gapTo(box, outside)));
  return [
    crossing(from, line[first - 1], line[first]),
    ...line.slice(first, last + 1),
    crossing(to, line[last + 1], line[last]),
  ];
}

export function arc(from: Box, to: Box, bend = 0): Point[] {
  const aside = (share: number) => towards(between(from, to, share), angleTo(from, to) - Math.PI / 2, bend);
  return clip(sample([from, aside(0.3), aside(0.7), to]), from, to);
}

function arcAround(from: Box, to: Box, nodes: readonly Box[], paired: boolean): Point[] {
  const others = nodes.filter((node) => node !== from && node !== to);
  const bend = cheapest(paired ? PAIRED_BENDS : BENDS, (candidate) => {
    const line = arc(from, to, candidate);
    const bounds = boundsOf(line);
    let cost = 0;
    for (const node of others.filter((other) => gapBetween(other, bounds) < CLEARANCE)) {
      for (const point of line) cost += Math.max(0, CLEARANCE - gapTo(node, point));
    }
    return cost;
  });
  return arc(from, to, bend);
}

export function loop(node: Box, angle = -Math.PI / 2): Point[] {
  const foot = towards(node, angle, reach(node, direction(angle)) - 18);
  return clip(
    sample([foot, towards(foot, angle - 0.62, 76), towards(foot, angle + 0.62, 76), foot]),
    node,
    node,
  );
}

/** The first of `sides` on which no line meets the node and no other node is near, or else the least crowded. */
function freeSide(node: Box, nodes: readonly Box[], lines: readonly Point[][], sides: number[]): number {
  const taken = lines.flatMap((line) =>
    [line[0], line[line.length - 1]].filter((end) => gapTo(node, end) < 2).map((end) => angleTo(node, end)),
  );
  return cheapest(
    sides.map((eighths) => (eighths * Math.PI) / 4),
    (angle) => {
      const tip = towards(node, angle, reach(node, direction(angle)) + ENTRY_LENGTH);
      const blocked = nodes.some((other) => other !== node && gapTo(other, tip) < 2 * CLEARANCE);
      return taken.reduce(
        (cost, other) => cost + Math.max(0, 0.75 - turnBetween(angle, other)),
        Number(blocked),
      );
    },
  );
}

/** Remembers where something is drawn, to find the labels a free place. */
class Occupancy {
  private readonly cells = new Map<number, { weight: number; owner: unknown }>();

  add(box: Point & Partial<Size>, weight: number, owner?: unknown): void {
    for (const cell of this.cellsOf(box)) this.cells.set(cell, { weight, owner });
  }

  /** How much of what others have drawn lies under a box. */
  under(box: Box, owner: unknown): number {
    let sum = 0;
    for (const cell of this.cellsOf(box)) {
      const mark = this.cells.get(cell);
      if (mark && mark.owner !== owner) sum += mark.weight;
    }
    return sum;
  }

  private cellsOf({ x, y, width = 0, height = 0 }: Point & Partial<Size>): number[] {
    const cells: number[] = [];
    const [left, top] = [Math.round((x - width / 2) / CELL), Math.round((y - height / 2) / CELL)];
    for (let column = 0; column <= Math.max(0, width / CELL - 0.5); column++) {
      for (let row = 0; row <= Math.max(0, height / CELL - 0.5); row++)
        cells.push((left + column) * 2 ** 14 + top + row);
    }
    return cells;
  }
}

/** Close to its own line, and clear of all others, so that there is no doubt whose it is. */
function labelBeside(line: Point[], { width, height }: Size, occupied: Occupancy, isLoop: boolean): Point {
  const spots = LABEL_SHARES.flatMap((share) => {
    const at = Math.floor(share * (line.length - 1));
    const along = angleTo(line[Math.max(0, at - 1)], line[at + 1] ?? line[at]);
    const offset = Math.hypot(Math.sin(along) * width, Math.cos(along) * height) / 2 + 6;
    return (isLoop ? [-1] : [-1, 1]).map((side) => towards(line[at], along + (side * Math.PI) / 2, offset));
  });
  return cheapest(
    spots,
    (spot, rank) => occupied.under({ ...spot, width: width + 6, height: height + 4 }, line) + rank / 4,
  );
}

/** `routeOf` gives the route that is still good for an edge, if any; its label may have outgrown its place. */
export function pictureOf<Node extends SceneNode>(
  scene: Scene<Node>,
  places: ReadonlyMap<string, Point>,
  routeOf: (edge: SceneEdge) => Partial<Pick<Spline, "curve" | "labelAt">> | undefined,
): Picture<Node> {
  const nodes: Picture<Node>["nodes"] = scene.nodes.map((node) => ({
    ...node,
    ...(places.get(node.id) as Point),
  }));
  const boxes = new Map<string, Box>(nodes.map((node) => [node.id, node]));
  const lines = new Map<SceneEdge, Point[]>();
  const isLoop = ({ from, to }: SceneEdge) => Number(from === to);
  for (const edge of scene.edges.toSorted((one, other) => isLoop(one) - isLoop(other))) {
    const [from, to] = [boxes.get(edge.from) as Box, boxes.get(edge.to) as Box];
    const curve = routeOf(edge)?.curve;
    const paired = () => scene.edges.some((other) => other.from === edge.to && other.to === edge.from);
    if (curve) lines.set(edge, clip(sample(curve), from, to));
    else if (from === to) lines.set(edge, loop(from, freeSide(from, nodes, [...lines.values()], LOOP_SIDES)));
    else lines.set(edge, arcAround(from, to, nodes, paired()));
  }
  for (const node of nodes.filter(({ classes }) => classes.includes("initial"))) {
    const side = freeSide(node, nodes, [...lines.values()], ENTRY_SIDES);
    const [border] = arc(node, { ...towards(node, side, node.width + node.height), width: 1, height: 1 });
    node.entry = [towards(border, side, ENTRY_LENGTH), border];
  }

  const occupied = new Occupancy();
  const strokes = [...lines.values(), ...nodes.map(({ entry }) => entry ?? [])];
  for (const line of strokes) for (const point of line) occupied.add(point, 2, line);
  for (const node of nodes) occupied.add(node, 1);
  for (const edge of scene.edges) {
    const labelAt = routeOf(edge)?.labelAt;
    if (labelAt) occupied.add({ ...edge, ...labelAt }, 4);
  }
  const edges = scene.edges.map((edge) => {
    const line = lines.get(edge) as Point[];
    const labelAt = routeOf(edge)?.labelAt ?? labelBeside(line, edge, occupied, edge.from === edge.to);
    occupied.add({ ...edge, ...labelAt }, 4);
    return { ...edge, line, labelAt };
  });
  const labels = edges.map(({ labelAt, width, height }) => ({ ...labelAt, width, height }));
  return { nodes, edges, bounds: boundsOf([...nodes, ...labels, ...strokes.flat()]) };
}
