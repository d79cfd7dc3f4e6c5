import { createModel, type ModelDocument, toDocument } from "../model/index.ts";
import { writeDot } from "./writers/dot.ts";
import { writeFsm } from "./writers/fsm.ts";
import { writeGen } from "./writers/gen.ts";
import { writeJson } from "./writers/json.ts";
import { someOf, type Writer } from "./writers/writer.ts";

export const OUTPUT_FORMATS = ["json", "fsm", "gen", "dot"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const WRITERS: Record<OutputFormat, Writer> = {
  json: writeJson,
  fsm: writeFsm,
  gen: writeGen,
  dot: writeDot,
};

/** Validates and writes a model. The warnings name whatever the format cannot hold. */
export function writeModel(
  document: ModelDocument,
  format: OutputFormat,
): { text: string; warnings: string[] } {
  const full = toDocument(createModel(document));
  const warnings: string[] = [];
  if (format !== "json" && full.properties.length > 0) {
    const names = someOf(full.properties.map(({ name }) => name));
    warnings.push(`the ${format} format cannot hold properties; left out: ${names}`);
  }
  const lines = WRITERS[format](full, (reason) => warnings.push(reason));
  return { text: `${lines.join("\n")}\n`, warnings };
}
