import { clausesOf, normalizeCondition, qualify } from "./conditions.ts";
import {
  type Behaviour,
  type Condition,
  type Name,
  type Pair,
  type PlantProperty,
  type Product,
  type Property,
  type PropertyInput,
  type Secrets,
  SIDES,
  type Side,
  type StateInput,
  type Transition,
} from "./document.ts";
import type { CheckedEdit } from "./edit.ts";
import { ModelError, type Path, quote, unknownName } from "./errors.ts";
import {
  allEventNames,
  allStateNames,
  componentsOf,
  eventId,
  hasComponents,
  type Model,
  stateId,
} from "./model.ts";
import { checkComponents, reachableInOf, startsAreTied } from "./starts.ts";

export const isProduct = <N>(item: Pair<N> | Product<N>): item is Product<N> => !Array.isArray(item);

export const asProduct = <N>(entry: Pair<N> | Product<N>): Product<N> =>
  isProduct(entry) ? entry : { from: [entry[0]], to: [entry[1]] };

/** Whether it is of K-step or infinite-step opacity. */
export const hasSteps = <P extends PlantProperty>(
  property: P,
): property is Extract<P, { kind: `${string}-step` }> => property.kind.endsWith("-step");

/** Whether its secret speaks of where a run began. */
export const asksOfStart = (property: PlantProperty | undefined): boolean =>
  property?.kind === "initial-state" || property?.kind === "initial-final";

/** The secret, and the nonsecret side if it is given, each passed through a function. */
export const mapSides = <In, Out>(
  { secret, nonsecret }: Secrets<In>,
  each: (given: In, side: Side) => Out,
): Secrets<Out> => ({
  secret: each(secret, "secret"),
  ...(nonsecret !== undefined && { nonsecret: each(nonsecret, "nonsecret") }),
});

/** The conditions that the property's pairs start in, on both sides. */
export const startConditions = (property: PlantProperty): Condition[] =>
  property.kind === "initial-final"
    ? [...property.secret, ...(property.nonsecret ?? [])].flatMap((pair) => asProduct(pair).from)
    : [];

/** The states or conditions that a secret names. Of pairs, those at one end. */
export function secretConditions(
  property: PlantProperty | undefined,
  end: "from" | "to",
): readonly Condition[] {
  if (!property || property.kind === "language") return [];
  return property.kind === "initial-final"
    ? property.secret.flatMap((pair) => asProduct(pair)[end])
    : property.secret;
}

/** All the states or conditions that a property names. */
export function conditionsOf(property: PlantProperty): Condition[] {
  if (property.kind === "language") return [];
  if (property.kind !== "initial-final") return [...property.secret, ...(property.nonsecret ?? [])];
  const pairs = [...property.secret, ...(property.nonsecret ?? [])].map(asProduct);
  return pairs.flatMap(({ from, to }) => [...from, ...to]);
}

/** Gives a name's replacement, or undefined to drop it and whatever depends on it. */
export type Renaming<T> = (name: T) => T | undefined;
export const keep = <T>(name: T): T => name;

/** A copy of a property in which every state, condition and event has passed through a renaming. */
export function renameInProperty(
  property: PropertyInput,
  state: Renaming<Condition>,
  event: Renaming<string>,
): Property {
  const name = String(property.name ?? property.kind);

  // The type `Property` leaves out that the conditions of a plant may be objects.
  const one = (item: StateInput) => state(normalizeCondition(item)) as string | undefined;
  const states = (list: readonly StateInput[]) => list.map(one).filter(isPresent);
  const pairs = (list: readonly (Pair<StateInput> | Product<StateInput>)[]) =>
    list
      .map((item): Pair | Product | undefined => {
        if (isProduct(item)) return { from: states(item.from), to: states(item.to) };
        const from = one(item[0]);
        const to = one(item[1]);
        return from === undefined || to === undefined ? undefined : [from, to];
      })
      .filter(isPresent);

  if (property.kind === "initial-final") {
    const reachableIn = property.reachableIn?.map(String);
    return { name, kind: property.kind, ...(reachableIn && { reachableIn }), ...mapSides(property, pairs) };
  }
  if (property.kind === "language") {
    return { name, kind: property.kind, ...mapSides(property, (side) => renameEvents(side, event)) };
  }
  const variant = "variant" in property && property.variant ? { variant: property.variant } : {};
  const body = { ...variant, ...mapSides(property, states) };
  return property.kind === "k-step"
    ? { name, kind: property.kind, k: property.k, ...body }
    : { name, kind: property.kind, ...body };
}

