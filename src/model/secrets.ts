import { clausesOf, spell } from "./conditions.ts";
import type { Condition, Pair, Product, Property, StateProperty } from "./document.ts";
import { type Entry, everyEntry, subtract } from "./entries.ts";
import { ModelError } from "./errors.ts";
import { without } from "./lists.ts";
import { allStateNames, initialNames, type Model } from "./model.ts";
import { asProduct, isProduct } from "./properties.ts";

type Pairs = readonly (Pair | Product)[];

export interface Membership {
  readonly side: "secret" | "nonsecret";
  readonly item: Condition | Pair<Condition>;
  readonly member: boolean;
}

/** By property of a flat model, those that came of it by one change. Neither keeps the other alive. */
const changes = new WeakMap<Property, WeakMap<Property, Membership>>();

/** The one state or pair that came or went between two revisions of a property, if that is known to be all. */
export function membershipChange(before: Property, after: Property): Membership | undefined {
  const undone = changes.get(after)?.get(before);
  return undone ? { ...undone, member: !undone.member } : changes.get(before)?.get(after);
}

/**
 * The property with one state, condition or pair put into, or taken out of, one of its sides. A flat model is
 * given lazily, since few such edits need it.
 */
export function withMembership(
  model: Model | (() => Model),
  property: Property,
  change: Membership,
): Property {
  const { side, member } = change;
  if (property.kind === "language") {
    throw new ModelError(["name"], "a language property has no list of secrets; use setProperty");
  }
  const isPair = Array.isArray(change.item);
  if (isPair !== (property.kind === "initial-final")) {
    throw new ModelError(["item"], isPair ? "expected a state, not a pair" : "expected a pair [from, to]");
  }
  if (typeof model !== "function") return withCondition(model, property, change);
  const changed =
    property.kind === "initial-final"
      ? pairsWith(property[side] ?? otherPairs(model(), property.secret), change.item as Pair, member)
      : statesWith(
          property[side] ?? without(allStateNames(model()), property.secret),
          change.item as string,
          member,
        );
  if (!changed) return property;
  const after = { ...property, [side]: changed };
  changes.set(property, (changes.get(property) ?? new WeakMap()).set(after, change));
  return after;
}

/** Undefined if they are as wanted already. */
function statesWith(states: readonly string[], state: string, member: boolean): string[] | undefined {
  if (states.includes(state) === member) return undefined;
  return member ? [...states, state] : states.filter((other) => other !== state);
}

function pairsWith(pairs: Pairs, pair: Pair, member: boolean): Pairs | undefined {
  const holders = pairs.filter((entry) => holdsPair(entry, pair));
  if (holders.length > 0 === member) return undefined;
  if (member) return [...pairs, pair];
  if (holders.length === 1)
    return pairs.toSpliced(pairs.indexOf(holders[0]), 1, ...withoutPair(holders[0], pair));
  return pairs.flatMap((entry) => withoutPair(entry, pair));
}

function holdsPair(entry: Pair | Product, pair: Pair): boolean {
  return isProduct(entry)
    ? entry.from.includes(pair[0]) && entry.to.includes(pair[1])
    : entry[0] === pair[0] && entry[1] === pair[1];
}

function withoutPair(entry: Pair | Product, pair: Pair): Pairs {
  if (!holdsPair(entry, pair)) return [entry];
  const { from, to } = asProduct(entry);
  const parts = [
    { from: from.filter((state) => state !== pair[0]), to },
    { from: [pair[0]], to: to.filter((state) => state !== pair[1]) },
  ];
  return parts.filter((part) => part.from.length > 0 && part.to.length > 0);
}

/** The omitted nonsecret pairs, spelled out. */
function otherPairs(model: Model, secret: Pairs): Pairs {
  const states = allStateNames(model);
  const products = secret.map(asProduct);
  const initial = initialNames(model);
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

/** An entry of a plant's property: one condition, or those of a start and an end. */
type Ends = readonly Condition[];

const spelled = (entry: Entry): Ends => entry.map((clauses) => spell(clauses));

const MAX_SPELLED_OUT = 10_000;

/** Taking out a listed condition leaves the others whole; any other is subtracted from all that overlap it. */
function withCondition(plant: Model, property: Property, { side, item, member }: Membership): Property {
  const given = property as StateProperty;
  const listedOn = (key: Membership["side"]): Ends[] | undefined =>
    given.kind === "initial-final"
      ? given[key]
          ?.map(asProduct)
          .flatMap(({ from, to }) => from.flatMap((start) => to.map((end) => [start, end])))
      : given[key]?.map((condition) => [condition]);
  const subtractFromAll = (entries: Ends[], unwanted: Ends) => {
    const rest = entries.flatMap((entry) => {
      const own = entry.map(clausesOf);
      const parts = subtract(plant, given, own, unwanted.map(clausesOf));
      return parts[0] === own ? [entry] : parts.map(spelled);
    });
    if (rest.length <= Math.max(entries.length, MAX_SPELLED_OUT)) return rest;
    throw new ModelError(
      ["item"],
      `that would spell out more than ${MAX_SPELLED_OUT} conditions; use setProperty`,
    );
  };
  const ends: Ends = [item].flat();
  const everything = (): Ends[] => {
    const all = everyEntry(plant, given);
    if (all) return all.map(spelled);
    throw new ModelError(
      ["item"],
      "no conditions can list the pairs from the initial states; use setProperty",
    );
  };
  const entries = listedOn(side) ?? (listedOn("secret") ?? []).reduce(subtractFromAll, everything());
  const key = keyOf(ends);
  const others = entries.filter((entry) => keyOf(entry) !== key);
  const listed = others.length < entries.length;
  if (member && listed) return property;
  const changed = member ? [...entries, ends] : listed ? others : subtractFromAll(entries, ends);
  if (changed.length === entries.length && changed.every((entry, at) => entry === entries[at]))
    return property;
  return { ...property, [side]: ends.length === 2 ? changed : changed.flat() };
}

const keyOf = (ends: Ends): string =>
  JSON.stringify(
    ends.map((end) => [...clausesOf(end)].map(([name, states]) => [name, states.toSorted()]).sort()),
  );
