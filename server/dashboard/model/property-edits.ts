import { splitList, splitPairs, type Vocabulary } from "../../../src/formats/secrets/lists.ts";
import {
  allStateNames,
  type Behaviour,
  type Condition,
  type Edit,
  explainTyped,
  freshName,
  type Model,
  type PlantProperty,
  type PropertyKind,
  type SecretItem,
  secretConditions,
  typedCondition,
} from "../../../src/model/index.ts";
import { label } from "../common/text.tsx";
import { type Automaton, changedMeanwhile, conditionOf, plantAutomata } from "./automata.ts";
import type { Change } from "./edit-queue.ts";

/** Reads a list as the command's `--secret` does, and throws if a name is unknown. */
export function parseEntries(
  model: Model,
  { kind }: PlantProperty,
  field: string,
  text: string,
): SecretItem[] {
  const isEvery = (name: unknown) => name === "*" && !typedCondition(model, name);
  const states: Vocabulary = {
    has: (name) => name === "*" || typedCondition(model, name) !== undefined,
    explain: (name) => explainTyped(model, name),
  };
  const spelledOut = (name: string) => (isEvery(name) ? allStateNames(model) : [name]);
  if (kind !== "initial-final") return splitList(field, text, states).flatMap(spelledOut);
  return (splitPairs(field, text.replace(/\s*(?:→|->)\s*/g, "->"), states) as SecretItem[]).map((pair) =>
    Array.isArray(pair) && pair.some(isEvery) ? { from: spelledOut(pair[0]), to: spelledOut(pair[1]) } : pair,
  );
}

/** The property that the user saw as `seen`, as a newer model has it. */
export function propertyIn<Seen extends PlantProperty>(model: Model, seen: Seen): Seen {
  const property = model.properties.find(({ name, kind }) => name === seen.name && kind === seen.kind);
  if (!property) throw changedMeanwhile(`The property ${label(seen.name)}`);
  return property as Seen;
}

/** The change that gives a property these keys, and keeps all others as they are by then. */
export const setting =
  <Seen extends PlantProperty>(seen: Seen, keys: (property: Seen, model: Model) => object): Change =>
  (model) => {
    const property = propertyIn(model, seen);
    return { op: "setProperty", property: { ...property, ...keys(property, model) } };
  };

export function refuseTaken(model: Model, name: string): void {
  if (model.properties.some((property) => property.name === name))
    throw new Error(`There is already a property named ${label(name)}.`);
}

export const EMPTY_BEHAVIOUR: Behaviour = { states: ["s0"], transitions: [], initial: ["s0"], marked: [] };

/** The property as another kind, with as much of its secret as that kind can hold. */
export function asKind(property: PlantProperty, kind: PropertyKind): PlantProperty {
  const { name } = property;
  if (kind === "language") return { name, kind, secret: EMPTY_BEHAVIOUR };
  if (kind === "initial-final") return { name, kind, secret: [] };
  const lists =
    property.kind === "language" || property.kind === "initial-final"
      ? { secret: [...new Set(secretConditions(property, kind === "initial-state" ? "from" : "to"))] }
      : { secret: property.secret, ...(property.nonsecret && { nonsecret: property.nonsecret }) };
  const variant = "variant" in property && { variant: property.variant };
  if (kind === "k-step") return { name, kind, k: 1, ...variant, ...lists };
  return kind === "infinite-step" ? { name, kind, ...variant, ...lists } : { name, kind, ...lists };
}

/** Puts a state into a property's secret or takes it out, if the secret is of states. Without a property it makes one. */
export function secretToggle(property: PlantProperty | undefined, automaton: Automaton, state: string) {
  if (automaton.role || property?.kind === "language" || property?.kind === "initial-final") return undefined;
  const item = conditionOf(automaton, state);
  return (on: boolean): Change => {
    if (property) return { op: on ? "addSecret" : "removeSecret", name: property.name, item };
    return (model) =>
      model.properties.some(({ name }) => name === FIRST_NAME)
        ? { op: "addSecret", name: FIRST_NAME, item }
        : newProperty(model, [item], FIRST_NAME).edits;
  };
}

const FIRST_NAME = "privacy";

/** A property needs a start, so an automaton that has none gets one. */
export function newProperty(
  model: Model,
  secret: Condition[] = [],
  name = freshName(FIRST_NAME, new Set(model.properties.map((property) => property.name))),
) {
  refuseTaken(model, name);
  const starts = plantAutomata(model).flatMap(({ model: own, batchOf }) => {
    const [state = "q0"] = own.initialCount > 0 ? [] : allStateNames(own);
    const start: Edit[] = [
      { op: "addState", state },
      { op: "setInitial", state, initial: true },
    ];
    return own.initialCount > 0 ? [] : batchOf(start);
  });
  const edits: Edit[] = [...starts, { op: "setProperty", property: { name, kind: "current-state", secret } }];
  return { name, edits };
}
