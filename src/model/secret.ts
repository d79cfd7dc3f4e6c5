/** The one view of a secret. A flat model is read as a plant of one component, whose name is empty. */

import {
  type Clauses,
  clausesOf,
  explainCondition,
  parseCondition,
  spell,
  splitState,
} from "./conditions.ts";
import type { Condition, PlantProperty } from "./document.ts";
import { unknownName } from "./errors.ts";
import { allStateNames, componentsOf, hasComponents, initialIds, type Model, stateId } from "./model.ts";
import { secretConditions, startConditions } from "./properties.ts";
import { ascending } from "./sorted.ts";

/** Of a pair, its start or its end. Any other secret is the same at both. */
export const ENDS = ["from", "to"] as const;
export type End = (typeof ENDS)[number];

/** By component, its part of a state of the whole. */
export const partsOfState = (model: Model, state: string): string[] =>
  hasComponents(model) ? splitState(state) : [state];

/** A state or a qualified condition of the model, as clauses. */
export const clausesIn = (model: Model, condition: Condition): Clauses =>
  hasComponents(model) ? clausesOf(condition) : new Map([["", [String(condition)]]]);

/** The reverse: conditions that say together what the clauses do. */
export const conditionsFor = (model: Model, clauses: Clauses): Condition[] =>
  hasComponents(model) ? [spell(clauses)] : [...(clauses.get("") ?? allStateNames(model))];

/** What the secret of one property says of one end of a run. */
export class Secret {
  /** By component and state: whether that state is secret by itself, or only with those of other components. */
  private readonly byComponent = new Map<string, Map<string, "whole" | "part">>();
  /** The conditions that do not speak of just one component. */
  readonly compounds: Clauses[] = [];

  constructor(
    private readonly model: Model,
    conditions: readonly Condition[],
  ) {
    for (const condition of conditions) {
      const clauses = clausesIn(model, condition);
      if (clauses.size !== 1) this.compounds.push(clauses);
      for (const [component, states] of clauses) {
        const own = this.byComponent.get(component) ?? new Map<string, "whole" | "part">();
        this.byComponent.set(component, own);
        for (const state of states)
          if (own.get(state) !== "whole") own.set(state, clauses.size > 1 ? "part" : "whole");
      }
    }
  }

  statesOf(component = ""): ReadonlyMap<string, "whole" | "part"> {
    return this.byComponent.get(component) ?? new Map();
  }

  /** The components whose parts make a state of the whole secret; undefined if it is not. */
  reasonFor(state: string): string[] | undefined {
    const parts = partsOfState(this.model, state);
    const partOf = (component: string) => parts[this.model.componentIndex.get(component) ?? 0];
    for (const [component, own] of this.byComponent)
      if (own.get(partOf(component)) === "whole") return [component];
    const met = this.compounds.find((clauses) =>
      [...clauses].every(([name, own]) => own.includes(partOf(name))),
    );
    return met && [...met.keys()];
  }

  has(state: string): boolean {
    return this.reasonFor(state) !== undefined;
  }
}

/** Kept, so that a thousand components need not each read a thousand conditions. */
const secrets = new WeakMap<
  PlantProperty,
  { components: Model["componentIndex"] } & Partial<Record<End, Secret>>
>();

export function secretOf(model: Model, property: PlantProperty | undefined, end: End): Secret {
  if (!property) return new Secret(model, []);
  let kept = secrets.get(property);
  if (kept?.components !== model.componentIndex) kept = { components: model.componentIndex };
  secrets.set(property, kept);
  kept[end] ??= new Secret(model, secretConditions(property, end));
  return kept[end];
}

/** Where the runs of one automaton of the model may begin: in its initial states, and where a pair lets it start. */
export function startIds(
  model: Model,
  properties: readonly PlantProperty[],
  component = componentsOf(model)[0],
): number[] {
  const named = properties
    .flatMap(startConditions)
    .flatMap((start) => clausesIn(model, start).get(component.name) ?? []);
  const own = component.model;
  return ascending([...initialIds(own), ...named.map((name) => own.stateNames.find(name))]);
}

/** A state or a condition as a user types it; undefined if it names none. */
export function typedCondition(model: Model, text: string): Clauses | undefined {
  if (hasComponents(model)) return parseCondition(model, text);
  return stateId(model, text) < 0 ? undefined : clausesIn(model, text);
}

/** Why `typedCondition` gave nothing. */
export const explainTyped = (model: Model, text: string): string =>
  hasComponents(model)
    ? explainCondition(model, text)
    : unknownName([], "state", text, allStateNames(model)).reason;
