import type { FigureEdge, FigureNode, Grid, Label, PairMark } from "../figure.ts";
import { textOf } from "../labels.ts";
import type { Point, Size } from "./geometry.ts";

/** In points. */
export const FONT = { node: 10, edge: 9, note: 9, detail: 8, axis: 6 };
export const LINE_HEIGHT = 1.2;
/** From the middle of a line of text down to its baseline, in ems. */
export const BASELINE = 0.28;
export const ARROWHEAD = 6;
export const CORNER = 4;
/** Between the two outlines of a marked state. */
export const RING = 2;
export const CELL = 9;
const AXIS = 8;

/** In ems: those of Computer Modern, rounded up. Times is narrower, so one layout serves both. */
const WIDTHS: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[il.,:;!'|[\]]/, 0.29],
  [/[ fjrstI()-]/, 0.39],
  [/[a-gkovxyz0-9{}/\\$*?"_^~]/, 0.52],
  [/[hnpqu]/, 0.56],
  [/[mMW%]/, 0.95],
  [/[\x20-\x7e]/, 0.76],
  [/[\p{Ll}\p{No}]/u, 0.62],
  [/\p{Lu}/u, 0.8],
  [/\p{Extended_Pictographic}/u, 1.3],
];

export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) ems += WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? 1;
  return ems * fontSize;
}

export const labelSize = (label: Label, fontSize: number): Size => ({
  width: Math.max(0, ...label.map((line) => textWidth(textOf(line), fontSize))),
  height: label.length * fontSize * LINE_HEIGHT,
});

export const edgeSize = ({ size, label }: FigureEdge): Size => size ?? labelSize(label, FONT.edge);

/** The circles of one panel are of one size. */
export function nodeSizes(nodes: readonly FigureNode[]): Size[] {
  const contents = nodes.map(contentSize);
  const ring = nodes.some(({ marked }) => marked) ? 2 * RING : 0;
  const circled = contents.filter((_, at) => nodes[at].shape === "circle");
  const diameter = Math.max(20, ...circled.map(({ width }) => width + 7)) + ring;
  return nodes.map(({ shape, label }, at) => {
    const { width, height } = contents[at];
    if (shape === "plain") return { width, height };
    if (shape === "box") return { width: Math.max(22, width + 10 + ring), height: height + 7 + ring };
    return label.length > 0 ? { width: diameter, height: diameter } : { width: 12, height: 12 };
  });
}

function contentSize({ grid, label, detail = [] }: FigureNode): Size {
  if (grid) return gridSize(grid);
  const [above, below] = [labelSize(label, FONT.node), labelSize(detail, FONT.detail)];
  return { width: Math.max(above.width, below.width), height: above.height + below.height };
}

function gridSize({ rows, cells }: Grid): Size {
  const axis = rows.length > 0 ? AXIS : 0;
  return { width: axis + CELL * cells[0].length, height: axis + CELL * cells.length };
}

/** Where the cells and headings of a grid with this centre are. */
export function gridParts(grid: Grid, centre: Point) {
  const { width, height } = gridSize(grid);
  const x = (column: number) => centre.x + width / 2 - CELL * (grid.cells[0].length - column - 0.5);
  const y = (row: number) => centre.y + height / 2 - CELL * (grid.cells.length - row - 0.5);
  const cells: (Point & { mark: PairMark | undefined })[] = grid.cells.flatMap((marks, row) =>
    marks.map((mark, column) => ({ mark, x: x(column), y: y(row) })),
  );
  const headings = [
    ...grid.rows.map((text, row) => ({ text, x: x(-1), y: y(row) })),
    ...grid.columns.map((text, column) => ({ text, x: x(column), y: y(-1) + 0.5 })),
  ];
  return { cells, headings };
}
