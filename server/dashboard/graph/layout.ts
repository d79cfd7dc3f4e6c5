import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { clearOf, type Point } from "./clearance.ts";
import type { Scene } from "./scene.ts";

/** The part of the plane that is in view. */
export interface Frame {
  x1: number;
  x2: number;
  y1: number;
  y2: number;
}

const COLUMN = 165;
const ROW = 85;
const CHARACTER = 10;
const DIRECTIONS = 12;
const TICKS = 300;
const MAX_WIDENING = 2.6;

/** Columns by distance from the initial states, each in the order that its states were reached. */
function columnsOf({ nodes, edges }: Scene): Map<string, Point> {
  const depths = new Map(
    nodes.filter(({ classes }) => classes.includes("initial")).map(({ name }) => [name, 0]),
  );
  // Where most states are initial, they say nothing of a direction.
  if (depths.size > Math.max(3, nodes.length / 3)) depths.clear();
  for (const root of [undefined, ...nodes]) {
    if (root && depths.has(root.name)) continue;
    if (root) depths.set(root.name, 0);
    for (const [name, depth] of depths) {
      for (const { from, to } of edges) if (from === name && !depths.has(to)) depths.set(to, depth + 1);
      if (!root) continue;
      for (const { from, to } of edges) if (to === name && !depths.has(from)) depths.set(from, depth - 1);
    }
  }
  // A dead end goes after all that leads to it.
  const sources = new Set(edges.map(({ from }) => from));
  for (const { from, to } of edges) {
    if (!sources.has(to)) depths.set(to, Math.max(depths.get(to) ?? 0, (depths.get(from) ?? 0) + 1));
  }
  const columns = new Map<number, string[]>();
  for (const [name, depth] of depths) columns.set(depth, [...(columns.get(depth) ?? []), name]);
  return new Map(
    [...columns].flatMap(([depth, names]) =>
      names.map(
        (name, row) => [name, { x: depth * COLUMN, y: (row - (names.length - 1) / 2) * ROW }] as const,
      ),
    ),
  );
}

/** A long chain of columns is folded into rows that run to and fro, so that it fills the drawing. */
function fold(points: Map<string, Point>, aspect: number): void {
  const all = [...points.values()];
  const left = Math.min(...all.map(({ x }) => x));
  const columns = 1 + (Math.max(...all.map(({ x }) => x)) - left) / COLUMN;
  const height = 2 * Math.max(...all.map(({ y }) => y)) + 1.2 * ROW;
  const perRow = Math.max(5, Math.ceil(Math.sqrt((aspect * columns * height) / COLUMN)));
  if (columns <= 1.3 * perRow) return;
  for (const point of all) {
    const column = (point.x - left) / COLUMN;
    const row = Math.floor(column / perRow);
    point.x = COLUMN * (row % 2 === 0 ? column % perRow : perRow - 1 - (column % perRow));
    point.y += row * height;
  }
}

/** The nearest free spot to a state's neighbours, within the frame if there is one, so that the view need not move. */
function freeSpot({ edges }: Scene, name: string, placed: Map<string, Point>, frame: Frame): Point {
  const all = [...placed.values()];
  const linked = edges.flatMap(
    ({ from, to }) => (from === name ? placed.get(to) : to === name ? placed.get(from) : []) ?? [],
  );
  const near = linked.length > 0 ? linked : all;
  const mean = (axis: keyof Point) => near.reduce((sum, point) => sum + point[axis], 0) / near.length;
  const spots = Array.from({ length: 10 * DIRECTIONS }, (_, at) => {
    const [radius, angle] = [1 + Math.floor(at / DIRECTIONS) / 2, (2 * Math.PI * at) / DIRECTIONS];
    return {
      x: mean("x") + radius * COLUMN * Math.cos(angle),
      y: mean("y") + radius * ROW * Math.sin(angle),
    };
  });
  const free = spots.filter(({ x, y }) =>
    all.every((other) => Math.hypot((x - other.x) / COLUMN, (y - other.y) / ROW) > 0.85),
  );
  const inFrame = ({ x, y }: Point) =>
    Math.min(x - frame.x1, frame.x2 - x) > COLUMN / 2 && Math.min(y - frame.y1, frame.y2 - y) > ROW / 3;
  return free.find(inFrame) ?? free[0] ?? spots[spots.length - 1];
}

