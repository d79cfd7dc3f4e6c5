import { type Command, Option } from "commander";
import { leakFigure, plantFigure } from "../../src/figures/index.ts";
import type { Model } from "../../src/model/index.ts";
import { propertiesNamed } from "../../src/model/subject.ts";
import type { Verdict } from "../../src/question/verdict.ts";
import { whatRanOut } from "../../src/words/shortfall.ts";
import { addFigureOptions, type FigureFlags, figureSaver } from "./draw-output.ts";
import {
  addInputOptions,
  type Input,
  type InputOptions,
  loadInput,
  modelCommand,
  requireProperties,
} from "./input.ts";
import { drawObserver } from "./observer.ts";
import { settleWithProgress, showWork } from "./progress.ts";
import { addSearchOptions, budgetOf, type SearchOptions, verifierOf } from "./search-options.ts";
import { printWarnings, shown } from "./terminal.ts";

const FIGURES = ["plant", "leak", "observer"] as const;
const DEFAULT_TIME_MS = 10_000;
const UNKNOWN = 3;

interface DrawFlags extends InputOptions, SearchOptions, FigureFlags {
  figure: (typeof FIGURES)[number];
  property?: string;
  leak: boolean;
}

const HELP = `
The plant is drawn with its secret shaded and, if a property leaks, a leaking run in bold. Components stand side
by side. Without -o, the figure goes to standard output, as SVG unless --to says otherwise. The search for a leak
takes at most ${DEFAULT_TIME_MS / 1000} s unless --time-ms is given.

Examples:
  $ veilwatch draw model.json -o plant.svg
  $ veilwatch draw plant.fsm --secret s3 --figure leak -o leak.tikz
  $ veilwatch draw model.json --figure observer -o observer.tex && pdflatex observer.tex`;

export function registerDraw(program: Command): void {
  const command = modelCommand(
    program,
    "draw",
    "draw the plant, a leak or the observer as SVG, DOT or TikZ",
    HELP,
  )
    .addOption(new Option("--figure <what>", "what to draw").choices(FIGURES).default("plant"))
    .option("--property <name>", "mark only this property's secret and leak")
    .option("--no-leak", "draw the plant without looking for a leak");
  addSearchOptions(addInputOptions(addFigureOptions(command))).action(draw);
}

async function draw(files: string[], flags: DrawFlags): Promise<void> {
  const input = await loadInput(files, flags);
  const { model } = input;
  if (flags.figure === "observer") return drawObserver(input, flags);
  const save = await figureSaver(flags, input.paths);
  if (flags.figure === "leak") requireProperties(input);
  const verdicts = flags.leak || flags.figure === "leak" ? verify(input, flags) : [];
  const leak = verdicts.find(({ witness }) => witness);
  const undecided = leak ? [] : verdicts.filter(({ status }) => status !== "opaque");
  printWarnings(
    undecided.map(
      (verdict) => `${shown(verdict.property)} may leak: the search ran out of ${whatRanOut(verdict)}`,
    ),
  );
  if (flags.figure === "plant") {
    const { property, witness } = leak ?? { property: flags.property, witness: undefined };
    return save(plantFigure(model, { property, witness, maxNodes: flags.maxNodes }));
  }
  if (leak) return save(leakFigure(model, leak, { ...flags, onProgress: showWork() }));
  if (undecided.length === 0) throw new Error("there is no leak to draw: the model is opaque");
  process.exitCode = UNKNOWN;
}

function verify(input: Input & { model: Model }, flags: DrawFlags): Verdict[] {
  const properties = propertiesNamed(input.model, flags.property, ["--property"]);
  if (properties.length === 0) return [];
  const verifier = verifierOf(input, { shortest: true, ...flags }, { ...input.model, properties });
  return settleWithProgress(verifier, budgetOf({ timeMs: DEFAULT_TIME_MS, ...flags }));
}
