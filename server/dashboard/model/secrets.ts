import { isProduct, type Property } from "../../../src/model/index.ts";

/** The states that a property's secret names. Of pairs, the starts, the ends, or by default both. */
export function secretStates(property: Property | undefined, end?: "from" | "to"): Set<string> {
  if (!property || property.kind === "language") return new Set();
  if (property.kind !== "initial-final") return new Set(property.secret);
  return new Set(
    property.secret.flatMap((item) => {
      const { from, to } = isProduct(item) ? item : { from: [item[0]], to: [item[1]] };
      return [...(end === "to" ? [] : from), ...(end === "from" ? [] : to)];
    }),
  );
}

export const notionOf = (property: Property): string =>
  property.kind === "k-step" ? `${property.k}-step` : property.kind;
