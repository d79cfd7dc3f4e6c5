import type { FigureEdge, FigureNode, Label, Stroke } from "../figure.ts";
import { angleTo, type Box, boundsOf, direction, type Point, plus, reach, samplesOf } from "./geometry.ts";
import { ARROWHEAD } from "./metrics.ts";

export interface PlacedNode extends FigureNode, Box {
  /** The radius of a box's corners, if arrows should heed it. */
  readonly corner?: number;
}

export interface Arrow extends Stroke {
  /** It ends where the head begins. */
  readonly curve: readonly Point[];
  readonly tip: Point;
  /** What it draws, unless it is a short arrow or a sample. */
  readonly edge?: FigureEdge;
}

export interface PlacedText extends Box {
  readonly label: Label;
  readonly role: "event" | "title" | "note";
  /** What it labels. */
  readonly edge?: FigureEdge;
}

/** Things with coordinates. */
export interface Drawing {
  readonly frames: readonly Box[];
  readonly nodes: readonly PlacedNode[];
  readonly arrows: readonly Arrow[];
  readonly texts: readonly PlacedText[];
}

export const NOTHING: Drawing = { frames: [], nodes: [], arrows: [], texts: [] };

export const merged = (drawings: readonly Drawing[]): Drawing => ({
  frames: drawings.flatMap(({ frames }) => frames),
  nodes: drawings.flatMap(({ nodes }) => nodes),
  arrows: drawings.flatMap(({ arrows }) => arrows),
  texts: drawings.flatMap(({ texts }) => texts),
});

export const pointsOf = ({ curve, tip }: Arrow): Point[] => [...samplesOf(curve), tip];

export const extentOf = ({ frames, nodes, arrows, texts }: Drawing): Box =>
  boundsOf([...frames, ...nodes, ...texts, ...arrows.flatMap(pointsOf)]);

/** The drawing moved so that its top left corner is at `corner`. */
export function movedTo(drawing: Drawing, corner: Point): Drawing {
  const { x, y, width, height } = extentOf(drawing);
  const shift = plus(corner, { x: x - width / 2, y: y - height / 2 }, -1);
  const moved = <T extends Point>(item: T): T => ({ ...item, ...plus(item, shift) });
  return {
    frames: drawing.frames.map(moved),
    nodes: drawing.nodes.map(moved),
    texts: drawing.texts.map(moved),
    arrows: drawing.arrows.map((arrow) => ({
      ...arrow,
      curve: arrow.curve.map(moved),
      tip: moved(arrow.tip),
    })),
  };
}

/** The point at an angle from a node's centre, `beyond` its outline. */
export function onOutline(node: PlacedNode, angle: number, beyond = 0): Point {
  const way = direction(angle);
  return plus(node, way, beyond + reach(node, way, node.shape === "circle" ? node.width / 2 : node.corner));
}

export function straightArrow(from: Point, tip: Point, { hidden, leak, omitted }: Stroke = {}): Arrow {
  const base = plus(tip, direction(angleTo(tip, from)), ARROWHEAD);
  return { hidden, leak, omitted, curve: [from, from, base, base], tip };
}
