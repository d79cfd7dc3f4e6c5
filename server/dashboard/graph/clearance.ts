import type { Scene } from "./scene.ts";

// An arrow that passes behind a state looks as if it ended there, so states and arrows keep clear of each other.

export interface Point {
  x: number;
  y: number;
}

const CLEARANCE = 46;
/** Of a curve's control point; the curve itself strays half as far. */
const BENDS = [0, 90, -90, 150, -150, 220, -220];
const PARALLEL_GAP = 50;

/** Where `point` is beside the line from `start` to `end`: `along` runs from 0 to 1, `across` is a distance. */
function beside(start: Point, end: Point, point: Point) {
  const [dx, dy] = [end.x - start.x, end.y - start.y];
  const length = Math.hypot(dx, dy) || 1;
  const normal = { x: -dy / length, y: dx / length };
  const [px, py] = [point.x - start.x, point.y - start.y];
  return { along: (px * dx + py * dy) / length ** 2, across: px * normal.x + py * normal.y, normal };
}

/** States are wider than tall, so a steep arrow needs more room. */
const roomFor = (normal: Point) => CLEARANCE * (0.65 + 0.6 * Math.abs(normal.x));

/** A force that pushes states off the straight arrows between other states. */
export const clearOf =
  (arrows: readonly (readonly [Point, Point])[], bodies: readonly (Point & { vx: number; vy: number })[]) =>
  (alpha: number) => {
    for (const [start, end] of arrows) {
      for (const body of bodies) {
        const { along, across, normal } = beside(start, end, body);
        const overlap = 1.5 * roomFor(normal) - Math.abs(across);
        if (body === start || body === end || along < 0 || along > 1 || overlap < 0) continue;
        const push = alpha * overlap * (across < 0 ? -1 : 1);
        body.vx += push * normal.x;
        body.vy += push * normal.y;
      }
    }
  };

/** For each of the scene's arrows, how far to bend it around the states in its way. */
export function bendsOf({ nodes, edges }: Scene, placeOf: (state: string) => Point): number[] {
  const earlier = new Map<string, number>();
  return edges.map(({ from, to }) => {
    if (from === to) return 0;
    const [first, second] = [from, to].sort();
    const others = nodes
      .filter(({ name }) => name !== from && name !== to)
      .map(({ name }) => beside(placeOf(first), placeOf(second), placeOf(name)))
      .filter(({ along }) => along > 0 && along < 1);
    const isClear = (bend: number) =>
      others.every(
        ({ along, across, normal }) => Math.abs(across - 2 * along * (1 - along) * bend) > roomFor(normal),
      );
    const bend = BENDS.find(isClear) ?? 0;
    const pair = JSON.stringify([first, second]);
    const parallel = earlier.get(pair) ?? 0;
    earlier.set(pair, parallel + 1);
    return (bend + Math.sign(bend) * parallel * PARALLEL_GAP) * (from === first ? 1 : -1);
  });
}
