import type { ModelError } from "../../model/index.ts";
import { FormatError, inFile, warnInto } from "../errors.ts";
import { lineOfFault } from "../readers/json.ts";
import type { Format, Reader, ReadOptions, Source } from "../source.ts";
import { decodeText, unicodeEncoding } from "./decode.ts";
import { detectFormat, nameParts } from "./detect.ts";
import { withDoubtsRaised } from "./doubts.ts";
import { refuseByExtension, refuseByOpening } from "./other-formats.ts";

/** Decodes a file and tells its format. The caller brings the reader, and so need load only that one. */
export function openText(
  input: Uint8Array | string,
  options: ReadOptions,
): { format: Format; readWith(reader: Reader): Source } {
  const file = options.name;
  const warnings: string[] = [];
  const context = { ...options, warn: warnInto(warnings, file, options.audience) };
  if (typeof input !== "string" && !options.format) inFile(file, () => refuseBinaryFormats(input, file));
  const text = inFile(file, () => decodeText(input, context));
  const format = options.format ?? inFile(file, () => detectFormat(text, file));
  const blame = (error: ModelError) =>
    new FormatError(error.message, format === "json" ? lineOfFault(text, error) : undefined, file);
  const readWith = (reader: Reader): Source => {
    const automata = inFile(file, () => withDoubtsRaised(reader(text, context), format, context.warn));
    return { file, format, automata, warnings, blame };
  };
  return { format, readWith };
}

function refuseBinaryFormats(bytes: Uint8Array, file: string | undefined): void {
  const head = bytes.subarray(0, 1024);
  const isWide =
    unicodeEncoding(bytes) !== undefined &&
    !head.some((byte, at) => byte + head[at + 1] + head[at + 2] === 0);
  if (isWide || !head.some((byte) => byte < 9)) return;
  refuseByOpening(String.fromCharCode(...head));
  refuseByExtension(nameParts(file).extension);
}
