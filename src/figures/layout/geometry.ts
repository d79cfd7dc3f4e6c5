/** With y running down. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Given by its centre. */
export interface Box extends Point, Size {}

export const plus = (one: Point, other: Point, times = 1): Point => ({
  x: one.x + other.x * times,
  y: one.y + other.y * times,
});

export const distance = (one: Point, other: Point): number => Math.hypot(one.x - other.x, one.y - other.y);

export const direction = (angle: number): Point => ({ x: Math.cos(angle), y: Math.sin(angle) });

export const angleTo = (from: Point, to: Point): number => Math.atan2(to.y - from.y, to.x - from.x);

export const between = (one: Point, other: Point, share: number): Point =>
  plus(one, plus(other, one, -1), share);

/** Just the four numbers, so that the loops over many boxes meet objects of one shape. */
export const boxOf = ({ x, y, width = 0, height = 0 }: Point & Partial<Size>): Box => ({
  x,
  y,
  width,
  height,
});

export const overlap = (one: Box, other: Box, gap = 0): boolean =>
  Math.abs(one.x - other.x) < (one.width + other.width) / 2 + gap &&
  Math.abs(one.y - other.y) < (one.height + other.height) / 2 + gap;

/** How far a box, whose corners have this radius, reaches from its centre in a direction. */
export function reach({ width, height }: Size, way: Point, corner = 0): number {
  const [x, y] = [Math.abs(way.x), Math.abs(way.y)];
  const sharp = Math.min(width / 2 / x, height / 2 / y);
  const centre = { x: width / 2 - corner, y: height / 2 - corner };
  if (corner === 0 || sharp * x < centre.x || sharp * y < centre.y) return sharp;
  const along = x * centre.x + y * centre.y;
  return along + Math.sqrt(Math.max(0, along ** 2 - centre.x ** 2 - centre.y ** 2 + corner ** 2));
}

export function boundsOf(boxes: readonly (Point & Partial<Size>)[]): Box {
  if (boxes.length === 0) return boxOf({ x: 0, y: 0 });
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, width = 0, height = 0 } of boxes) {
    [left, right] = [Math.min(left, x - width / 2), Math.max(right, x + width / 2)];
    [top, bottom] = [Math.min(top, y - height / 2), Math.max(bottom, y + height / 2)];
  }
  return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
}

/** A curve is a start, then two control points and an end for each of its cubic pieces. */
export function piecesOf(curve: readonly Point[]): Point[][] {
  return Array.from({ length: (curve.length - 1) / 3 }, (_, at) => curve.slice(3 * at, 3 * at + 4));
}

/** Points along a curve, about `spacing` apart. */
export function samplesOf(curve: readonly Point[], spacing = 3): Point[] {
  const points = [curve[0]];
  for (const [a, b, c, d] of piecesOf(curve)) {
    const length = distance(a, b) + distance(b, c) + distance(c, d);
    const count = Math.min(200, Math.max(2, Math.ceil(length / spacing)));
    for (let at = 1; at <= count; at++)
      points.push({ x: cubic(a.x, b.x, c.x, d.x, at / count), y: cubic(a.y, b.y, c.y, d.y, at / count) });
  }
  return points;
}

function cubic(a: number, b: number, c: number, d: number, share: number): number {
  const rest = 1 - share;
  return rest * rest * (rest * a + 3 * share * b) + share * share * (3 * rest * c + share * d);
}

/** Whether two segments cross at a point inside both. */
export function cross([a, b]: readonly Point[], [c, d]: readonly Point[]): boolean {
  const side = (from: Point, to: Point, point: Point) =>
    Math.sign((to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x));
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}

/** The first of the cheapest. It stops at one that costs nothing. */
export function cheapest<T>(candidates: readonly T[], costOf: (candidate: T, rank: number) => number): T {
  let [best, least] = [candidates[0], Infinity];
  for (let rank = 0; rank < candidates.length && least > 0; rank++) {
    const cost = costOf(candidates[rank], rank);
    if (cost < least) [best, least] = [candidates[rank], cost];
  }
  return best;
}
