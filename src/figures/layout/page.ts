import { finish, Meter, type Progress } from "../../work/index.ts";
import type { Figure, LegendEntry } from "../figure.ts";
import { plain } from "../labels.ts";
import {
  type Drawing,
  extentOf,
  merged,
  movedTo,
  NOTHING,
  type PlacedText,
  straightArrow,
} from "./drawing.ts";
import { type Box, cheapest, type Size } from "./geometry.ts";
import { loadGraphviz } from "./graphviz.ts";
import { CELL, FONT, labelSize, textWidth } from "./metrics.ts";
import { layOutPanel } from "./panel.ts";

/** The text block of a page, in points. */
const PAGE = { width: 470, height: 600 };
const MARGIN = 4;
const PADDING = 8;
const GAP = 8;
const LEGEND_GAP = 14;
const MIN_LEGEND_WIDTH = 240;

/** A whole figure, from the origin to its size. Its first nodes are those of the panels, in their order. */
export interface Page extends Drawing, Size {}

export async function layOut(
  { panels, legend, notes, omissions }: Figure,
  onProgress?: (progress: Progress) => void,
): Promise<Page> {
  const viz = await loadGraphviz();
  // Many panels take more than a page's width, and low ones leave less of their rows empty.
  const room = panels.length > 1 ? { width: PAGE.width, height: PAGE.height / 3 } : PAGE;
  const meter = new Meter({});
  const drawings = panels.map((panel) => {
    meter.explored++;
    onProgress?.(meter.progress);
    return finish(layOutPanel(viz, panel, room), meter, onProgress);
  });
  const body = arranged(
    drawings,
    panels.map(({ title }) => title),
  );
  const width = Math.max(MIN_LEGEND_WIDTH, extentOf(body).width);
  const sentences = [...notes, ...omissions].flatMap((sentence) => wrapped(sentence, width));
  const lines = sentences.map((line) => ({ ...NOTHING, texts: [text(line, "note")] }));
  const caption = stacked([flowed(legend.map(legendEntry), width), ...lines], 2);
  const drawing = movedTo(stacked([body, caption], GAP + 2), { x: MARGIN, y: MARGIN });
  const extent = extentOf(drawing);
  return { ...drawing, width: extent.width + 2 * MARGIN, height: extent.height + 2 * MARGIN };
}

/** A text that begins at `left`. */
function text(content: string, role: PlacedText["role"], left = 0, y = 0): PlacedText {
  const { width, height } = labelSize(plain(content), role === "title" ? FONT.node * 1.15 : FONT.note);
  return { role, label: plain(content), x: left + width / 2, y, width, height };
}

/** The panels in rows, whose frames are of one height and fill the width. */
function arranged(drawings: Drawing[], titles: (string | undefined)[]): Drawing {
  if (titles.every((title) => title === undefined)) return merged(drawings);
  const headings = titles.map((title = "") => text(title, "title"));
  const contents = drawings.map(extentOf);
  const frames = framesFor(
    contents.map(({ width, height }, at) => ({
      width: Math.max(width, headings[at].width) + 2 * PADDING,
      height: height + headings[at].height + 2 * PADDING,
    })),
  );
  return merged(
    frames.map((frame, at) => {
      const [heading, content] = [headings[at], contents[at]];
      const left = frame.x - frame.width / 2 + PADDING - 2;
      const title = { ...heading, x: left + heading.x, y: frame.y - frame.height / 2 + PADDING + 2 };
      const corner = { x: frame.x - content.width / 2, y: frame.y + (heading.height - content.height) / 2 };
      return merged([{ ...NOTHING, frames: [frame], texts: [title] }, movedTo(drawings[at], corner)]);
    }),
  );
}

/** In their order, or the tallest first if that fits a page clearly better. */
function framesFor(sizes: readonly Size[]): Box[] {
  const rowWidth = (row: number[]) => row.reduce((sum, at) => sum + sizes[at].width + GAP, -GAP);
  const rowHeight = (row: number[]) => Math.max(...row.map((at) => sizes[at].height));
  const shrinkage = (rows: number[][]) => {
    const height = rows.reduce((sum, row) => sum + rowHeight(row) + GAP, 0);
    return Math.max(1, Math.max(...rows.map(rowWidth)) / PAGE.width, height / PAGE.height);
  };
  const bestRows = (order: number[]) => {
    const widths = Array.from({ length: 100 }, (_, step) => PAGE.width * (1 + step / 20));
    return cheapest(
      widths.map((width) => rowsOf(order, sizes, width, GAP)),
      shrinkage,
    );
  };
  const given = bestRows([...sizes.keys()]);
  const sorted = bestRows([...sizes.keys()].sort((one, other) => sizes[other].height - sizes[one].height));
  const rows = shrinkage(sorted) < 0.9 * shrinkage(given) ? sorted : given;

  const total = Math.max(...rows.map(rowWidth));
  const frames: Box[] = [];
  let top = 0;
  for (const row of rows) {
    const height = rowHeight(row);
    let left = 0;
    for (const at of row) {
      const width = sizes[at].width + (total - rowWidth(row)) / row.length;
      frames[at] = { x: left + width / 2, y: top + height / 2, width, height };
      left += width + GAP;
    }
    top += height + GAP;
  }
  return frames;
}

/** The indexes of the items in each row. */
function rowsOf(order: readonly number[], sizes: readonly Size[], width: number, gap: number): number[][] {
  const rows: number[][] = [];
  let used = 0;
  for (const at of order) {
    const size = sizes[at];
    if (rows.length === 0 || used + size.width > width) {
      rows.push([]);
      used = 0;
    }
    rows[rows.length - 1].push(at);
    used += size.width + gap;
  }
  return rows;
}

/** Left to right, and on in a new row at `width`. */
function flowed(drawings: readonly Drawing[], width: number): Drawing {
  const sizes = drawings.map(extentOf);
  const rows = rowsOf([...sizes.keys()], sizes, width, LEGEND_GAP).map((row) => {
    let x = 0;
    return merged(
      row.map((at) => {
        const moved = movedTo(drawings[at], { x, y: -sizes[at].height / 2 });
        x += sizes[at].width + LEGEND_GAP;
        return moved;
      }),
    );
  });
  return stacked(rows, 3);
}

function stacked(drawings: readonly Drawing[], gap: number): Drawing {
  let y = 0;
  return merged(
    drawings.map((drawing) => {
      const { height } = extentOf(drawing);
      const moved = movedTo(drawing, { x: 0, y });
      if (height > 0) y += height + gap;
      return moved;
    }),
  );
}

function legendEntry(entry: LegendEntry): Drawing {
  if ("stroke" in entry) {
    const arrow = straightArrow({ x: -22, y: 0 }, { x: 0, y: 0 }, entry.stroke);
    return { ...NOTHING, arrows: [arrow], texts: [text(entry.meaning, "note", 4)] };
  }
  const height = entry.node.grid ? CELL : 11;
  const width = entry.node.shape === "box" ? 16 : height;
  const node = { ...entry.node, x: -width / 2, y: 0, width, height };
  return { ...NOTHING, nodes: [node], texts: [text(entry.meaning, "note", 4)] };
}

function wrapped(sentence: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of sentence.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, FONT.note) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
