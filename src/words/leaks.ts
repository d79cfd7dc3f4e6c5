/** The words for what a leak tells the attacker. */
import {
  clausesIn,
  componentsOf,
  counted,
  ENDS,
  hasSteps,
  type Model,
  type PlantProperty,
  pairsStartInitial,
  recordAt,
  secretConditions,
  secretOf,
  stateId,
  type Variant,
} from "../model/index.ts";
import type { Witness } from "../question/index.ts";
import { componentNamesOf, partTexts } from "./conditions.ts";
import { firstOf, namesPhrase, type Phrase, say } from "./phrases.ts";

/** For each notion, what is known if the secret is, and what is known in any case. */
const CLAIMS: Record<ReturnType<typeof kindOrVariant>, [secret: string, ruledOut?: string]> = {
  "current-state": ["the plant is in a secret state"],
  "initial-state": ["the plant started in a secret state"],
  "initial-final": ["start and end are a secret pair"],
  language: ["the behaviour is secret"],
  "separate-type2": [
    "the plant has been in a secret state",
    "for some step, no run fits that visited a nonsecret state then",
  ],
  "separate-type1": [
    "the plant has passed through a secret state",
    "for some step, no run fits that kept to nonsecret states then",
  ],
  "joint-type2": [
    "the plant has been in a secret state, though perhaps not when",
    "no run fits that visited a nonsecret state at every step that counts",
  ],
  "joint-type1": [
    "the plant has passed through a secret state, though perhaps not when",
    "no run fits that kept to nonsecret states at every step that counts",
  ],
};

/** The variant of a step property, and the kind of any other. */
export function kindOrVariant(
  property: PlantProperty,
): Exclude<PlantProperty["kind"], `${string}-step`> | Variant {
  return hasSteps(property) ? (property.variant ?? "separate-type2") : property.kind;
}

/**
 * Whether a run that is not nonsecret is secret. Some may be neither if the nonsecret side is given, or if a secret
 * pair starts in a state that is not initial.
 */
export function hasNoNeutralRun(model: Model, property: PlantProperty): boolean {
  if (property.nonsecret) return false;
  if (property.kind !== "initial-final") return true;
  // Tied starts are known to be initial only if all that a pair may start in is.
  if (model.starts) return pairsStartInitial(model, property);
  const components = componentsOf(model);
  return secretConditions(property, "from").every((start) => {
    const clauses = clausesIn(model, start);
    if (property.reachableIn?.some((name) => !clauses.has(name))) return false;
    return [...clauses].every(([name, states]) => {
      const own = components[model.componentIndex.get(name) ?? 0].model;
      return states.every((state) => recordAt(own.states, stateId(own, state))?.initial);
    });
  });
}

/** Whether a leak tells the attacker the secret itself: for a step property, with its step and for all of that step. */
export const leaksWholeSecret = (model: Model, property: PlantProperty): boolean =>
  hasNoNeutralRun(model, property) && !/^joint|type1$/.test(kindOrVariant(property));

/** The words that follow "the attacker knows", once the property is exposed. */
export function describeKnowledge(model: Model, property: PlantProperty): string {
  const [secret, ruledOut = "no nonsecret run fits"] = CLAIMS[kindOrVariant(property)];
  return hasNoNeutralRun(model, property) ? `that ${secret}` : `only that ${ruledOut}`;
}

/** The words that follow "the attacker can never be sure". */
export const describeDoubt = (property: PlantProperty): string =>
  `that ${CLAIMS[kindOrVariant(property)][0].replace(/, though.*/, "")}`;

/** The states that make a leaking run secret: a pair, one state, or for a language none. */
export function secretStatesOf({ kind }: PlantProperty, { from, to, exposed }: Witness): string[] {
  if (kind === "language") return [];
  return kind === "initial-final" ? [from, to] : [kind === "initial-state" ? from : (exposed?.state ?? to)];
}

/**
 * What follows "the attacker knows": that, and the secret of this run as an example of it. A plant's state is told by
 * the components that make it secret. A model that is a composition does not know their names, so they may be given.
 */
export function leakPhrase(
  model: Model,
  property: PlantProperty,
  witness: Witness,
  components = componentNamesOf(model),
): Phrase {
  const known = [describeKnowledge(model, property)];
  const states = secretStatesOf(property, witness).map((state, at) => {
    if (components.length === 0) return say`${state}`;
    const reason = secretOf(model, property, ENDS[at]).reasonFor(state)?.filter(Boolean) ?? [];
    const parts = partTexts(
      state,
      components,
      (_, own) => reason.length === 0 || reason.includes(components[own]),
    );
    return namesPhrase(firstOf(parts, 12));
  });
  if (states.length === 0) return known;
  const lead = hasNoNeutralRun(model, property)
    ? ""
    : `the secret ${states.length > 1 ? "pair" : "state"} is `;
  const example = say`${known}; in this run ${[lead]}${states.reduce((from, to) => say`${from} and ${to}`)}`;
  const ago = witness.exposed?.stepsAgo;
  if (ago === undefined) return example;
  return say`${example}, ${[ago === 0 ? "with nothing observed since" : `${counted(ago, "observed event")} ago`]}`;
}