/** For a property that came of following renames, the one that it began as. */
const originals = new WeakMap<Property, Property>();

/** The property under new names for the same states and events. */
export function followRename(
  property: Property,
  state: Renaming<Condition>,
  event: Renaming<string>,
): Property {
  const renamed = renameInProperty(property, state, event);
  originals.set(renamed, originals.get(property) ?? property);
  return renamed;
}

/** Whether two revisions of a property speak of the same ids, because only renames lie between them. */
export const sameMeaning = (one: Property, other: Property): boolean =>
  one === other || (originals.get(one) ?? one) === (originals.get(other) ?? other);

/** Like `followRename` for one state of a flat model, but it shares all that does not mention the state. */
export function followStateRename(property: Property, state: string, name: string): Property {
  if (property.kind === "language") return property;
  const inNames = (names: readonly string[]) =>
    names.includes(state) ? names.map((other) => (other === state ? name : other)) : names;
  const inEntry = (entry: string | Pair | Product) => {
    if (typeof entry === "string") return entry === state ? name : entry;
    if (!isProduct(entry)) return entry[0] === state || entry[1] === state ? inNames(entry) : entry;
    const [from, to] = [inNames(entry.from), inNames(entry.to)];
    return from === entry.from && to === entry.to ? entry : { from, to };
  };
  let renamed = property;
  for (const side of SIDES) {
    const entries = property[side] ?? [];
    let copy: unknown[] | undefined;
    for (let at = 0; at < entries.length; at++) {
      const entry = inEntry(entries[at]);
      if (entry === entries[at]) continue;
      copy ??= entries.slice();
      copy[at] = entry;
    }
    if (copy) renamed = { ...renamed, [side]: copy };
  }
  if (renamed !== property) originals.set(renamed, originals.get(property) ?? property);
  return renamed;
}

const isPresent = <T>(value: T | undefined): value is T => value !== undefined;

function renameEvents(behaviour: Behaviour<Name>, rename: Renaming<string>): Behaviour {
  const transitions = behaviour.transitions
    .map(([from, old, to]): Transition | undefined => {
      const event = rename(String(old));
      return event === undefined ? undefined : [String(from), event, String(to)];
    })
    .filter(isPresent);
  // States known only by a dropped transition must stay declared.
  const dropped = transitions.length < behaviour.transitions.length;
  const states = dropped ? behaviourStates(behaviour) : behaviour.states?.map(String);
  const [initial, marked] = [behaviour.initial.map(String), behaviour.marked.map(String)];
  return { ...(states && { states }), transitions, initial, marked };
}

export function behaviourStates({ states = [], transitions }: Behaviour<Name>): string[] {
  return [...new Set([...states, ...transitions.flatMap(([from, , to]) => [from, to])].map(String))];
}

/** A copy that has a name, holds strings only, and has its keys in one order. */
export const normalizeProperty = (property: PropertyInput): Property =>
  renameInProperty(property, keep, keep);

/** For normalised properties. */
export const sameProperty = (one: Property, other: Property): boolean =>
  one === other || (sizeOf(one) === sizeOf(other) && JSON.stringify(one) === JSON.stringify(other));

const sizeOf = (property: Property): number =>
  property.kind === "language" ? 0 : property.secret.length + (property.nonsecret?.length ?? 0);

