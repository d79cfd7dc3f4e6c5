import type { Behaviour, Name, Pair, Product, Property, PropertyInput, Transition } from "./document.ts";
import type { CheckedEdit } from "./edit.ts";
import { ModelError, type Path, quote, unknownName } from "./errors.ts";
import { allEventNames, allStateNames, eventId, type Model, stateId } from "./model.ts";

export const isProduct = <N>(item: Pair<N> | Product<N>): item is Product<N> => !Array.isArray(item);

/** Gives a name's replacement, or undefined to drop it and whatever depends on it. */
export type Renaming = (name: string) => string | undefined;
export const keep: Renaming = (name) => name;

/** A copy of a property in which every name of the plant has passed through a renaming. */
export function renameInProperty(property: PropertyInput, state: Renaming, event: Renaming): Property {
  const name = String(property.name ?? property.kind);
  const sides = <In, Out>(given: { secret: In; nonsecret?: In }, copy: (side: In) => Out) => ({
    secret: copy(given.secret),
    ...(given.nonsecret !== undefined && { nonsecret: copy(given.nonsecret) }),
  });
  const states = (list: readonly Name[]) => list.map((item) => state(String(item))).filter(isPresent);
  const pairs = (list: readonly (Pair<Name> | Product<Name>)[]) =>
    list
      .map((item): Pair | Product | undefined => {
        if (isProduct(item)) return { from: states(item.from), to: states(item.to) };
        const from = state(String(item[0]));
        const to = state(String(item[1]));
        return from === undefined || to === undefined ? undefined : [from, to];
      })
      .filter(isPresent);

  if (property.kind === "initial-final") return { name, kind: property.kind, ...sides(property, pairs) };
  if (property.kind === "language") {
    return { name, kind: property.kind, ...sides(property, (side) => renameEvents(side, event)) };
  }
  const variant = "variant" in property && property.variant ? { variant: property.variant } : {};
  const body = { ...variant, ...sides(property, states) };
  return property.kind === "k-step"
    ? { name, kind: property.kind, k: property.k, ...body }
    : { name, kind: property.kind, ...body };
}

const isPresent = <T>(value: T | undefined): value is T => value !== undefined;

function renameEvents(behaviour: Behaviour<Name>, rename: Renaming): Behaviour {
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
    if (!next || !same(next, property)) edits.push({ op: "setProperty", property, index });
    unplaced.delete(property.name);
  });
  return edits;
}

export function checkInitialStates(model: Model, property: Property, path: Path): void {
  if (model.initialCount > 0 || (property.kind === "initial-final" && property.nonsecret)) return;
  const remedy = property.kind === "initial-final" ? "; name one, or list the nonsecret pairs" : "";
  throw new ModelError(
    path,
    `property ${quote(property.name)} needs an initial state, and the model has none${remedy}`,
  );
}

/** A mistyped secret can never occur and would pass as opaque, so every name must be known. */
export function checkPropertyNames(model: Model, property: Property, path: Path): void {
  const checkStates = (names: readonly string[], place: () => Path) => {
    for (let at = 0; at < names.length; at++) {
      if (stateId(model, names[at]) >= 0) continue;
      throw unknownName([...path, ...place(), at], "state", names[at], allStateNames(model));
    }
  };
  for (const side of ["secret", "nonsecret"] as const) {
    if (property.kind === "language") {
      const behaviour = property[side];
      if (behaviour) checkBehaviour(model, behaviour, [...path, side]);
    } else if (property.kind === "initial-final") {
      property[side]?.forEach((item, at) => {
        if (!isProduct(item)) checkStates(item, () => [side, at]);
        else for (const end of ["from", "to"] as const) checkStates(item[end], () => [side, at, end]);
      });
    } else checkStates(property[side] ?? [], () => [side]);
  }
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
