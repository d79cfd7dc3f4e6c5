import { composition } from "../components/composition.ts";
import { createModel, type ModelDocument, toDocument } from "../model/index.ts";
import { isOutOfStates } from "../work/index.ts";
import { FormatError } from "./errors.ts";
import { withCasesMerged } from "./event-cases.ts";
import { writeDot } from "./writers/dot.ts";
import { writeFsm, writeMdesops } from "./writers/fsm.ts";
import { writeGen } from "./writers/gen.ts";
import { writeJson } from "./writers/json.ts";
import { someOf, type Writer } from "./writers/writer.ts";

export const OUTPUT_FORMATS = ["json", "fsm", "gen", "dot"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** `mdesops` is the part of `.fsm` that MDESops reads. */
const WRITERS: Record<OutputFormat | "mdesops", Writer> = {
  json: writeJson,
  fsm: writeFsm,
  mdesops: writeMdesops,
  gen: writeGen,
  dot: writeDot,
};

/**
 * Validates and writes a model. The warnings name whatever the format cannot hold. Components that it cannot hold
 * are written as their parallel composition, of up to `maxStates`.
 */
export function writeModel(
  document: ModelDocument,
  format: OutputFormat | "mdesops",
  { maxStates }: { maxStates?: number } = {},
): { text: string; warnings: string[] } {
  const model = createModel(document);
  const warnings: string[] = [];
  const warn = (reason: string) => warnings.push(reason);
  let full = toDocument(model);
  if (format !== "json") {
    const lose = (what: string, names: string[]) => {
      if (names.length > 0) warn(`the ${format} format cannot hold ${what}; left out: ${someOf(names)}`);
    };
    lose(
      "properties",
      full.properties.map(({ name }) => name),
    );
    // In a vector of generators, the cases of an event would be different events, and each would start by itself.
    if (full.components && (format !== "gen" || full.observedAs || full.starts)) {
      try {
        full = composition({ ...model, properties: [] }, { maxStates });
      } catch (error) {
        if (!isOutOfStates(error)) throw error;
        throw new FormatError(
          `the ${format} format needs the plant as one automaton, and ${error.message}; raise --max-states`,
        );
      }
      if (full.observedAs) full = toDocument(createModel(withCasesMerged(full)));
    }
    lose("that events look alike (observedAs)", Object.keys(full.observedAs ?? {}));
  }
  return { text: `${WRITERS[format](full, warn).join("\n")}\n`, warnings };
}
