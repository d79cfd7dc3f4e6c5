import type { Command } from "commander";
import { modelJsonSchema } from "../../src/formats/json-schema.ts";
import { printLines } from "./terminal.ts";

const HELP = `
Name the saved file in a model's "$schema" key, and editors complete and check the model as you type.

Example:
  $ veilwatch schema > model.schema.json`;

export function registerSchema(program: Command): void {
  program
    .command("schema")
    .description("print the JSON Schema of the model document")
    .addHelpText("after", HELP)
    .action(() => printLines([JSON.stringify(modelJsonSchema(), undefined, 2)]));
}
