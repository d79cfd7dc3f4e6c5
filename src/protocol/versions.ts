import { RequestError } from "./errors.ts";

/** For each part of what a server sends, the keys that hold other parts, alone or in a list. */
export const PARTS = {
  frame: {
    document: "document",
    supervisor: "document",
    edits: "edit",
    verdicts: "verdict",
    entries: "frame",
    models: "frame",
    changed: "frame",
    ifKnown: "outcome",
    step: "step",
  },
  /** A `repairs` frame, and whatever in a query's answer may be undecided. */
  outcome: {
    repairs: "outcome",
    properties: "outcome",
    exposures: "outcome",
    others: "outcome",
    edits: "edit",
  },
  document: { components: "component", properties: "property" },
  edit: { model: "document", component: "component", property: "property" },
  verdict: { witness: "witness", stats: "stats" },
  step: { properties: "step" },
  component: {},
  property: {},
  witness: {},
  stats: {},
} as const;

type Part = keyof typeof PARTS;
type Fields = Readonly<Record<string, unknown>>;

/** The frames that are not of the part `frame`. */
const PART_OF_TYPE: Readonly<Record<string, Part>> = { verdict: "verdict", repairs: "outcome" };

export interface Addition {
  /** The first version that has it. A released version never gains an addition. */
  readonly since: number;
  readonly part: Part;
  readonly key: string;
  /** If only this value of the key is new. Then the part is left out whole. */
  readonly value?: string;
  /** What an earlier version gets. Only what has no bearing on verdicts may be omitted. */
  readonly earlier: "omit" | "refuse";
}

/** All that is newer than version 1, which the clients of the first two releases state. */
export const ADDITIONS = [
  { since: 2, part: "document", key: "starts", earlier: "refuse" },
  { since: 2, part: "edit", key: "op", value: "setStarts", earlier: "refuse" },
  { since: 2, part: "property", key: "reachableIn", earlier: "refuse" },
  { since: 2, part: "verdict", key: "limit", earlier: "omit" },
  { since: 2, part: "frame", key: "limit", earlier: "omit" },
  { since: 2, part: "outcome", key: "limit", earlier: "omit" },
  { since: 2, part: "outcome", key: "reason", earlier: "omit" },
  { since: 2, part: "step", key: "parts", earlier: "omit" },
  { since: 2, part: "step", key: "originsSize", earlier: "omit" },
] as const satisfies readonly Addition[];

/** That of a client that states none. */
export const DEFAULT_VERSION = 1;

export const PROTOCOL_VERSION = Math.max(...ADDITIONS.map(({ since }) => since));
export const PROTOCOL_VERSIONS = Array.from({ length: PROTOCOL_VERSION }, (_, at) => at + 1);

/** A frame as a client of that version may get it, or the same object. Throws if its meaning would be lost. */
export function inVersion<Frame extends { type: string }>(frame: Frame, version: number): object {
  const newer = ADDITIONS.filter(({ since }) => since > version);
  if (newer.length === 0) return frame;
  return without(newer, PART_OF_TYPE[frame.type] ?? "frame", frame) as object;
}

function without(newer: readonly Addition[], part: Part, given: unknown): unknown {
  if (Array.isArray(given)) {
    const items = given.map((item) => without(newer, part, item));
    return items.every((item, at) => item === given[at]) ? given : items.filter((item) => item !== undefined);
  }
  if (typeof given !== "object" || given === null) return given;
  let fields = given as Fields;
  for (const addition of newer) {
    if (addition.part !== part || !has(fields, addition)) continue;
    if (addition.earlier === "refuse") throw refusal(addition);
    if (addition.value !== undefined) return undefined;
    const { [addition.key]: _omitted, ...rest } = fields;
    fields = rest;
  }
  const inside: Readonly<Record<string, Part>> = PARTS[part];
  for (const key in inside) {
    const inner = without(newer, inside[key], fields[key]);
    if (inner !== fields[key]) fields = { ...fields, [key]: inner };
  }
  return fields;
}

const has = (fields: Fields, { key, value }: Addition): boolean =>
  value === undefined ? fields[key] !== undefined : fields[key] === value;

function refusal({ since, key, value = key }: Addition): RequestError {
  const advice = "upgrade the client, or ask for verdicts only";
  return new RequestError(
    "unsupported-version",
    `"${value}" needs version ${since} of the protocol; ${advice}`,
  );
}
