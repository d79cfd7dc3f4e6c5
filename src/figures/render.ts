import { ModelError } from "../model/index.ts";
import type { Progress } from "../work/index.ts";
import { type Figure, mapTexts } from "./figure.ts";
import { layOut } from "./layout/page.ts";
import { writeDot } from "./writers/dot.ts";
import { typesettable } from "./writers/latex.ts";
import { writeSvg } from "./writers/svg.ts";
import { writeTex, writeTikz } from "./writers/tikz.ts";

/** Each is also a file's extension. `tikz` is a picture to input, and `tex` a document that holds it. */
export const FIGURE_FORMATS = ["svg", "dot", "tikz", "tex"] as const;
export type FigureFormat = (typeof FIGURE_FORMATS)[number];

export interface RenderOptions {
  /** False leaves out the legend and the notes, for a figure that gets a caption. An excerpt still says so. */
  legend?: boolean;
  /** Called during the layout. `explored` counts the panels begun. */
  onProgress?: (progress: Progress) => void;
}

/** The text of a figure's file. The first call that needs a layout loads Graphviz. */
export async function renderFigure(
  whole: Figure,
  format: FigureFormat,
  options: RenderOptions = {},
): Promise<string> {
  if (!FIGURE_FORMATS.includes(format))
    throw new ModelError(["format"], `expected one of ${FIGURE_FORMATS.join(", ")}`);
  const figure = options.legend === false ? { ...whole, legend: [], notes: [] } : whole;
  if (format === "svg") return writeSvg(await layOut(figure, options.onProgress), figure.title);
  if (format === "dot") {
    // Left to itself, Graphviz would stack components, and draw badly between states that it may not move.
    const isPlaced =
      figure.panels.length > 1 || figure.panels[0].nodes.some(({ position, cell }) => position ?? cell);
    return writeDot(
      figure,
      isPlaced
        ? await layOut({ ...figure, legend: [], notes: [], omissions: [] }, options.onProgress)
        : undefined,
    );
  }
  const page = await layOut(mapTexts(figure, typesettable), options.onProgress);
  return format === "tikz" ? writeTikz(page) : writeTex(page);
}
