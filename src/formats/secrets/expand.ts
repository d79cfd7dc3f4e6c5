import type { Path } from "../../model/errors.ts";
import {
  type Behaviour,
  behaviourStates,
  type Condition,
  isProduct,
  mapSides,
  type Name,
  type Pair,
  type Product,
  type PropertyInput,
  type Secrets,
  type StateInput,
} from "../../model/index.ts";

/** Gives what stands in the document for the state or condition at `path`, or throws. */
export type Expander = (given: StateInput, path: Path, startsPair?: boolean) => Condition[];

/** The same property, with every state and event replaced by those it stands for. */
export function expandProperty(
  property: PropertyInput,
  path: Path,
  expand: Expander,
  casesOf: (event: string) => readonly string[],
): PropertyInput {
  const sides = <In, Out>(given: Secrets<In>, each: (side: In, path: Path) => Out) =>
    mapSides(given, (items, side) => each(items, [...path, side]));
  const states = (items: readonly StateInput[], place: Path, startsPair = false) => [
    ...new Set(items.flatMap((item, at) => expand(item, [...place, at], startsPair))),
  ];
  const pairs = (items: readonly (Pair<StateInput> | Product<StateInput>)[], place: Path) =>
    items.map((item, at): Pair<Condition> | Product<Condition> => {
      const [from, to] = isProduct(item)
        ? [states(item.from, [...place, at, "from"], true), states(item.to, [...place, at, "to"])]
        : item.map((given, end) => expand(given, [...place, at, end], end === 0));
      return from.length === 1 && to.length === 1 ? [from[0], to[0]] : { from, to };
    });
  const behaviour = (given: Behaviour<Name>) => ({
    ...given,
    // An event of a component that was left out stands for none, and its states must stay declared.
    ...(given.transitions.some(([, event]) => casesOf(String(event)).length === 0) && {
      states: behaviourStates(given),
    }),
    transitions: given.transitions.flatMap(([from, event, to]) =>
      casesOf(String(event)).map((name) => [from, name, to] as const),
    ),
  });
  if (property.kind === "language") return { ...property, ...sides(property, behaviour) };
  if (property.kind === "initial-final") return { ...property, ...sides(property, pairs) };
  return { ...property, ...sides(property, states) };
}
