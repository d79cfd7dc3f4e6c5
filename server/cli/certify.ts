import type { Command } from "commander";
import { checkCertificate } from "../../src/certificates/check/index.ts";
import { inFile } from "../../src/formats/errors.ts";
import { decodeText } from "../../src/formats/input/decode.ts";
import { parseJson } from "../../src/formats/readers/json.ts";
import { field } from "../../src/model/size.ts";
import { displayName, readBytes } from "../files/bytes.ts";
import { addInputOptions, type InputOptions, loadInput } from "./input.ts";
import { printJson, printLines, printWarnings, shown, showStatus } from "./terminal.ts";

const REJECTED = 1;

const HELP = `
Give the same files and secret flags as when the certificate was written.
Exit status: 0 valid, 1 rejected, 2 a file cannot be read.

Examples:
  $ veilwatch check plant.json --certificate proof.json
  $ veilwatch certify plant.json proof.json`;

export function registerCertify(program: Command): void {
  const command = program
    .command("certify")
    .description("check the proof of an opaque verdict, without the engine that found it")
    .usage("[options] <model...> <certificate>")
    .argument("<files...>", "the model, or its components, and last the certificate")
    .option("--json", "print one JSON object")
    .addHelpText("after", HELP);
  addInputOptions(command).action(async (files: string[], flags: InputOptions & { json?: boolean }) => {
    if (files.length < 2) throw new Error("name the model and then the certificate");
    const certificate = await readCertificate(files[files.length - 1]);
    // The components and their composition are asked the same, so a proof about either will do.
    const { model } = await loadInput(files.slice(0, -1), {
      ...flags,
      composed: !field(certificate, "focuses"),
    });
    showStatus("checking the certificate");
    const result = checkCertificate(model, certificate);
    if (flags.json) printJson(result);
    else if (result.valid) printLines([`valid: ${shown(result.property)} is opaque`]);
    else printLines([`rejected: ${result.reason}`]);
    if (!result.valid) process.exitCode = REJECTED;
  });
}

async function readCertificate(path: string): Promise<unknown> {
  const bytes = await readBytes(path);
  const warn = (warning: string) => printWarnings([warning]);
  return inFile(displayName(path), () => parseJson(decodeText(bytes, { warn })));
}
