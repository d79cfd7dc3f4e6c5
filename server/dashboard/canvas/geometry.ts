import { type Box, direction, type Point, plus, type Size } from "../../../src/figures/layout/geometry.ts";

export {
  angleTo,
  type Box,
  boundsOf,
  cheapest,
  distance,
  type Point,
  type Size,
} from "../../../src/figures/layout/geometry.ts";

/** Of a box's corners. A box of one line of text is a pill. */
export const cornerOf = ({ height }: Size): number => (height <= 40 ? height / 2 : 10);

export const samePoint = (one: Point | undefined, other: Point): boolean =>
  one?.x === other.x && one.y === other.y;

export const rounded = ({ x, y }: Point): Point => ({ x: Math.round(x), y: Math.round(y) });

export const towards = (from: Point, angle: number, length: number): Point =>
  plus(from, direction(angle), length);

/** How far a point is from a box with rounded corners; negative within it. */
export function gapTo(box: Box, point: Point): number {
  const corner = cornerOf(box);
  const dx = Math.abs(point.x - box.x) - box.width / 2 + corner;
  const dy = Math.abs(point.y - box.y) - box.height / 2 + corner;
  return Math.hypot(Math.max(dx, 0), Math.max(dy, 0)) + Math.min(Math.max(dx, dy), 0) - corner;
}

/** Between the nearest sides of two boxes; negative if they overlap. */
export const gapBetween = (one: Box, other: Box): number =>
  Math.max(
    Math.abs(one.x - other.x) - (one.width + other.width) / 2,
    Math.abs(one.y - other.y) - (one.height + other.height) / 2,
  );

export const scaleToFit = (content: Size, frame: Size): number =>
  Math.min(frame.width / (content.width || 1), frame.height / (content.height || 1));

/** As SVG path data. */
export const pathOf = (points: readonly Point[]) =>
  `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
