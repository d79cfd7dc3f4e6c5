/** The entries of a property's list as sets, which can be taken from one another. */

import { type Clauses, clausesOf } from "./conditions.ts";
import type { Condition, Product, SecretItem, StateProperty } from "./document.ts";
import { without } from "./lists.ts";
import { allStateNames, componentNamed, hasComponents, initialNames, type Model } from "./model.ts";
import { asProduct } from "./properties.ts";
import { conditionsFor } from "./secret.ts";
import { initialConditions, startsAreTied } from "./starts.ts";

/** The states that meet some clauses; for pairs, the clauses of the start and then those of the end. */
export type Entry = readonly Clauses[];

/** The states of a flat model are one entry, however many they are. */
export function entriesOf(model: Model, { kind }: StateProperty, items: readonly SecretItem[]): Entry[] {
  const all = (conditions: readonly Condition[]): Clauses[] =>
    hasComponents(model) ? conditions.map(clausesOf) : [new Map([["", conditions as string[]]])];
  if (kind !== "initial-final") return all(items as Condition[]).map((clauses) => [clauses]);
  return (items as Product<Condition>[]).map(asProduct).flatMap(({ from, to }) => {
    const ends = all(to);
    return all(from).flatMap((start) => ends.map((end) => [start, end]));
  });
}

/** The reverse. */
export const itemsOf = (model: Model, [first, last]: Entry): SecretItem[] =>
  last
    ? [{ from: conditionsFor(model, first), to: conditionsFor(model, last) }]
    : conditionsFor(model, first);

/** All that a property's runs are judged by, if a list can say that: every state, or every pair from an initial one. */
export function everyEntry(model: Model, property: StateProperty): Entry[] | undefined {
  if (property.kind !== "initial-final") return [[new Map()]];
  if (!hasComponents(model)) return [[new Map([["", initialNames(model)]]), new Map()]];
  return initialConditions(model, property)?.map((start) => [clausesOf(start), new Map()]);
}

/** Disjoint entries that hold what `entry` has beyond `unwanted`. If the two do not meet, that is the entry itself. */
export function subtract(model: Model, property: StateProperty, entry: Entry, unwanted: Entry): Entry[] {
  const rest = [...entry];
  const parts: Entry[] = [];
  for (let end = 0; end < rest.length; end++) {
    for (const name of new Set([...unwanted[end].keys(), ...rest[end].keys()])) {
      const own = hasComponents(model) ? componentNamed(model, name)?.model : model;
      if (!own) return [entry];
      const startsInitial = end === 0 && rest.length === 2 && !startsAreTied(model, [property]);
      const statesIn = (clauses: Clauses) =>
        clauses.get(name) ?? (startsInitial ? initialNames : allStateNames)(own);
      const states = statesIn(rest[end]);
      const outside = without(states, statesIn(unwanted[end]));
      if (outside.length === states.length) return [entry];
      if (outside.length === 0) continue;
      parts.push(rest.with(end, new Map(rest[end]).set(name, outside)));
      rest[end] = new Map(rest[end]).set(name, without(states, outside));
    }
  }
  return parts;
}
