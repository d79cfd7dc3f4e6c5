import type { Model } from "../../src/model/index.ts";
import { RequestError } from "../../src/protocol/index.ts";
import type { Limits } from "../limits.ts";

/** About how many bytes plain data takes in memory. */
export function weigh(value: unknown): number {
  if (typeof value === "string") return 16 + value.length;
  if (typeof value !== "object" || value === null) return 8;
  let weight = 24;
  for (const part of Array.isArray(value) ? value : Object.values(value)) weight += weigh(part);
  return weight;
}

/** A pair or a transition is one item, like a state. */
function countItems(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  if (!Array.isArray(value))
    return Object.values(value).reduce((sum: number, part) => sum + countItems(part), 0);
  return value.reduce((sum: number, item) => sum + 1 + (Array.isArray(item) ? 0 : countItems(item)), 0);
}

const itemsOfProperties = new WeakMap<object, number>();

export function modelSize({ stateCount, eventCount, transitionCount, properties }: Model): number {
  const items = itemsOfProperties.get(properties) ?? countItems(properties);
  itemsOfProperties.set(properties, items);
  return stateCount + eventCount + transitionCount + items;
}

export function refuseAbove(limits: Limits, limit: keyof Limits, amount: number, what: string): void {
  if (amount <= limits[limit]) return;
  throw new RequestError("limit", `${amount} ${what} would pass the limit of ${limits[limit]} (${limit})`);
}

const field = (value: unknown, key: string): unknown => (value as Record<string, unknown> | null)?.[key];
const lengthOf = (value: unknown) => (Array.isArray(value) ? value.length : 0);

/** Refuses what is plainly too large before any time goes into it. The batch is not yet validated. */
export function screenBatch(batch: unknown, limits: Limits): void {
  const edits: unknown[] = Array.isArray(batch) ? batch : [batch];
  refuseAbove(limits, "maxModelSize", edits.length, "edits in one batch");
  let propertiesSet = 0;
  for (const edit of edits) {
    const op = field(edit, "op");
    if (op === "setProperty") refuseAbove(limits, "maxProperties", ++propertiesSet, "properties");
    if (op !== "load") continue;
    const document = field(edit, "model");
    refuseAbove(limits, "maxProperties", lengthOf(field(document, "properties")), "properties");
    for (const list of ["states", "events", "transitions"]) {
      refuseAbove(limits, "maxModelSize", lengthOf(field(document, list)), list);
    }
  }
}
