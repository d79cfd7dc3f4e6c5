import { propertyNames } from "../../model/create.ts";
import { type ModelDocument, ModelError } from "../../model/index.ts";
import { parseDocument } from "../../model/parse.ts";
import type { Audience } from "../../words/index.ts";
import { FormatError, inFile, warnInto } from "../errors.ts";
import { decodeText, isUtf8 } from "../input/decode.ts";
import { lineOfFault, parseJson } from "../readers/json.ts";

/** What a model's own file cannot say. */
export interface PropertiesFile {
  readonly file?: string;
  /** The model file that it stands beside, whose states its bare names mean first. */
  readonly beside?: string;
  readonly content: Pick<
    ModelDocument,
    "properties" | "initial" | "unobservable" | "uncontrollable" | "observedAs"
  >;
  readonly warnings?: readonly string[];
  blame(error: ModelError): FormatError;
}

const KEYS = new Set([
  "$schema",
  "version",
  "properties",
  "initial",
  "unobservable",
  "uncontrollable",
  "observedAs",
]);

/**
 * Reads `{properties, initial, unobservable, ...}`, or just a list of properties, or just one. `encoding` is for a
 * file that is not UTF-8.
 */
export function readPropertiesFile(
  input: Uint8Array | string,
  file?: string,
  beside?: string,
  encoding?: string,
  audience?: Audience,
): PropertiesFile {
  const warnings: string[] = [];
  const warn = warnInto(warnings, file, audience);
  const text = inFile(file, () =>
    decodeText(input, { encoding: isUtf8(input) ? undefined : encoding, warn }),
  );
  const guess = warnings.length > 0 ? " (the file is not UTF-8, and was read as Windows-1252)" : "";
  const value = inFile(file, () => parseJson(text, warn));
  const isOne = isObject(value) && ("kind" in value || "secret" in value);
  const wrappers = isOne ? 2 : Array.isArray(value) ? 1 : 0;
  const blame = (error: ModelError) => {
    const inText = new ModelError(error.path.slice(wrappers), error.reason);
    return new FormatError(
      inText.message + guess,
      lineOfFault(text, inText),
      file,
      guess ? "encoding" : undefined,
    );
  };
  try {
    const document = wrappers > 0 ? { properties: isOne ? [value] : value } : value;
    requireKinds(document);
    const content = parseDocument(document);
    const stray = Object.keys(content).find((key) => !KEYS.has(key));
    if (stray !== undefined)
      throw new ModelError([stray], "this belongs in the model, not in a properties file");
    propertyNames(content);
    return { file, beside, content, warnings, blame };
  } catch (error) {
    throw error instanceof ModelError ? blame(error) : error;
  }
}

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

function requireKinds(document: unknown): void {
  const properties = isObject(document) && "properties" in document ? document.properties : undefined;
  const at = Array.isArray(properties)
    ? properties.findIndex((item) => isObject(item) && !("kind" in item))
    : -1;
  if (at >= 0)
    throw new ModelError(["properties", at], '"kind" is missing; add, say, "kind": "current-state"');
}
