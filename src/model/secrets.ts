import type { Pair, Product, Property } from "./document.ts";
import { ModelError } from "./errors.ts";
import { allStateNames, initialIds, type Model, stateName } from "./model.ts";
import { isProduct } from "./properties.ts";

type Side = "secret" | "nonsecret";
type Pairs = readonly (Pair | Product)[];

/** The property with one state or pair put into, or taken out of, one of its sides. */
export function withMembership(
  model: () => Model,
  property: Property,
  side: Side,
  item: string | Pair,
  member: boolean,
): Property {
  if (property.kind === "language") {
    throw new ModelError(["name"], "a language property has no list of secrets; use setProperty");
  }
  if (property.kind === "initial-final") {
    if (typeof item === "string") throw new ModelError(["item"], "expected a pair [from, to]");
    const pairs = property[side] ?? otherPairs(model(), property.secret);
    if (pairs.some((entry) => holdsPair(entry, item)) === member) return property;
    const changed = member ? [...pairs, item] : pairs.flatMap((entry) => withoutPair(entry, item));
    return { ...property, [side]: changed };
  }
  if (typeof item !== "string") throw new ModelError(["item"], "expected a state, not a pair");
  const states = property[side] ?? without(allStateNames(model()), property.secret);
  if (states.includes(item) === member) return property;
  return { ...property, [side]: member ? [...states, item] : without(states, [item]) };
}

function without(names: readonly string[], unwanted: readonly string[]): string[] {
  const dropped = new Set(unwanted);
  return names.filter((name) => !dropped.has(name));
}

const asProduct = (entry: Pair | Product): Product =>
  isProduct(entry) ? entry : { from: [entry[0]], to: [entry[1]] };

function holdsPair(entry: Pair | Product, [from, to]: Pair): boolean {
  return isProduct(entry)
    ? entry.from.includes(from) && entry.to.includes(to)
    : entry[0] === from && entry[1] === to;
}

function withoutPair(entry: Pair | Product, pair: Pair): Pairs {
  if (!holdsPair(entry, pair)) return [entry];
  const { from, to } = asProduct(entry);
  const parts = [
    { from: without(from, [pair[0]]), to },
    { from: [pair[0]], to: without(to, [pair[1]]) },
  ];
  return parts.filter((part) => part.from.length > 0 && part.to.length > 0);
}

/** The omitted nonsecret pairs, spelled out. */
function otherPairs(model: Model, secret: Pairs): Pairs {
  const states = allStateNames(model);
  const products = secret.map(asProduct);
  const initial = initialIds(model).map((id) => stateName(model, id));
  const innocent = without(
    initial,
    products.flatMap(({ from }) => from),
  );
  const suspects = without(initial, innocent).map((start) => {
    const secretEnds = products.flatMap(({ from, to }) => (from.includes(start) ? to : []));
    return { from: [start], to: without(states, secretEnds) };
  });
  return [{ from: innocent, to: states }, ...suspects].filter(({ from }) => from.length > 0);
}
