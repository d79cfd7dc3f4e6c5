import { hasComponents, initialIds, type Model, type Property } from "../model/index.ts";
import { ascending } from "../model/sorted.ts";
import { languageQuestion } from "./language.ts";
import { otherPairBlocks, pairBlocks } from "./pairs.ts";
import { PLAIN, type Question } from "./question.ts";
import { allBut, holdsState, only } from "./regions.ts";
import { stepQuestion } from "./steps.ts";

/**
 * The question that a property of `model` stands for. It depends on the property and the initial states
 * alone, so it outlives edits to transitions, events and other states. May throw `OutOfBudget`.
 */
export function lower(model: Model, property: Property): Question {
  // Such a model has no states of its own, so every property would seem opaque.
  if (hasComponents(model)) throw new Error("a plant of components must be composed first");
  if (property.kind === "initial-final") {
    return {
      monitor: PLAIN,
      secret: pairBlocks(model, property.secret),
      nonsecret: property.nonsecret
        ? pairBlocks(model, property.nonsecret)
        : otherPairBlocks(model, property.secret),
    };
  }
  const initial = initialIds(model);
  if (property.kind === "language")
    return languageQuestion(model, initial, property.secret, property.nonsecret);

  const ids = (names: readonly string[]) => ascending(names.map((name) => model.stateNames.find(name)));
  const secret = only(ids(property.secret));
  const nonsecret = property.nonsecret ? only(ids(property.nonsecret)) : allBut(secret.states);
  if (property.kind === "k-step") return stepQuestion(initial, secret, nonsecret, property);
  if (property.kind === "infinite-step")
    return stepQuestion(initial, secret, nonsecret, { variant: property.variant });
  const [secretBlock, nonsecretBlock] = [secret, nonsecret].map((region) =>
    property.kind === "current-state"
      ? { from: only(initial), to: region }
      : { from: only(initial.filter((state) => holdsState(region, state))), to: allBut([]) },
  );
  return { monitor: PLAIN, secret: [secretBlock], nonsecret: [nonsecretBlock] };
}

/**
 * Like `lower`, but K-step opacity is infinite-step opacity with a horizon, so that the graph does not grow with K
 * (Balun and Masopust, 2022).
 */
export function lowerWithHorizon(model: Model, property: Property): Question {
  if (property.kind !== "k-step") return lower(model, property);
  return { ...lower(model, { ...property, kind: "infinite-step" }), horizon: property.k };
}

/** Whether a change of initial states can change the property's question. */
export const usesInitialStates = (property: Property): boolean =>
  property.kind !== "initial-final" || property.nonsecret === undefined;
