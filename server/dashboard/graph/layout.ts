import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { clearOf, type Point } from "./clearance.ts";
import type { Scene } from "./scene.ts";

const COLUMN = 165;
const ROW = 95;
const TICKS = 300;
const MAX_WIDENING = 1.5;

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

/** Next to the neighbours that have a place, or else below everything. */
function besideNeighbours({ edges }: Scene, name: string, placed: Map<string, Point>): Point {
  const near = edges.flatMap(
    ({ from, to }) => (from === name ? placed.get(to) : to === name ? placed.get(from) : []) ?? [],
  );
  if (near.length === 0) return { x: 0, y: Math.max(...[...placed.values()].map(({ y }) => y)) + ROW };
  const mean = (axis: keyof Point) => near.reduce((sum, point) => sum + point[axis], 0) / near.length;
  return { x: mean("x") + COLUMN / 3, y: mean("y") + ROW / 2 };
}

/** Where a new picture's states start from. One that is taller than wide reads from top to bottom. */
function seedsOf(scene: Scene, aspect: number): Map<string, Point> {
  const seeds = columnsOf(scene);
  fold(seeds, Math.max(aspect, 1 / aspect));
  if (aspect < 1) for (const [name, { x, y }] of seeds) seeds.set(name, { x: y * 1.2, y: x * 0.65 });
  return seeds;
}

/** Widens a picture towards the shape of its frame, which gives the arrows' labels room at no cost in size. */
function widen(points: Point[], aspect: number): void {
  const span = (axis: keyof Point) =>
    Math.max(...points.map((point) => point[axis])) - Math.min(...points.map((point) => point[axis]));
  const room = (aspect * (span("y") + ROW) - COLUMN) / (span("x") || 1);
  for (const point of points) point.x *= Math.min(MAX_WIDENING, Math.max(1, room));
}

/**
 * Places for the scene's states. Those in `pinned` stay exactly where they are, so an edit moves nothing that
 * the user has already seen. `aspect` is the drawing's width over its height.
 */
export function layOut(scene: Scene, pinned: Map<string, Point>, aspect: number): Map<string, Point> {
  if (scene.nodes.every(({ name }) => pinned.has(name))) return pinned;
  const fresh = pinned.size === 0;
  const seeds = fresh ? seedsOf(scene, aspect) : new Map(pinned);
  const bodies = scene.nodes.map(({ name, label }) => {
    const seed = seeds.get(name) ?? besideNeighbours(scene, name, seeds);
    const pin = pinned.get(name);
    seeds.set(name, seed);
    return { name, ...seed, vx: 0, vy: 0, fx: pin?.x, fy: pin?.y, seed, radius: 32 + 2.5 * label.length };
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
  const hold = (firmly: boolean) => (fresh && firmly ? 0.3 : 0.12);
  const forces = {
    links: forceLink(arrows.map(([source, target]) => ({ source, target }))).distance(140),
    apart: forceManyBody().strength(-700),
    bodies: forceCollide<Body>(({ radius }) => radius),
    arrows: clearOf(arrows, bodies),
    column: forceX<Body>(({ seed }) => seed.x).strength(hold(aspect >= 1)),
    row: forceY<Body>(({ seed }) => seed.y).strength(hold(aspect < 1)),
  };
  const simulation = forceSimulation(bodies).stop();
  for (const [name, force] of Object.entries(forces)) simulation.force(name, force);
  simulation.tick(TICKS);
  if (fresh) widen(bodies, aspect);
  return new Map(bodies.map(({ name, x, y }) => [name, { x, y }]));
}
