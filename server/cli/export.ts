import { type Command, Option } from "commander";
import {
  exportInclusion,
  INCLUSION_FORMATS,
  type InclusionFormat,
} from "../../src/analysis/reduction/index.ts";
import { counted, type Model, SIDES } from "../../src/model/index.ts";
import { saveText } from "../files/save.ts";
import {
  addInputOptions,
  type InputOptions,
  loadInput,
  modelCommand,
  oneAutomatonOf,
  requireProperties,
} from "./input.ts";
import { printJson, printLines, shown, showStatus } from "./terminal.ts";

interface ExportFlags extends InputOptions {
  format?: InclusionFormat;
  property?: string;
  output?: string;
  json?: boolean;
}

const HELP = `
Writes PREFIX.secret.FORMAT and PREFIX.nonsecret.FORMAT. The property is opaque if and only if the language of
the first is included in that of the second. With --json, "symbols" gives the event behind each symbol.

Examples:
  $ veilwatch export plant.json
  $ veilwatch export plant.fsm --secret 3,4 --format mata --output reduced`;

export function registerExport(program: Command): void {
  const command = modelCommand(
    program,
    "export",
    "write the reduction of opacity to language inclusion, for outside tools",
    HELP,
  )
    .addOption(
      new Option("--format <format>", "write just this one (default: both)").choices(INCLUSION_FORMATS),
    )
    .option("--property <name>", "which property, if the model has several")
    .option("-o, --output <prefix>", "what the files' paths begin with (default: the model's name)")
    .option("--json", "report as one JSON object");
  addInputOptions(command).action(async (files: string[], flags: ExportFlags) => {
    const input = await loadInput(files, { ...flags, composed: true });
    requireProperties(input);
    showStatus("reducing to inclusion");
    await exportFiles(oneAutomatonOf(input, flags), flags.output ?? input.name, flags);
  });
}

async function exportFiles(model: Model, prefix: string, flags: ExportFlags): Promise<void> {
  const files: string[] = [];
  const lines: string[] = [];
  let report = {};
  for (const format of flags.format ? [flags.format] : INCLUSION_FORMATS) {
    const instance = exportInclusion(model, { format, property: flags.property });
    const { property, sizes, symbols } = instance;
    for (const side of SIDES) {
      const path = `${prefix}.${side}.${format}`;
      await saveText(path, instance[side]);
      const { states, transitions } = sizes[side];
      files.push(path);
      lines.push(`${shown(path)}: ${counted(states, "state")}, ${counted(transitions, "transition")}`);
    }
    report = { property, files, sizes, symbols };
  }
  if (flags.json) printJson(report);
  else printLines(lines);
}
