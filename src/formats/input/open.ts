import { FormatError, inFile, warnInto } from "../errors.ts";
import { lineOfFault } from "../readers/json.ts";
import type { Format, Reader, ReadOptions, Source } from "../source.ts";
import { decodeText } from "./decode.ts";
import { detectFormat } from "./detect.ts";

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
  return {
    format,
    readWith: (reader) => ({
      file,
      format,
      automata: inFile(file, () => reader(text, context)),
      warnings,
      blame: (error) =>
        new FormatError(error.message, format === "json" ? lineOfFault(text, error) : undefined, file),
    }),
  };
}
