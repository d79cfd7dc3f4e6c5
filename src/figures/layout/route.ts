import type { Viz } from "@viz-js/viz";
import { append } from "../../model/lists.ts";
import type { FigureEdge } from "../figure.ts";
import { type Arrow, onOutline, type PlacedNode } from "./drawing.ts";
import { angleTo, between, direction, distance, type Point, plus, samplesOf } from "./geometry.ts";
import { pairKey, runGraphviz, type Spline } from "./graphviz.ts";
import { ARROWHEAD } from "./metrics.ts";
import { Obstacles } from "./obstacles.ts";

/** In points: between the middles of two arrows that join the same states, and around a state in the way. */
const [LANE, CLEARANCE] = [13, 5];
/** In lanes: how far an arc may swing out to pass a state. */
const DETOURS = [0, 1, -1, 2, -2, 3, -3];
/** Likewise, where there is no Graphviz to find a better way. */
const WIDE_DETOURS = [4, -4, 5.5, -5.5, 7, -7];

export interface Route {
  readonly arrow: Arrow;
  readonly labelAt?: Point;
}

export interface Layout {
  readonly nodes: PlacedNode[];
  /** For each edge, if it was routed. */
  readonly routes: (Route | undefined)[];
}

export const arrowOf = (
  { hidden, leak, omitted }: FigureEdge,
  { curve, tip }: Partial<Spline> = {},
): Arrow | undefined => curve && tip && { hidden, leak, omitted, curve, tip };

/**
 * The arrows, but for loops, between nodes that are placed. Graphviz would draw those that join the same states
 * on top of each other, so it gets only the arrows for which no arc is clear.
 */
export function route(nodes: PlacedNode[], edges: readonly FigureEdge[], viz?: Viz): Layout {
  const bundles = new Map<string, FigureEdge[]>();
  for (const edge of edges) if (edge.from !== edge.to) append(bundles, pairKey(edge), edge);
  const arrows = new Map<FigureEdge, Arrow>();
  const blocked: FigureEdge[][] = [];
  const obstacles = new Obstacles();
  for (const node of nodes) obstacles.add(node, 1);
  for (const bundle of bundles.values()) {
    const { from, to } = bundle[0];
    const ends = [nodes[from], nodes[to]];
    const isClear = ({ curve }: Arrow) =>
      samplesOf(curve, 2 * CLEARANCE).every((point) => obstacles.costAt(point, CLEARANCE, ends) === 0);
    const arcs = (detour: number) =>
      bundle.map((edge, lane) => {
        const swing = LANE * (detour + lane - (bundle.length - 1) / 2);
        return arc(nodes, edge, edge.from === from ? swing : -swing);
      });
    const detour = (viz ? DETOURS : [...DETOURS, ...WIDE_DETOURS]).find((candidate) =>
      arcs(candidate).every(isClear),
    );
    if (detour === undefined) blocked.push(bundle);
    for (const [lane, arrow] of arcs(detour ?? 0).entries()) arrows.set(bundle[lane], arrow);
  }
  if (viz && blocked.length > 0) {
    const { places: moved, splines } = runGraphviz(viz, "nop", nodes, blocked.flat(), {
      splines: "true",
      esep: `+${CLEARANCE}`,
    });
    const back = plus(nodes[0], moved[0], -1);
    blocked.flat().forEach((edge, at) => {
      const arrow = arrowOf(edge, splines[at]);
      const lane = bundles.get(pairKey(edge))?.indexOf(edge) ?? 0;
      const side = direction(
        angleTo(nodes[Math.min(edge.from, edge.to)], nodes[Math.max(edge.from, edge.to)]) + Math.PI / 2,
      );
      if (arrow) arrows.set(edge, shifted(arrow, plus(back, side, lane * CLEARANCE)));
    });
  }
  return {
    nodes,
    routes: edges.map((edge) => {
      const arrow = arrows.get(edge);
      return arrow && { arrow };
    }),
  };
}

const shifted = (arrow: Arrow, shift: Point): Arrow => ({
  ...arrow,
  curve: arrow.curve.map((point) => plus(point, shift)),
  tip: plus(arrow.tip, shift),
});

/** An arrow whose middle lies about `swing` to one side of the straight line. */
export function arc(
  nodes: readonly PlacedNode[],
  { from, to, hidden, leak, omitted }: Omit<FigureEdge, "label">,
  swing = 0,
): Arrow {
  const [source, target] = [nodes[from], nodes[to]];
  const heading = angleTo(source, target);
  const middle = between(onOutline(source, heading), onOutline(target, heading + Math.PI), 0.5);
  const apex = plus(middle, direction(heading + Math.PI / 2), 1.6 * swing);
  const [start, tip] = [source, target].map((node) => onOutline(node, angleTo(node, apex)));
  const base = between(tip, apex, ARROWHEAD / Math.max(ARROWHEAD, distance(tip, apex)));
  return {
    hidden,
    leak,
    omitted,
    curve: [start, between(start, apex, 2 / 3), between(base, apex, 2 / 3), base],
    tip,
  };
}
