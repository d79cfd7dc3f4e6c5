import type { Grid, Label } from "../figure.ts";
import { classesOf, plain } from "../labels.ts";
import type { Arrow, PlacedNode, PlacedText } from "../layout/drawing.ts";
import { angleTo, type Box, direction, type Point, piecesOf, plus } from "../layout/geometry.ts";
import {
  ARROWHEAD,
  BASELINE,
  CELL,
  CORNER,
  FONT,
  gridParts,
  LINE_HEIGHT,
  labelSize,
  RING,
} from "../layout/metrics.ts";
import type { Page } from "../layout/page.ts";
import { COLOURS, escapeXml, rounded, WEIGHTS } from "./style.ts";

type Attributes = Record<string, string | number | false | undefined>;

/** Looks are attributes and not a style sheet, which some converters ignore and a page's policy may forbid. */
function element(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([key, value]) => ` ${key}="${typeof value === "number" ? rounded(value) : value}"`);
  return `<${name}${written.join("")}${content === undefined ? "/>" : `>${content}</${name}>`}`;
}

export function writeSvg({ width, height, frames, nodes, arrows, texts }: Page, title: string): string {
  const parts = [
    element("title", {}, escapeXml(title)),
    element("rect", { width, height, fill: "white" }),
    ...frames.map((frame) =>
      rectangle(frame, { fill: "none", stroke: COLOURS.faint, "stroke-width": WEIGHTS.thin }),
    ),
    ...arrows.map(arrowElement),
    ...nodes.map(nodeElement),
    ...texts.map(textElement),
  ];
  const root = {
    xmlns: "http://www.w3.org/2000/svg",
    width: `${rounded(width)}pt`,
    height: `${rounded(height)}pt`,
    viewBox: `0 0 ${rounded(width)} ${rounded(height)}`,
    role: "img",
    "font-family": "'Times New Roman', Times, 'Liberation Serif', serif",
    "text-anchor": "middle",
  };
  return `${element("svg", root, `\n${parts.join("\n")}\n`)}\n`;
}

const pair = ({ x, y }: Point) => `${rounded(x)},${rounded(y)}`;

const rectangle = ({ x, y, width, height }: Box, look: Attributes) =>
  element("rect", { x: x - width / 2, y: y - height / 2, width, height, ...look });

const circle = ({ x, y }: Point, r: number, look: Attributes) =>
  element("circle", { cx: x, cy: y, r, ...look });

function arrowElement({ curve, tip, hidden, leak, omitted }: Arrow): string {
  const colour = leak ? COLOURS.leak : "black";
  const pieces = piecesOf(curve).map((piece) => `C${piece.slice(1).map(pair).join(" ")}`);
  const back = angleTo(tip, curve[curve.length - 1]);
  const [notch, barb] = [plus(tip, direction(back), ARROWHEAD * 0.7), leak ? 0.46 : 0.36];
  const head = [
    tip,
    plus(tip, direction(back - barb), ARROWHEAD),
    notch,
    plus(tip, direction(back + barb), ARROWHEAD),
  ];
  const line = element("path", {
    d: `M${pair(curve[0])}${pieces.join("")}L${pair(notch)}`,
    fill: "none",
    stroke: colour,
    "stroke-width": leak ? WEIGHTS.leak : WEIGHTS.usual,
    "stroke-dasharray": omitted ? "0.8 1.6" : hidden && "3.5 2.5",
  });
  const polygon = element("polygon", {
    points: head.map(pair).join(" "),
    fill: omitted ? COLOURS.faint : colour,
  });
  return element("g", { class: classesOf({ arrow: true, hidden, leak, omitted }).join(" ") }, line + polygon);
}

function nodeElement(node: PlacedNode): string {
  const { shape, grid, initial, marked, shaded, leak, unreachable } = node;
  const ink = unreachable ? COLOURS.faint : "black";
  const look = {
    fill: shaded ? COLOURS.shade : "white",
    stroke: leak ? COLOURS.leak : ink,
    "stroke-dasharray": unreachable && "1 1.5",
  };
  const outline = (inset: number, weight: number) => {
    const box = { ...node, width: node.width - 2 * inset, height: node.height - 2 * inset };
    const style = { ...look, "stroke-width": weight };
    return shape === "circle"
      ? circle(node, box.width / 2, style)
      : rectangle(box, { rx: CORNER - inset, ...style });
  };
  const parts = [
    shape === "plain" ? "" : outline(0, leak ? WEIGHTS.leak : WEIGHTS.usual),
    marked ? outline(RING, WEIGHTS.usual) : "",
    grid ? gridElements(grid, node) : nodeText(node),
  ];
  return element(
    "g",
    { class: classesOf({ state: true, initial, marked, shaded, leak, unreachable }).join(" ") },
    parts.join(""),
  );
}

function nodeText({ shape, label, detail = [], x, y }: PlacedNode): string {
  const [above, below] = [labelSize(label, FONT.node).height, labelSize(detail, FONT.detail).height];
  return (
    lines(label, { x, y: y - below / 2 }, FONT.node, { "font-weight": shape === "plain" && "bold" }) +
    lines(detail, { x, y: y + above / 2 }, FONT.detail, {})
  );
}

function gridElements(grid: Grid, centre: Point): string {
  const { cells, headings } = gridParts(grid, centre);
  const drawn = cells.map(({ mark, ...at }) => {
    const fill = mark === "secret" || mark === "both" ? "black" : "white";
    const square = rectangle(
      { ...at, width: CELL, height: CELL },
      { fill, stroke: COLOURS.faint, "stroke-width": WEIGHTS.thin },
    );
    if (mark === "other") return square + circle(at, 1.2, { fill: "black" });
    if (mark !== "nonsecret" && mark !== "both") return square;
    return square + circle(at, 2.7, { fill: "white", stroke: "black", "stroke-width": WEIGHTS.usual });
  });
  return [...drawn, ...headings.map((heading) => lines(plain(heading.text), heading, FONT.axis, {}))].join(
    "",
  );
}

function textElement({ label, role, edge, x, y, width }: PlacedText): string {
  if (role === "event") return lines(label, { x, y }, FONT.edge, { fill: edge?.leak && COLOURS.leak });
  const look = { "text-anchor": "start", "font-weight": role === "title" && "bold" };
  return lines(label, { x: x - width / 2, y }, role === "title" ? FONT.node : FONT.note, look);
}

function lines(label: Label, { x, y }: Point, size: number, look: Attributes): string {
  const written = label.map((line, at) => {
    const spans = line.map(({ text, underlined }) =>
      underlined ? element("tspan", { "text-decoration": "underline" }, escapeXml(text)) : escapeXml(text),
    );
    const baseline = y + size * (BASELINE + LINE_HEIGHT * (at - (label.length - 1) / 2));
    return element(
      "text",
      { x, y: baseline, "font-size": size, ...look, "xml:space": "preserve" },
      spans.join(""),
    );
  });
  return written.join("");
}
