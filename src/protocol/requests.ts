import * as z from "zod";
import { REPAIR_KINDS, type RepairKind } from "../enforcement/repairs/repair.ts";
import { ENFORCEMENT_METHODS } from "../enforcement/result.ts";
import { nearestName, quote } from "../model/errors.ts";
import { withoutEval } from "../model/without-eval.ts";
import { decodeFrame } from "./codec.ts";
import { messageOf, RequestError } from "./errors.ts";
import { encodedId, type FrameLimits, screenFrame } from "./screen.ts";

const count = z.int().min(0);
const flag = z.boolean().optional();
const model = z.string().min(1, "a model's name cannot be empty");
const exactNumber = z
  .number()
  .refine((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER, "send so long a name as a string");
const name = z.union([z.string(), exactNumber.transform(String)], { error: "expected a name" });
const timeMs = z.number().min(0).optional();
// Edits and lists are only glanced at here: a schema would build an issue for each of a million bad items.
const edits = z.custom<unknown>((value) => typeof value === "object", "expected an edit or a list of edits");
const listOf = <Item>(what: string, fits: (item: unknown) => boolean) =>
  z.custom<readonly Item[]>(
    (value) => Array.isArray(value) && value.every(fits),
    `expected a list of ${what}`,
  );
const isText = (item: unknown) => typeof item === "string";
const names = listOf<string>("strings", isText).optional();
const prices = z.custom<{ readonly [event: string]: number }>(
  (value) => typeof value === "object" && value !== null && !Array.isArray(value),
  "expected a map from events to numbers",
);

/** What every request that changes a model may carry. */
const change = {
  model,
  expectedRevision: count.optional(),
  key: z.string().min(1).max(128).optional(),
  firstSent: z.number().optional(),
};

/** What every query may carry. With `progress`, frames of that type may come before the answer. */
const query = { model, timeMs, progress: flag };

const request = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  withoutEval(() => z.strictObject({ type: z.literal(type), id: z.number(), ...shape }));

const SCHEMAS = [
  request("hello", { versions: listOf<number>("whole numbers", Number.isInteger) }),
  request("ping", {}),
  request("edit", { ...change, edits }),
  request("undo", change),
  request("redo", change),
  request("delete", change),
  request("get", { model }),
  request("check", { model }),
  request("history", { model, limit: count.optional() }),
  request("list", { live: flag }),
  request("subscribe", {
    model,
    verdicts: flag,
    edits: flag,
    from: count.optional(),
    epoch: z.string().optional(),
    closure: flag,
    source: flag,
    wait: flag,
    tagged: flag,
  }),
  request("unsubscribe", { model: model.optional(), subscription: z.number().optional() }),
  request("cancel", { request: z.number() }),
  request("whatIf", { ...query, edits }),
  request("suggest", {
    ...query,
    property: z.string().optional(),
    limit: z.int().min(1).max(100).optional(),
    keepObservable: names,
    keepEvents: names,
    kinds: listOf<RepairKind>(REPAIR_KINDS.join(" or "), (item) =>
      REPAIR_KINDS.some((kind) => kind === item),
    ).optional(),
    removeUncontrollable: flag,
  }),
  request("enforce", {
    ...query,
    by: z.enum(ENFORCEMENT_METHODS),
    properties: names,
    nonblocking: flag,
    reduce: flag,
    insertable: names,
    erasable: names,
    costs: prices.optional(),
    keepObservable: names,
    together: listOf<readonly string[]>(
      "lists of strings",
      (item) => Array.isArray(item) && item.every(isText),
    ).optional(),
  }),
  request("track", { model, property: z.string().optional(), events: names }),
  request("step", { subscription: z.number(), event: name }),
] as const;

export type Request = z.output<(typeof SCHEMAS)[number]>;
export type RequestOf<Type extends Request["type"]> = Extract<Request, { type: Type }>;
export type ChangeRequest = RequestOf<"edit" | "undo" | "redo" | "delete">;

const schemaByType = new Map<unknown, z.ZodType<Request>>(
  SCHEMAS.map((schema) => [schema.shape.type.value, schema]),
);
export const REQUEST_TYPES = SCHEMAS.map((schema) => schema.shape.type.value);

export type Reading = { request: Request } | { id: number | null; error: RequestError };

/** Turns any bytes into a request or a refusal. It never throws. */
export function readRequest(bytes: Uint8Array, limits: FrameLimits): Reading {
  const fault = screenFrame(bytes, limits);
  if (fault) return { id: requestId(bytes), error: new RequestError(fault.code, fault.message) };
  let fields: Record<string, unknown>;
  try {
    fields = decodeFields(bytes);
  } catch (error) {
    // Only limits that were raised very far let a frame overflow the stack.
    return { id: requestId(bytes), error: new RequestError("bad-frame", messageOf(error)) };
  }
  const result = schemaByType.get(fields.type)?.safeParse(fields);
  if (result?.success) return { request: result.data };
  const message = result ? describeIssue(result.error.issues[0]) : describeType(fields.type);
  return { id: requestId(bytes), error: new RequestError("bad-request", message) };
}

export function requestId(bytes: Uint8Array): number | null {
  const encoded = encodedId(bytes);
  return encoded ? Number(decodeFrame(encoded)) : null;
}

export const MAX_KEYS = 32;

function decodeFields(bytes: Uint8Array): Record<string, unknown> {
  const fields = decodeFrame(bytes) as Record<string, unknown>;
  // Many languages write an absent value as nil.
  for (const key of Object.keys(fields).slice(0, MAX_KEYS)) if (fields[key] === null) fields[key] = undefined;
  return fields;
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code === "unrecognized_keys") return `unknown key ${quote(issue.keys[0])}`;
  return `${issue.path.join(".")}: ${issue.message.replace(/^Invalid input: /, "")}`;
}

function describeType(type: unknown): string {
  if (typeof type !== "string") return `type: expected one of ${REQUEST_TYPES.join(", ")}`;
  return `unknown type ${quote(type)}; did you mean "${nearestName(type, REQUEST_TYPES)}"?`;
}
