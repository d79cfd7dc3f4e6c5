import { type ModelDocument, ModelError, type Name, quote } from "../../model/index.ts";
import { parseDocument } from "../../model/parse.ts";
import { FormatError, inFile } from "../errors.ts";
import { decodeText } from "../input/decode.ts";
import { lineOfFault, parseJson } from "../readers/json.ts";

/** What a model's own file cannot say. */
export interface PropertiesFile {
  readonly file?: string;
  /** The model file that it stands beside, whose states its bare names mean first. */
  readonly beside?: string;
  readonly content: Pick<ModelDocument, "properties" | "initial" | "unobservable">;
  blame(error: ModelError): FormatError;
}

const KEYS = new Set(["$schema", "version", "properties", "initial", "unobservable"]);

/** Reads `{properties, initial, unobservable}`, or just a list of properties, or just one. */
export function readPropertiesFile(
  input: Uint8Array | string,
  file?: string,
  beside?: string,
): PropertiesFile {
  const text = inFile(file, () => decodeText(input, { warn() {} }));
  const value = inFile(file, () => parseJson(text));
  const isOne = typeof value === "object" && value !== null && "kind" in value;
  const wrappers = isOne ? 2 : Array.isArray(value) ? 1 : 0;
  const blame = (error: ModelError) => {
    const inText = new ModelError(error.path.slice(wrappers), error.reason);
    return new FormatError(inText.message, lineOfFault(text, inText), file);
  };
  try {
    const content = parseDocument(wrappers > 0 ? { properties: isOne ? [value] : value } : value);
    const stray = Object.keys(content).find((key) => !KEYS.has(key));
    if (stray !== undefined)
      throw new ModelError([stray], "this belongs in the model, not in a properties file");
    checkNamesDiffer(content.properties?.map(({ name }) => name) ?? []);
    return { file, beside, content, blame };
  } catch (error) {
    throw error instanceof ModelError ? blame(error) : error;
  }
}

function checkNamesDiffer(names: (Name | undefined)[]): void {
  const taken = new Set<string>();
  names.forEach((name, at) => {
    if (name === undefined) return;
    if (taken.has(String(name))) {
      throw new ModelError(["properties", at, "name"], `two properties are named ${quote(String(name))}`);
    }
    taken.add(String(name));
  });
}
