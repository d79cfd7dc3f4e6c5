import type { ModelError } from "../../model/index.ts";
import { FormatError, inFile, warnInto } from "../errors.ts";
import { lineOfFault } from "../readers/json.ts";
import type { Format, Reader, ReadOptions, Source } from "../source.ts";
import { decodeText } from "./decode.ts";
import { detectFormat } from "./detect.ts";
import { warnOfLookalikes } from "./lookalikes.ts";

/** Decodes a file and tells its format. The caller brings the reader, and so need load only that one. */
export function openText(
  input: Uint8Array | string,
  options: ReadOptions,
): { format: Format; readWith(reader: Reader): Source } {
  const file = options.name;
  const warnings: string[] = [];
  const context = { ...options, warn: warnInto(warnings, file) };
  const text = inFile(file, () => decodeText(input, context));
  const format = options.format ?? inFile(file, () => detectFormat(text, file));
  const blame = (error: ModelError) =>
    new FormatError(error.message, format === "json" ? lineOfFault(text, error) : undefined, file);
  const readWith = (reader: Reader): Source => {
    const automata = inFile(file, () => reader(text, context));
    // A JSON document is not validated yet, and its names are exact by contract.
    for (const automaton of format === "json" ? [] : automata)
      warnOfLookalikes(automaton, format === "csv", context.warn);
    return { file, format, automata, warnings, blame };
  };
  return { format, readWith };
}
