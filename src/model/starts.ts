/** Where the runs of a plant of components begin, when that is not each component's own affair. */
import { type Cube, clausesOf, cubeOf, normalizeCondition, qualify, spell } from "./conditions.ts";
import type { Condition, Name, PlantProperty, Property, Starts } from "./document.ts";
import { ModelError, type Path, unknownName } from "./errors.ts";
import { hasComponents, initialIds, initialNames, type Model } from "./model.ts";

/** What some components reach from the seeds while the others stand still, for one set of `movers` after another. */
export interface Reach {
  /** A component that a seed does not mention is in its own initial states. */
  readonly seeds: readonly Cube[];
  readonly movers: readonly ReadonlySet<number>[];
}

/**
 * The states of `among` that meet a cube of `from`. Without `among`, a component that a cube does not mention is in
 * its own initial states.
 */
export interface StartSet {
  readonly from: readonly Cube[];
  readonly among?: Reach;
}

/** The plant's initial states, and what the components in `reachableIn` reach from them. */
export function reachOf(plant: Model, reachableIn: readonly string[] = []): Reach {
  const { from, reachableIn: first = [] }: Starts = plant.starts ?? { from: [{}] };
  const stages = areSame(first, reachableIn) ? [first] : [first, reachableIn];
  return {
    seeds: from.map((condition) => cubeOf(plant, condition)),
    movers: stages
      .filter(({ length }) => length > 0)
      .map((names) => new Set(names.map((name) => plant.componentIndex.get(name) as number))),
  };
}

/** Fewer components are not enough: they may reach more, since the others no longer block them. */
function areSame(one: readonly string[], other: readonly string[]): boolean {
  const [left, right] = [new Set(one), new Set(other)];
  return left.size === right.size && one.every((name) => right.has(name));
}

/** Where pairs with these conditions at their start begin. With `starts`, that is among the initial states at least. */
export const startSet = (
  plant: Model,
  conditions: readonly Condition[],
  reachableIn: readonly string[] | undefined,
): StartSet => ({
  from: conditions.map((condition) => cubeOf(plant, condition)),
  ...((reachableIn || plant.starts) && { among: reachOf(plant, reachableIn) }),
});

/** The initial states that meet one of the conditions. */
export function initialSet(plant: Model, conditions: readonly Condition[] = [{}]): StartSet {
  if (plant.starts) return startSet(plant, conditions, []);
  const whileInitial = ([at, states]: [number, readonly number[]]) =>
    [at, initialIds(plant.components[at].model).filter((id) => states.includes(id))] as const;
  return { from: conditions.map((condition) => new Map([...cubeOf(plant, condition)].map(whileInitial))) };
}

export const reachableInOf = (property: PlantProperty): readonly string[] | undefined =>
  property.kind === "initial-final" ? property.reachableIn : undefined;

/** Whether the state that one component starts in may depend on those of the others. */
export const startsAreTied = (
  plant: Model,
  properties: readonly PlantProperty[] = plant.properties,
): boolean => plant.starts !== undefined || properties.some(reachableInOf);

/** For tied starts: whether the states that the property's pairs may start in are just the initial ones. */
export function pairsStartInitial({ starts }: Model, property: PlantProperty): boolean {
  const own = reachableInOf(property);
  return !own || areSame(starts?.reachableIn ?? [], own);
}

/** The initial states as starts of this property's pairs; undefined if no list of conditions says just those. */
export function initialConditions(plant: Model, property: PlantProperty): readonly Condition[] | undefined {
  if (pairsStartInitial(plant, property)) return [{}];
  const { from, reachableIn }: Starts = plant.starts ?? { from: [{}] };
  if (reachableIn) return undefined;
  const usual = plant.components.map(({ name, model }) => [name, initialNames(model)] as const);
  return from.map((condition) => spell(new Map([...usual, ...clausesOf(condition)])));
}

export const normalizeStarts = ({ from, reachableIn }: Starts<Name>): Starts => ({
  from: from.map(normalizeCondition),
  ...(reachableIn && { reachableIn: reachableIn.map(String) }),
});

export const sameStarts = (one: Starts | undefined, other: Starts | undefined): boolean =>
  one === other || JSON.stringify(one) === JSON.stringify(other);

/** A copy with its conditions qualified. Throws if a name is unknown. */
export function checkedStarts(plant: Model, given: Starts<Name>): Starts {
  if (!hasComponents(plant))
    throw new ModelError(["starts"], "the model has no components, so its states are listed in initial");
  const starts = normalizeStarts(given);
  checkComponents(plant, starts.reachableIn, ["starts", "reachableIn"]);
  return { ...starts, from: starts.from.map((item, at) => qualify(plant, item, ["starts", "from", at])) };
}

export function checkComponents({ componentIndex }: Model, names: readonly string[] = [], path: Path): void {
  names.forEach((name, at) => {
    if (componentIndex.size === 0)
      throw new ModelError(path, "reachableIn is for a plant of components, not for one automaton");
    if (!componentIndex.has(name)) throw unknownName([...path, at], "component", name, componentIndex.keys());
  });
}

/** The key `reachableIn` with other names. A name without a replacement goes, and so does an empty list. */
export function renameReachable(
  { reachableIn = [] }: { readonly reachableIn?: readonly Name[] },
  rename: (component: string) => string | undefined,
): { reachableIn?: string[] } {
  const names = reachableIn.flatMap((name) => rename(String(name)) ?? []);
  return names.length > 0 ? { reachableIn: names } : {};
}

/** The starts with their components renamed. What they say of a component that has no replacement is left out. */
export function renameInStarts(starts: Starts, rename: (component: string) => string | undefined): Starts {
  const renamed = (condition: Condition): Condition => {
    const clauses = [...clausesOf(condition)];
    if (clauses.every(([name]) => rename(name) === name)) return condition;
    const kept = clauses.filter(([name]) => rename(name) !== undefined);
    return spell(new Map(kept.map(([name, states]) => [rename(name) as string, states])));
  };
  return { from: starts.from.map(renamed), ...renameReachable(starts, rename) };
}

/** Some components as a plant with one property, starting as they do in the whole if nothing ties them to the rest. */
export function startingAlone(part: Model, { starts }: Model, property: PlantProperty): Model {
  const own = (name: string) => (part.componentIndex.has(name) ? name : undefined);
  // An empty list stays: then pairs start in the initial states.
  const reachableIn = reachableInOf(property)?.filter((name) => own(name) !== undefined);
  const properties = [{ ...property, ...(reachableIn && { reachableIn }) } as Property];
  return { ...part, starts: starts && renameInStarts(starts, own), properties };
}
