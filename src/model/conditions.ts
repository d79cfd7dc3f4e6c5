/** In a plant of components, a property speaks of conditions wherever that of a flat model names states. */
import type { Condition, Name } from "./document.ts";
import { ModelError, nearestName, type Path, quote, unknownName } from "./errors.ts";
import { allStateNames, componentNamed, type Model, stateId } from "./model.ts";
import { ascending } from "./sorted.ts";

/** The states that a condition allows, for the components that it mentions. */
export type Clauses = ReadonlyMap<string, readonly string[]>;

/** Clauses in numbers: ascending ids of states, by the index of their component. */
export type Cube = ReadonlyMap<number, readonly number[]>;

type Components = Pick<Model, "components" | "componentIndex">;

/** Stands for every state, unless a state has this name. */
const EVERY_STATE = "*";

/** A state of the plant: its components' states, in their order. */
export const joinStates = (parts: readonly string[]): string => parts.map(escapeState).join("|");

export const escapeState = (part: string): string => part.replace(/[|\\]/g, "\\$&");

export const splitState = (name: string): string[] =>
  [...`${name}|`.matchAll(/((?:[^|\\]|\\.)*)\|/gsy)].map(([, part]) => part.replace(/\\(.)/gs, "$1"));

/** Reads `robot=room3`, `cat=r1&mouse=r1`, `r1|r1`, `*`, and a state that only one component has. */
export function parseCondition(plant: Components, text: string): Clauses | undefined {
  const qualified = conjunction(plant, [text]) ?? conjunction(plant, text.split("&").map(trimmed));
  if (qualified) return qualified;
  const { components } = plant;
  const parts = splitState(text);
  if (
    parts.length === components.length &&
    parts.every((part, at) => stateId(components[at].model, part) >= 0)
  )
    return new Map(parts.map((part, at) => [components[at].name, [part]]));
  const owners = ownersOf(plant, text);
  if (owners.length === 1) return new Map([[owners[0], [text]]]);
  return text === EVERY_STATE && owners.length === 0 ? new Map() : undefined;
}

const trimmed = (text: string) => text.trim();

const ownersOf = ({ components }: Components, state: string): string[] =>
  components.filter(({ model }) => stateId(model, state) >= 0).map(({ name }) => name);

function conjunction(plant: Components, parts: string[]): Clauses | undefined {
  const clauses = new Map<string, string[]>();
  for (const part of parts) {
    const clause = assignment(plant, part);
    if (!clause || clauses.has(clause.component)) return undefined;
    clauses.set(clause.component, [clause.state]);
  }
  return clauses;
}

/** Either name may itself hold an equals sign. */
function assignment(plant: Components, text: string) {
  for (let at = text.indexOf("="); at >= 0; at = text.indexOf("=", at + 1)) {
    const [component, state] = [text.slice(0, at), text.slice(at + 1)];
    const model = componentNamed(plant, component)?.model;
    if (model && stateId(model, state) >= 0) return { component, state };
  }
  return undefined;
}

/** Why `parseCondition` gave nothing. */
export function explainCondition(plant: Components, text: string): string {
  const owners = ownersOf(plant, text);
  if (owners.length > 1) {
    const choices = owners.slice(0, 3).map((name) => quote(`${name}=${text}`));
    return `several components have a state ${quote(text)}; say which, as in ${choices.join(" or ")}`;
  }
  const parts = text.split("&").map(trimmed);
  const unknown = parts.length > 1 ? parts.find((part) => !assignment(plant, part)) : text;
  if (unknown === undefined) return `${quote(text)} mentions a component twice`;
  const spellings = new Map<string, string>();
  for (const { name, model } of plant.components) {
    for (const state of allStateNames(model)) {
      spellings.set(unknown.includes("=") ? `${name}=${state}` : state, `${name}=${state}`);
    }
  }
  const nearest = spellings.get(nearestName(unknown, spellings.keys()) ?? "");
  const offer = nearest === undefined ? "the model has no state" : `did you mean ${quote(nearest)}?`;
  return `unknown state ${quote(unknown)}; ${offer}`;
}

/**
 * The form in which a model keeps a condition: it names its components, so no later edit changes how it reads.
 * Throws if a name is unknown, because a mistyped secret can never occur and would pass as opaque.
 */
export function qualify(plant: Components, condition: Condition, path: Path): Condition {
  if (typeof condition === "string") {
    const clauses = parseCondition(plant, condition);
    if (clauses) return spell(clauses);
    throw new ModelError(path, explainCondition(plant, condition));
  }
  for (const [name, states] of clausesOf(condition)) {
    const model = componentNamed(plant, name)?.model;
    if (!model) throw unknownName(path, "component", name, plant.componentIndex.keys());
    const unknown = states.find((state) => stateId(model, state) < 0);
    if (unknown !== undefined) throw unknownName([...path, name], "state", unknown, allStateNames(model));
  }
  return condition;
}

/** Of a qualified condition. */
export function clausesOf(condition: Condition): Clauses {
  if (typeof condition !== "string") {
    return new Map(Object.entries(condition).map(([name, states]) => [name, [states].flat()]));
  }
  const parts = condition.split("&").map((part) => part.split("="));
  return new Map(parts.map(([name, ...state]) => [name, [state.join("=")]]));
}

/** Of a qualified condition of this plant. */
export function cubeOf(plant: Components, condition: Condition): Cube {
  const cube = new Map<number, number[]>();
  for (const [name, states] of clausesOf(condition)) {
    const at = plant.componentIndex.get(name) as number;
    cube.set(at, ascending(states.map((state) => plant.components[at].model.stateNames.find(state))));
  }
  return cube;
}

const isSimple = (name: string) => name !== "" && name === name.trim() && !/[=&]/.test(name);

/** As text where that has one reading, otherwise as an object. */
export function spell(clauses: Clauses, preferText = true): Condition {
  const entries = [...clauses];
  const simple = entries.every(
    ([name, states]) => states.length === 1 && isSimple(name) && isSimple(states[0]),
  );
  if (preferText && simple && entries.length > 0) {
    return entries.map(([name, [state]]) => `${name}=${state}`).join("&");
  }
  return Object.fromEntries(
    entries.map(([name, states]) => [name, states.length === 1 ? states[0] : states]),
  );
}

/** A copy that holds strings only. */
export function normalizeCondition(condition: Name | Condition<Name>): Condition {
  if (typeof condition !== "object") return String(condition);
  return Object.fromEntries(
    Object.entries(condition).map(([name, states]) => [
      name,
      Array.isArray(states) ? states.map(String) : String(states),
    ]),
  );
}

/** A qualified condition with one component's states renamed or dropped; undefined if that leaves it none. */
export function renameInCondition(
  condition: Condition,
  rename: (state: string, component: string) => string | undefined,
): Condition | undefined {
  const clauses = new Map<string, string[]>();
  let changed = false;
  for (const [component, states] of clausesOf(condition)) {
    const renamed = states.flatMap((state) => rename(state, component) ?? []);
    if (renamed.length === 0 && states.length > 0) return undefined;
    changed ||= states.some((state, at) => state !== renamed[at]);
    clauses.set(component, renamed);
  }
  return changed ? spell(clauses, typeof condition === "string") : condition;
}
