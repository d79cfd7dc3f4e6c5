import type { FigureEdge, Stroke } from "../figure.ts";
import {
  type Arrow,
  type Drawing,
  onOutline,
  type PlacedNode,
  type PlacedText,
  pointsOf,
  straightArrow,
} from "./drawing.ts";
import { angleTo, cheapest, direction, distance, type Point, plus, type Size } from "./geometry.ts";
import { ARROWHEAD, edgeSize } from "./metrics.ts";
import { Obstacles } from "./obstacles.ts";
import { arc, type Layout, type Route } from "./route.ts";

/** Covering a state or a text is this much worse than touching a point of a line. */
const COVERING = 100;
/** About what a line costs that runs through a label. */
const CROSSING = 8;
const STUB = 16;
const LOOP = 26;
/** Where along its arrow a label may go, the best first. */
const SHARES = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8];
/** In eighths of a turn from the preferred way, the best first. */
const TURNS = [0, 2, -2, 4, 1, -1, 3, -3, 0.5, -0.5, 1.5, -1.5, 2.5, -2.5, 3.5, -3.5];
const [RIGHT, UP, LEFT] = [0, -Math.PI / 2, Math.PI];

/** Adds to a layout whatever Graphviz left unplaced: loops, labels, and the short arrows into and out of states. */
export class Annotator {
  /** How many of those found no free place. One that only touches a line counts for less. */
  clutter = 0;
  private readonly nodes: readonly PlacedNode[];
  private readonly arrows: Arrow[] = [];
  private readonly texts: PlacedText[] = [];
  private readonly obstacles = new Obstacles();

  constructor({ nodes, routes }: Layout, edges: readonly FigureEdge[]) {
    this.nodes = nodes;
    for (const node of nodes) this.obstacles.add(node, COVERING);
    const links = edges.flatMap((edge, at): (Route & { edge: FigureEdge })[] => {
      if (edge.from === edge.to) return [];
      return [{ edge, ...(routes[at] ?? { arrow: arc(nodes, edge) }) }];
    });
    for (const { edge, arrow, labelAt } of links) {
      this.addArrow({ ...arrow, edge });
      if (labelAt) this.addText(textAt(edge, labelAt));
    }
    edges.forEach((edge, at) => {
      if (edge.from === edge.to) this.addLoop(edge, routes[at]);
    });
    for (const node of nodes) if (node.initial) this.addStub(node, LEFT);
    for (const { edge, arrow, labelAt } of links) if (!labelAt) this.addLabel(edge, arrow);
    for (const node of nodes) if (node.continued) this.addStub(node, RIGHT);
  }

  get drawing(): Drawing {
    return { frames: [], nodes: this.nodes, arrows: this.arrows, texts: this.texts };
  }

  private addArrow(arrow: Arrow): void {
    this.arrows.push(arrow);
    for (const point of pointsOf(arrow)) this.obstacles.add(point, 1);
  }

  private addStub(node: PlacedNode, preferred: number): void {
    const stubs = anglesFrom(preferred).map((angle) => {
      const [near, far] = [onOutline(node, angle), onOutline(node, angle, STUB)];
      return preferred === LEFT ? straightArrow(far, near) : straightArrow(near, far, { omitted: true });
    });
    this.addArrow(this.freest(stubs, (stub) => this.arrowCost(stub, node)));
  }

  /** Graphviz keeps room for a loop, but may let other arrows run through it. */
  private addLoop(edge: FigureEdge, given: Route | undefined): void {
    const node = this.nodes[edge.from];
    const preferred = given ? angleTo(node, given.labelAt ?? given.arrow.tip) : UP;
    // A state's own short arrow comes from the left.
    const angles = anglesFrom(preferred).filter((angle) => !node.initial || Math.cos(angle) > -0.8);
    const choices = angles.map((angle) => ({
      arrow: loopAt(node, angle, edge),
      text: textAt(edge, beside(onOutline(node, angle, LOOP * 0.72), angle, edgeSize(edge))),
    }));
    const { arrow, text } = this.freest(
      choices,
      (choice) => this.arrowCost(choice.arrow, node) + this.obstacles.costAt(choice.text),
    );
    this.addArrow({ ...arrow, edge });
    this.addText(text);
  }

  private addLabel(edge: FigureEdge, arrow: Arrow): void {
    const points = pointsOf(arrow);
    const size = edgeSize(edge);
    const choices = SHARES.flatMap((share) => {
      const at = Math.floor((points.length - 1) * share);
      const heading = angleTo(points[Math.max(0, at - 1)], points[at + 1]);
      return [heading + UP, heading - UP].map((side) => textAt(edge, beside(points[at], side, size)));
    });
    this.addText(this.freest(choices, (text) => this.obstacles.costAt(text)));
  }

  private freest<T>(choices: readonly T[], cost: (choice: T) => number): T {
    const best = cheapest(choices, cost);
    this.clutter += Math.min(1, cost(best) / CROSSING);
    return best;
  }

  private arrowCost(arrow: Arrow, own: PlacedNode): number {
    return pointsOf(arrow).reduce((sum, point) => sum + this.obstacles.costAt(point, 3, [own]), 0);
  }

  private addText(text: PlacedText): void {
    this.texts.push(text);
    this.obstacles.add(text, COVERING);
  }
}

const anglesFrom = (preferred: number) => TURNS.map((turn) => preferred + (turn * Math.PI) / 4);

const textAt = (edge: FigureEdge, { x, y }: Point): PlacedText => ({
  role: "event",
  label: edge.label,
  edge,
  ...edgeSize(edge),
  x,
  y,
});

/** The centre of a box that lies wholly to one side of a point. */
function beside(point: Point, side: number, { width, height }: Size): Point {
  const way = direction(side);
  return plus(point, way, 2.5 + (Math.abs(way.x) * width + Math.abs(way.y) * height) / 2);
}

export function loopAt(node: PlacedNode, angle = UP, { hidden, leak }: Stroke = {}): Arrow {
  const opening = Math.atan(5 / distance(onOutline(node, angle), node));
  const [start, tip] = [onOutline(node, angle - opening), onOutline(node, angle + opening)];
  const [out, back] = [direction(angle - 0.45), direction(angle + 0.45)];
  const curve = [start, plus(start, out, LOOP), plus(tip, back, LOOP), plus(tip, back, ARROWHEAD)];
  return { hidden, leak, curve, tip };
}
