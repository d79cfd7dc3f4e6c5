import { existsSync } from "node:fs";
import type { Command } from "commander";
import { STDIN } from "../files/bytes.ts";
import { addInputOptions, type Input, type InputOptions, loadInput, modelCommand } from "./input.ts";
import { formatOption, ModelOutput, type WrittenFormat } from "./output.ts";
import { printWarnings } from "./terminal.ts";

interface ConvertFlags extends InputOptions {
  output?: string;
  to?: WrittenFormat;
}

const HELP = `
Whatever the target cannot hold is named in a warning. Several automata are written as their parallel
composition. JSON and .gen keep them apart with --keep-components, or if the composition is past --max-states.
--to mdesops writes a .fsm file without what MDESops would refuse.

Examples:
  $ veilwatch convert plant.fsm --secret s3,s4 -o model.json
  $ veilwatch convert robot.gen doors.gen -o plant.fsm
  $ veilwatch convert robot.gen doors.gen --keep-components -o plant.json
  $ veilwatch convert model.json --to dot | dot -Tsvg > model.svg`;

export function registerConvert(program: Command): void {
  const command = modelCommand(program, "convert", "write a model as JSON, .fsm, .gen or DOT", HELP)
    .option("-o, --output <file>", "where to write (default: standard output)")
    .addOption(formatOption());
  addInputOptions(command).action(convert);
}

async function convert(files: string[], flags: ConvertFlags): Promise<void> {
  const last = files[files.length - 1];
  if (files.length > 1 && flags.output === undefined && last !== STDIN && !existsSync(last)) {
    throw new Error(`${last} does not exist; to write it, say -o ${last}`);
  }
  const input = await loadInput(files, { ...flags, composed: true });
  const output = (await ModelOutput.open(flags.output ?? "-", flags, input)) as ModelOutput;
  printWarnings(lossesInReading(input, output.format));
  await output.write(input.document);
}

/** What the files said that a model does not keep, where the output could be mistaken for saying it. */
function lossesInReading({ parts, document, tooLarge }: Input, format: string): string[] {
  const losses: string[] = [];
  if (tooLarge && format === "json") losses.push(`${tooLarge}, so the components are written instead`);
  if (
    format !== "dot" &&
    !document.components &&
    parts.some(({ automaton }) => automaton.silent !== undefined)
  ) {
    losses.push(
      "silent moves are written as an unobservable event, on which a later composition would synchronise",
    );
  }
  return losses;
}