/** The edits that turn one list of properties into another. */
export function propertyEdits(
  old: readonly Property[],
  wanted: readonly Property[],
  same: (one: Property, other: Property) => boolean = Object.is,
): CheckedEdit[] {
  const unplaced = new Map(old.map((property) => [property.name, property]));
  const names = new Set(wanted.map(({ name }) => name));
  const edits: CheckedEdit[] = [];
  for (const { name } of old) {
    if (!names.has(name) && unplaced.delete(name)) edits.push({ op: "removeProperty", name });
  }
  wanted.forEach((property, index) => {
    const [next] = unplaced.values();
    if (!next || !same(next, property)) edits.push(setPropertyEdit(() => property, index));
    unplaced.delete(property.name);
  });
  return edits;
}

/** Callers get a copy, which they may change; it is made when first read, since a property can be long. */
export function setPropertyEdit(original: () => Property, index: number | undefined): CheckedEdit {
  let copy: Property | undefined;
  return {
    op: "setProperty",
    get property() {
      copy ??= normalizeProperty(original());
      return copy;
    },
    index,
  };
}

export function checkInitialStates(model: Model, property: Property, path: Path): void {
  const startsAnywhere = property.kind === "initial-final" && !startsAreTied(model, [property]);
  if (startsAnywhere && property.nonsecret) return;
  const lacking = componentsOf(model).find((component) => component.model.initialCount === 0);
  const isMet = (start: Condition) => [...clausesOf(start).values()].every(({ length }) => length > 0);
  if (!lacking && (model.starts?.from.some(isMet) ?? true)) return;
  let owner = "starts.from";
  if (lacking) owner = hasComponents(model) ? `the component ${quote(lacking.name)}` : "the model";
  const remedy = startsAnywhere ? "; name one, or list the nonsecret pairs" : "";
  throw new ModelError(
    path,
    `property ${quote(property.name)} needs an initial state, and ${owner} has none${remedy}`,
  );
}

/**
 * A mistyped secret can never occur and would pass as opaque, so every name must be known. In a plant of
 * components, the result has its conditions qualified.
 */
export function checkedProperty(model: Model, property: Property, path: Path): Property {
  const qualified = new Map<Condition, Condition>();
  const checkStates = (items: readonly Condition[], place: () => Path) => {
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      if (typeof item === "string" && stateId(model, item) >= 0) continue;
      const here = [...path, ...place(), at];
      if (hasComponents(model)) qualified.set(item, qualify(model, item, here));
      else if (typeof item === "string") throw unknownName(here, "state", item, allStateNames(model));
      else throw new ModelError(here, "expected a name, since the model has no components");
    }
  };
  const given: PlantProperty = property;
  checkComponents(model, reachableInOf(given), [...path, "reachableIn"]);
  for (const side of SIDES) {
    if (given.kind === "language") {
      const behaviour = given[side];
      if (behaviour) checkBehaviour(model, behaviour, [...path, side]);
    } else if (given.kind === "initial-final") {
      given[side]?.forEach((item, at) => {
        if (!isProduct(item)) checkStates(item, () => [side, at]);
        else for (const end of ["from", "to"] as const) checkStates(item[end], () => [side, at, end]);
      });
    } else checkStates(given[side] ?? [], () => [side]);
  }
  return qualified.size === 0
    ? property
    : renameInProperty(property, (item) => qualified.get(item) ?? item, keep);
}

function checkBehaviour(model: Model, behaviour: Behaviour, path: Path): void {
  behaviour.transitions.forEach(([, event], at) => {
    if (eventId(model, event) >= 0) return;
    throw unknownName([...path, "transitions", at, 1], "event", event, allEventNames(model));
  });
  const states = new Set(behaviourStates(behaviour));
  for (const key of ["initial", "marked"] as const) {
    behaviour[key].forEach((state, at) => {
      if (!states.has(state)) throw unknownName([...path, key, at], "state", state, states);
    });
  }
  if (behaviour.initial.length === 0) throw new ModelError([...path, "initial"], "name at least one state");
}
