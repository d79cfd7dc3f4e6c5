import type { Viz } from "@viz-js/viz";
import type { Point, Size } from "./geometry.ts";
import { ARROWHEAD } from "./metrics.ts";

export const POINTS_PER_INCH = 72;
/** The length of Graphviz's own arrowhead, in points. */
const FULL_ARROWHEAD = 10;

let loading: Promise<Viz> | undefined;

/** Graphviz is over a megabyte of WebAssembly, so it is loaded by the first figure. */
export function loadGraphviz(): Promise<Viz> {
  loading ??= import("@viz-js/viz").then(({ instance }) => instance());
  loading.catch(() => {
    loading = undefined;
  });
  return loading;
}

export type Attributes = Record<string, string | number>;

interface Output {
  objects?: { pos: string }[];
  edges?: { id: string; pos?: string; lp?: string }[];
}

/** A node as Graphviz sees it. Only the engine `nop` reads its place. */
type Outline = Size & Partial<Point> & { readonly shape?: string };

export interface Link {
  readonly from: number;
  readonly to: number;
  /** To be kept free for its label. */
  readonly room?: Size;
  /** Whether it is ranked as if it led the other way. */
  readonly isTurned?: boolean;
  readonly weight?: number;
}

export const pairKey = ({ from, to }: Link): string => `${Math.min(from, to)} ${Math.max(from, to)}`;

/** The control points of a spline, and where the arrow's tip and the label are if it has them. */
export interface Spline {
  readonly curve: Point[];
  readonly tip?: Point;
  readonly labelAt?: Point;
}

/**
 * Runs an engine: `dot` places nodes, arrows and labels, `neato` only nodes, and `nop` only arrows. Graphviz sees
 * sizes and never a user's text, which it could not measure as our fonts do.
 */
export function runGraphviz(
  viz: Viz,
  engine: "dot" | "neato" | "nop",
  nodes: readonly Outline[],
  links: readonly Link[],
  graphAttributes: Attributes,
  edgeAttributes: Attributes = {},
): { places: Point[]; splines: (Spline | undefined)[] } {
  const input = {
    graphAttributes,
    nodeAttributes: { label: "", fixedsize: true },
    edgeAttributes: { arrowsize: ARROWHEAD / FULL_ARROWHEAD, ...edgeAttributes },
    nodes: nodes.map(({ shape, x, y = 0, width, height }, at) => ({
      name: String(at),
      attributes: {
        shape: shape === "circle" ? "circle" : "box",
        width: width / POINTS_PER_INCH,
        height: height / POINTS_PER_INCH,
        ...(engine === "nop" && { pos: `${x},${-y}` }),
      },
    })),
    edges: links.map(({ from, to, room, isTurned, weight = 1 }, id) => {
      const [tail, head] = (isTurned ? [to, from] : [from, to]).map(String);
      return {
        tail,
        head,
        attributes: { id, dir: isTurned ? "back" : "forward", weight, ...(room && { label: blank(room) }) },
      };
    }),
  };
  const output: Output = JSON.parse(viz.renderString(input, { engine, format: "json0" }));
  const splines = links.map((): Spline | undefined => undefined);
  for (const { id, pos, lp } of output.edges ?? []) {
    if (!pos) continue;
    // A tip comes first, after "e," if it is at the end and "s," if at the start.
    const curve = pos
      .replace(/^[es],/, "")
      .split(" ")
      .map(toPoint);
    const tip = /^[es],/.test(pos) ? curve.shift() : undefined;
    if (links[Number(id)].isTurned) curve.reverse();
    splines[Number(id)] = { curve, tip, labelAt: lp ? toPoint(lp) : undefined };
  }
  return { places: (output.objects ?? []).map(({ pos }) => toPoint(pos)), splines };
}

function blank({ width, height }: Size): { html: string } {
  const size = `width="${Math.ceil(width)}" height="${Math.ceil(height)}"`;
  return {
    html: `<table border="0" cellspacing="0" cellpadding="0" fixedsize="true" ${size}><tr><td></td></tr></table>`,
  };
}

function toPoint(text: string): Point {
  const [x, y] = text.split(",").map(Number);
  return { x, y: -y };
}
