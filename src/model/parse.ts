import type { z } from "zod";
import type { ModelDocument } from "./document.ts";
import type { CheckedEdit, Edit } from "./edit.ts";
import { ModelError, quote } from "./errors.ts";
import { normalizeProperty } from "./properties.ts";
import { documentSchema, editSchema } from "./schema.ts";

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Whether `list` holds only strings (width 0) or only rows of `width` strings. */
function isPlainList(list: unknown, width: number): boolean {
  if (!Array.isArray(list)) return false;
  for (let at = 0; at < list.length; at++) {
    const item: unknown = list[at];
    if (width === 0) {
      if (typeof item !== "string") return false;
    } else {
      if (!Array.isArray(item) || item.length !== width) return false;
      for (let column = 0; column < width; column++) if (typeof item[column] !== "string") return false;
    }
  }
  return true;
}

/** Spares the schema, which copies all it checks, the long lists that are plainly right. */
function withoutPlainLists(value: unknown, widths: Record<string, number>): unknown {
  if (!isFields(value)) return value;
  const rest = { ...value };
  for (const key in widths) if (isPlainList(rest[key], widths[key])) rest[key] = [];
  return rest;
}

/** Otherwise zod makes an issue of every bad item, and a long bad list fills the heap. */
const FIRST_FAULT = { abortEarly: true } as z.core.ParseContext<z.core.$ZodIssue>;

function check(schema: z.ZodType, value: unknown): void {
  const issue = schema.safeParse(value, FIRST_FAULT).error?.issues[0];
  if (!issue) return;
  const path = issue.path.map((key) => (typeof key === "number" ? key : String(key)));
  if (issue.code === "unrecognized_keys") throw new ModelError(path, `unknown key ${quote(issue.keys[0])}`);
  throw new ModelError(path, issue.message.replace(/^Invalid input: /, ""));
}

/** Checks the shape of a document; its names are checked as the model is built. */
export function parseDocument(value: unknown): ModelDocument {
  if (!isFields(value)) throw new ModelError([], "a model document must be an object");
  const rest = withoutPlainLists(value, { states: 0, initial: 0, marked: 0, transitions: 3 }) as Fields;
  if (Array.isArray(rest.properties)) {
    rest.properties = rest.properties.map((property: unknown) => {
      const width = isFields(property) && property.kind === "initial-final" ? 2 : 0;
      return isFields(property) && property.kind !== "language"
        ? withoutPlainLists(property, { secret: width, nonsecret: width })
        : property;
    });
  }
  check(documentSchema, rest);
  return value as ModelDocument;
}

function isPlainTransitionEdit({ op, from, event, to }: Fields, keys: number): boolean {
  const named = typeof from === "string" && typeof event === "string" && typeof to === "string";
  return named && keys === 4 && (op === "addTransition" || op === "removeTransition");
}

export function parseEdit(value: unknown): CheckedEdit {
  if (!isFields(value)) throw new ModelError([], 'an edit must be an object with an "op"');
  if (isPlainTransitionEdit(value, Object.keys(value).length)) return value as CheckedEdit;
  // A loaded document is checked when its model is built.
  check(editSchema, value.op === "load" && isFields(value.model) ? { ...value, model: {} } : value);
  const edit = value as Edit;
  if (edit.op === "setProperty") return { ...edit, property: normalizeProperty(edit.property) };
  const text = (field: unknown): unknown =>
    typeof field === "number" ? String(field) : Array.isArray(field) ? field.map(text) : field;
  return Object.fromEntries(Object.entries(edit).map(([key, field]) => [key, text(field)])) as CheckedEdit;
}
