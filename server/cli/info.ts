import type { Command } from "commander";
import {
  describeSpecialCases,
  type SpecialCases,
  specialCases,
} from "../../src/analysis/special-cases/index.ts";
import { assemble } from "../../src/formats/assemble.ts";
import { blaming, componentOf, type Part, partsOf } from "../../src/formats/parts.ts";
import { ProductTooLarge } from "../../src/formats/plant.ts";
import { createModel, type Summary, summarize } from "../../src/model/index.ts";
import { readFiles } from "../files/load.ts";
import { addInputOptions, type InputOptions } from "./input.ts";
import { counted, printJson, printLines, printWarnings, shown } from "./terminal.ts";

type Counts = Omit<Summary, "marked" | "properties">;
type ComponentInfo = Counts & { name: string; kind?: string };

/** The counts are those of the model that `check` would verify: for several components, their product. */
type Info = { format: string; components?: ComponentInfo[]; warnings: string[] } & (
  | (Summary & { specialCases: SpecialCases })
  | { productTooLarge: string }
);

const HELP = `
With several components, the counts are those of their product, and each component's follow. A product past
--max-states is reported as such, with the components' counts alone.

Examples:
  $ veilwatch info plant.gen
  $ veilwatch info factory.wmod --json
  $ veilwatch info plant.fsm --secret s3`;

export function registerInfo(program: Command): void {
  const command = program
    .command("info")
    .description("count a model's parts, and say which special cases hold")
    .argument("<files...>", "the model, or its components; - is standard input")
    .option("--json", "print one JSON object")
    .addHelpText("after", HELP);
  addInputOptions(command).action(async (files: string[], flags: InputOptions & { json?: boolean }) => {
    const info = await gather(files, flags);
    printWarnings(info.warnings);
    if (flags.json) printJson(info);
    else printLines(describe(info));
  });
}

async function gather(files: string[], flags: InputOptions): Promise<Info> {
  const { sources, options } = await readFiles(files, flags);
  const format = [...new Set(sources.map((source) => source.format))].join("+");
  const parts = partsOf(sources, options.component);
  const listed = parts.length > 1 || parts[0].automaton.name !== undefined;
  const components = listed ? parts.map(componentInfo) : undefined;
  try {
    const assembly = assemble(sources, options);
    const model = blaming(assembly, () => createModel(assembly.document));
    return {
      format,
      ...summarize(model),
      components,
      specialCases: specialCases(model),
      warnings: assembly.warnings,
    };
  } catch (error) {
    if (!(error instanceof ProductTooLarge)) throw error;
    return {
      format,
      productTooLarge: error.message,
      components,
      warnings: sources.flatMap(({ warnings }) => warnings),
    };
  }
}

function componentInfo(part: Part): ComponentInfo {
  const { states, events, transitions, initial, unobservable } = summarize(componentOf(part).model);
  return { name: part.name, kind: part.automaton.kind, states, events, transitions, initial, unobservable };
}

const describeCounts = ({ states, initial, events, unobservable, transitions }: Counts): string =>
  `${counted(states, "state")} (${initial} initial), ${counted(events, "event")} (${unobservable} unobservable), ${counted(transitions, "transition")}`;

function describe(info: Info): string[] {
  const components = (info.components ?? []).map(
    (component) =>
      `  ${shown(component.name)}${component.kind ? ` (${shown(component.kind)})` : ""}: ${describeCounts(component)}`,
  );
  const opening = [
    `format: ${info.format}`,
    ...(components.length > 0 ? ["components:", ...components] : []),
  ];
  if ("productTooLarge" in info) return [...opening, info.productTooLarge];
  return [
    ...opening,
    `${components.length > 1 ? "product" : "size"}: ${describeCounts(info)}`,
    `marked states: ${info.marked}`,
    `properties: ${info.properties}`,
    ...describeSpecialCases(info.specialCases),
  ];
}
