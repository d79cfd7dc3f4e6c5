import type { Component, Composition, Condition } from "../../model/compose.ts";
import { allStateNames, nearestName, quote, stateId, stateIds, stateName } from "../../model/index.ts";

/** Stands for every state, unless a state has this name. */
const EVERY_STATE = "*";

/** Understands the ways to name states: `s3`, `robot=room3`, `cat=r1&mouse=r1`, `r1|r1` and `*`. */
export class Selector {
  constructor(readonly components: readonly Component[]) {}

  /** Undefined if the text names nothing. A bare name is looked up in the component `scope` first. */
  parse(text: string, scope?: number): Condition | undefined {
    const own = scope === undefined ? undefined : this.stateOf(scope, text);
    if (own) return own;
    const owners = this.owners(text);
    const whole = this.components.length > 1 ? this.productState(text) : undefined;
    if (whole) return whole;
    if (owners.length === 1) return this.stateOf(owners[0], text);
    if (text === EVERY_STATE && owners.length === 0) return new Map();
    return this.assignment(text) ?? this.conjunction(text);
  }

  /** Why `parse` gave nothing. */
  explain(text: string): string {
    const qualified = (at: number, state: string) => `${this.components[at].name}=${state}`;
    const owners = this.owners(text);
    if (owners.length > 1) {
      const choices = owners.slice(0, 3).map((at) => quote(qualified(at, text)));
      return `several components have a state ${quote(text)}; say which, as in ${choices.join(" or ")}`;
    }
    const bare = this.components.length === 1;
    const spellings = new Map<string, string>();
    this.components.forEach(({ model }, at) => {
      for (const state of allStateNames(model)) {
        if (bare || !text.includes("=")) spellings.set(state, bare ? state : qualified(at, state));
        else spellings.set(qualified(at, state), qualified(at, state));
      }
    });
    const nearest = spellings.get(nearestName(text, spellings.keys()) ?? "");
    const offer = nearest === undefined ? "the model has no state" : `did you mean ${quote(nearest)}?`;
    return `unknown state ${quote(text)}; ${offer}`;
  }

  private owners(state: string): number[] {
    return this.components.flatMap(({ model }, at) => (stateId(model, state) >= 0 ? [at] : []));
  }

  private stateOf(component: number, state: string): Condition | undefined {
    const id = stateId(this.components[component].model, state);
    return id < 0 ? undefined : new Map([[component, id]]);
  }

  private productState(text: string): Condition | undefined {
    const parts = [...`${text}|`.matchAll(/((?:[^|\\]|\\.)*)\|/gsy)];
    if (parts.length !== this.components.length) return undefined;
    const ids = parts.map(([, part], at) =>
      stateId(this.components[at].model, part.replace(/\\(.)/gs, "$1")),
    );
    return ids.includes(-1) ? undefined : new Map(ids.entries());
  }

  private assignment(text: string): Condition | undefined {
    for (const [at, { name }] of this.components.entries()) {
      const found = text.startsWith(`${name}=`) && this.stateOf(at, text.slice(name.length + 1));
      if (found) return found;
    }
    return undefined;
  }

  private conjunction(text: string): Condition | undefined {
    const all = new Map<number, number>();
    for (const part of text.split("&")) {
      const [entry] = this.assignment(part.trim()) ?? [];
      if (!entry || all.has(entry[0])) return undefined;
      all.set(...entry);
    }
    return all;
  }
}

/** Gives the names of the model's states that meet a condition. */
export type Matcher = (condition: Condition) => string[];

export const plainMatcher =
  ({ model }: Component): Matcher =>
  (condition) =>
    (condition.size === 0 ? stateIds(model) : [...condition.values()]).map((id) => stateName(model, id));

export function productMatcher({ states }: Composition, names: readonly string[]): Matcher {
  const indexes = new Map<number, number[][]>();
  const holding = (component: number, state: number): number[] => {
    let index = indexes.get(component);
    if (!index) {
      index = [];
      for (let id = 0; id < states.size; id++) {
        const own = states.get(id, component);
        index[own] ??= [];
        index[own].push(id);
      }
      indexes.set(component, index);
    }
    return index[state] ?? [];
  };
  return (condition) => {
    if (condition.size === 0) return [...names];
    const parts = [...condition];
    return parts
      .map(([component, state]) => holding(component, state))
      .reduce((fewest, ids) => (ids.length < fewest.length ? ids : fewest))
      .filter((id) => parts.every(([component, state]) => states.get(id, component) === state))
      .map((id) => names[id]);
  };
}
