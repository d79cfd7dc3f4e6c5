import { extname } from "node:path";
import { type Command, Option } from "commander";
import { DEFAULT_MAX_NODES, MAX_NODES } from "../../src/figures/excerpt.ts";
import { type Figure, mapTexts } from "../../src/figures/figure.ts";
import { FIGURE_FORMATS, type FigureFormat, renderFigure } from "../../src/figures/render.ts";
import { typesettable } from "../../src/figures/writers/latex.ts";
import type { Progress } from "../../src/work/index.ts";
import { refuseOverwriting, saveText } from "../files/save.ts";
import { addGroup, wholeNumber } from "./input.ts";
import { print, printWarnings, showStatus } from "./terminal.ts";

export interface FigureFlags {
  output?: string;
  to?: FigureFormat;
  maxNodes?: number;
  legend: boolean;
}

const FORMAT_OF_EXTENSION = new Map<string, FigureFormat>([
  ...FIGURE_FORMATS.map((format) => [`.${format}`, format] as const),
  [".gv", "dot"],
]);

/** The options of the commands that write figures. */
export const addFigureOptions = (command: Command): Command =>
  addGroup(command, "Figure:", [
    new Option("-o, --output <file>", "write the figure to this .svg, .dot, .tikz or .tex file"),
    new Option("--to <format>", "whatever the extension; tex is a document around the tikz picture").choices(
      FIGURE_FORMATS,
    ),
    new Option(
      "--max-nodes <count>",
      `draw an excerpt past this many states (default: ${DEFAULT_MAX_NODES}; fewer of a run)`,
    ).argParser(wholeNumber(1, MAX_NODES)),
    new Option("--no-legend", "leave out the legend and the notes"),
  ]);

/** Refuses what it can before the figure is made, which may take long. */
export async function figureSaver(flags: FigureFlags, inputs: readonly string[]) {
  const output = flags.output === "-" ? undefined : flags.output;
  const format =
    flags.to ?? (output === undefined ? "svg" : FORMAT_OF_EXTENSION.get(extname(output).toLowerCase()));
  if (!format) {
    throw new Error(
      `cannot tell from ${output} which format to write; add --to (${FIGURE_FORMATS.join(", ")})`,
    );
  }
  if (output !== undefined) await refuseOverwriting(output, inputs);
  return async (figure: Figure): Promise<void> => {
    const onProgress = ({ explored, timeMs }: Progress) =>
      showStatus(`laying out: panel ${explored} of ${figure.panels.length}, ${(timeMs / 1000).toFixed(1)} s`);
    const text = await renderFigure(figure, format, { ...flags, onProgress });
    printWarnings([
      ...figure.omissions,
      ...(format === "tikz" || format === "tex" ? latexWarnings(figure) : []),
    ]);
    if (output === undefined) print(text);
    else await saveText(output, text);
  };
}

function latexWarnings(figure: Figure): string[] {
  const [example] = textsOf(figure).filter((text) => typesettable(text) !== text.normalize("NFC"));
  return example ? [`LaTeX's fonts lack some characters: ${example} is set as ${typesettable(example)}`] : [];
}

function textsOf(figure: Figure): string[] {
  const texts: string[] = [];
  mapTexts(figure, (text) => texts[texts.push(text) - 1]);
  return texts;
}