/** Where a new picture's states start from. One that is taller than wide reads from top to bottom. */
function seedsOf(scene: Scene, aspect: number): Map<string, Point> {
  const seeds = columnsOf(scene);
  fold(seeds, Math.max(aspect, 1 / aspect));
  if (aspect < 1) for (const [name, { x, y }] of seeds) seeds.set(name, { x: y * 1.2, y: x * 0.65 });
  return seeds;
}

/**
 * Widens a picture towards the shape of its frame, which costs nothing in size, and in any case so far that
 * long names leave room for the arrows between them.
 */
function widen(points: Point[], aspect: number, { nodes, edges }: Scene): void {
  const span = (axis: keyof Point) =>
    Math.max(...points.map((point) => point[axis])) - Math.min(...points.map((point) => point[axis]));
  const characters = (parts: { label: string }[]) =>
    parts.reduce((sum, { label }) => sum + label.length, 0) / (parts.length || 1);
  const needed = (CHARACTER * (characters(nodes) + (aspect >= 1 ? characters(edges) : 0)) + ROW) / COLUMN;
  const room = (aspect * (span("y") + ROW) - COLUMN) / (span("x") || 1);
  for (const point of points) point.x *= Math.min(MAX_WIDENING, Math.max(1, needed, room));
}

/**
 * Places for the scene's states. Those in `pinned` stay exactly where they are, so an edit moves nothing that
 * the user has already seen.
 */
export function layOut(scene: Scene, pinned: Map<string, Point>, frame: Frame): Map<string, Point> {
  if (pinned.size === 0) return arrange(scene, (frame.x2 - frame.x1) / (frame.y2 - frame.y1) || 1);
  const placed = new Map(pinned);
  for (const { name } of scene.nodes)
    if (!placed.has(name)) placed.set(name, freeSpot(scene, name, placed, frame));
  return placed;
}

/** `aspect` is the frame's width over its height. */
function arrange(scene: Scene, aspect: number): Map<string, Point> {
  const seeds = seedsOf(scene, aspect);
  const bodies = scene.nodes.map(({ name, label }) => {
    const seed = seeds.get(name) as Point;
    return { name, ...seed, vx: 0, vy: 0, seed, radius: 30 + 2 * label.length };
  });
  type Body = (typeof bodies)[number];
  const joined = new Set(
    scene.edges.flatMap(({ from, to }) =>
      [
        [from, to],
        [to, from],
      ].map((ends) => JSON.stringify(ends)),
    ),
  );
  const arrows = bodies.flatMap((one, at) =>
    bodies
      .slice(0, at)
      .filter(({ name }) => joined.has(JSON.stringify([one.name, name])))
      .map((other) => [one, other] as const),
  );
  const forces = {
    links: forceLink(arrows.map(([source, target]) => ({ source, target }))).distance(120),
    apart: forceManyBody().strength(-500),
    bodies: forceCollide<Body>(({ radius }) => radius),
    arrows: clearOf(arrows, bodies),
    column: forceX<Body>(({ seed }) => seed.x).strength(aspect >= 1 ? 0.3 : 0.15),
    row: forceY<Body>(({ seed }) => seed.y).strength(aspect >= 1 ? 0.2 : 0.3),
  };
  const simulation = forceSimulation(bodies).stop();
  for (const [name, force] of Object.entries(forces)) simulation.force(name, force);
  simulation.tick(TICKS);
  widen(bodies, aspect, scene);
  return new Map(bodies.map(({ name, x, y }) => [name, { x, y }]));
}
