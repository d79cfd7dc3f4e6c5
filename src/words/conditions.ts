/** The words for secrets, and for the states of a plant. */

import {
  asProduct,
  type Condition,
  clausesOf,
  type Model,
  type PlantProperty,
  type Product,
  quote,
  type SecretItem,
  splitState,
} from "../model/index.ts";
import { firstOf, listed, type Show } from "./phrases.ts";

const NAMES_SHOWN = 6;

/** One text as it is, and several as a set. */
export const setText = (texts: readonly string[]): string =>
  texts.length === 1 ? texts[0] : `{${firstOf(texts, NAMES_SHOWN).join(", ")}}`;

export function conditionText(condition: Condition, show: Show): string {
  if (typeof condition === "string") return show(condition);
  const clauses = [...clausesOf(condition)].map(
    ([name, states]) => `${show(name)}=${setText(states.map((one) => show(one)))}`,
  );
  return clauses.join("&") || "*";
}

const conditionsText = (conditions: readonly Condition[], show: Show) =>
  setText(conditions.map((condition) => conditionText(condition, show)));

export function itemText({ kind }: Pick<PlantProperty, "kind">, item: SecretItem, show: Show): string {
  if (kind !== "initial-final") return conditionText(item as Condition, show);
  const { from, to } = asProduct(item as Product<Condition>);
  return `${conditionsText(from, show)} → ${conditionsText(to, show)}`;
}

/** A state, a condition or a pair, as a property of that kind lists it. */
export function describeSecret(item: SecretItem, isPair: boolean): string {
  const text = (condition: Condition) => conditionText(condition, String);
  if (!isPair) return quote(text(item as Condition));
  const { from, to } = asProduct(item as Product<Condition>);
  return `from ${listed(from.map(text), " or ")} to ${listed(to.map(text), " or ")}`;
}

/** Where the plant starts, if its components' initial states do not tell. */
export function startsText({ starts, components }: Model, show: Show): string | undefined {
  if (!starts) return undefined;
  const { from, reachableIn } = starts;
  const isUsual = from.every((condition) => clausesOf(condition).size === 0);
  const movers = reachableIn?.length === components.length ? "it" : "some of its components";
  const further = reachableIn ? `, or in any state that ${movers} can reach from there` : "";
  return `The plant starts in ${isUsual ? "its components' initial states" : conditionsText(from, show)}${further}.`;
}

export const notionOf = (property: PlantProperty): string =>
  property.kind === "k-step" ? `${property.k}-step` : property.kind;

/** Some parts of a plant's state, each as `component=state`. */
export const partTexts = (
  state: string,
  components: readonly string[],
  isWanted: (part: string, at: number) => boolean,
) => splitState(state).flatMap((part, at) => (isWanted(part, at) ? `${components[at]}=${part}` : []));

export const componentNamesOf = ({ components }: Model): string[] => components.map(({ name }) => name);
