/** What a figure says of the secrets of some properties. */

import { type Model, type PlantProperty, secretOf } from "../model/index.ts";
import { itemText } from "../words/index.ts";
import { listText, shown } from "./labels.ts";

/** What shading means. */
export function shadingOf(model: Model, properties: readonly PlantProperty[]): string {
  const kinds = new Set(properties.map(({ kind }) => kind).filter((kind) => kind !== "language"));
  if (properties.some((property) => isCompound(model, property))) return "part of a secret";
  if (kinds.has("initial-final")) return kinds.size > 1 ? "part of a secret" : "end of a secret pair";
  return kinds.size === 1 && kinds.has("initial-state") ? "secret start" : "secret";
}

/** The secrets that shading alone cannot tell. */
export const secretNotes = (model: Model, properties: readonly PlantProperty[]): string[] =>
  properties.flatMap((property) => {
    if (property.kind === "language" || property.secret.length === 0) return [];
    const items = property.secret.map((item) => itemText(property, item, shown));
    if (property.kind !== "initial-final")
      return isCompound(model, property) ? `Secret: ${listText(items, "; or ")}.` : [];
    return `Secret pairs: ${listText(items, "; ")}${property.reachableIn ? ", from any reachable state that fits" : ""}.`;
  });

const isCompound = (model: Model, property: PlantProperty) =>
  secretOf(model, property, "to").compounds.length > 0;
