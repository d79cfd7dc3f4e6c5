import {
  asProduct,
  type Condition,
  type Cube,
  clausesOf,
  cubeOf,
  initialSet,
  type Model,
  type Product,
  SIDES,
  type StartSet,
  type StateProperty,
  startSet,
  startsAreTied,
} from "../model/index.ts";
import type { Focus, Network } from "./network.ts";
import { Ties } from "./ties.ts";

/** One member of the union that a side of a property is. */
interface Term {
  readonly item: Condition | Product<Condition>;
  readonly conditions: readonly Condition[];
  readonly mentions: readonly number[];
  readonly place: number;
}

/** The terms of one side, by the components that they mention. */
class Union {
  readonly terms: Term[];
  private readonly byComponent = new Map<number, Term[]>();
  private readonly general: Term[];

  constructor({ componentIndex }: Model, items: Term["item"][], ofPairs: boolean) {
    this.terms = items.map((item, place) => {
      const { from, to } = item as Product<Condition>;
      const conditions = ofPairs ? [...from, ...to] : [item as Condition];
      const names = new Set(conditions.flatMap((condition) => [...clausesOf(condition).keys()]));
      return {
        item,
        conditions,
        place,
        mentions: [...names].map((name) => componentIndex.get(name) as number),
      };
    });
    this.general = this.terms.filter(({ mentions }) => mentions.length === 0);
    for (const term of this.terms) {
      for (const component of term.mentions) {
        if (!this.byComponent.has(component)) this.byComponent.set(component, []);
        this.byComponent.get(component)?.push(term);
      }
    }
  }

  mentioning(component: number): readonly Term[] {
    return this.byComponent.get(component) ?? [];
  }

  within(focus: Focus): Term["item"][] {
    const near = new Set([...this.general, ...[...focus].flatMap((component) => this.mentioning(component))]);
    const inside = [...near].filter(({ mentions }) => mentions.every((component) => focus.has(component)));
    return inside.sort((one, other) => one.place - other.place).map(({ item }) => item);
  }
}

/**
 * A property of a plant, split into terms that can be proved apart. A focus is asked about the terms that mention
 * its components alone. If the nonsecret side is omitted, a twin that is found in one focus must not make another's
 * term true, so a focus must be *closed*: it holds all components of each secret term that it touches. It also holds
 * all components whose starts are tied to those of its own.
 */
export class Terms {
  /** Undefined if each component starts by itself. Ties depend on the events that this revision shares. */
  readonly ties: Ties | undefined;
  private readonly plant: Model;
  private readonly secret: Union;
  private readonly nonsecret: Union | undefined;

  constructor(
    network: Network,
    readonly property: StateProperty,
  ) {
    const { plant } = network;
    this.plant = plant;
    const unionOf = (side: "secret" | "nonsecret") => {
      if (property.kind !== "initial-final")
        return property[side] && new Union(plant, [...property[side]], false);
      const pairs = property[side]
        ?.map(asProduct)
        .flatMap(({ from, to }) => to.map((end) => ({ from, to: [end] })));
      return pairs && new Union(plant, pairs, true);
    };
    this.ties = startsAreTied(plant, [property]) ? new Ties(network, property) : undefined;
    this.secret = unionOf("secret") as Union;
    this.nonsecret = unionOf("nonsecret");
  }

  /** The least closed focuses such that each secret term lies within one. */
  seeds(): Focus[] {
    const seeds = new Map<string, Focus>();
    const covered = new Set<number>();
    for (const { mentions } of this.secret.terms) {
      if (!this.nonsecret && covered.has(mentions[0] ?? 0)) continue;
      const seed = this.closed(new Set(mentions.length > 0 ? mentions : [0]));
      seeds.set([...seed].sort().join(), seed);
      for (const component of seed) covered.add(component);
    }
    return [...seeds.values()];
  }

  closed(focus: Focus): Focus {
    const { ties, nonsecret } = this;
    if (nonsecret && !ties) return focus;
    const closed = new Set([...focus, ...(ties?.always ?? [])]);
    const terms = new Set<Term>();
    for (const component of closed) {
      ties?.extend(closed, component);
      for (const term of nonsecret ? [] : this.secret.mentioning(component)) {
        if (!terms.has(term)) for (const other of term.mentions) closed.add(other);
        terms.add(term);
      }
    }
    return closed;
  }

  /** The property with the terms that lie within a focus. */
  within(focus: Focus, nonsecretFocus = focus): StateProperty {
    const nonsecret = this.nonsecret?.within(nonsecretFocus);
    return {
      ...this.property,
      secret: this.secret.within(focus),
      ...(nonsecret && { nonsecret }),
    } as StateProperty;
  }

  /** The components that the terms of only one of the two mention; undefined if they differ in more than that. */
  differenceTo(other: Terms): number[] | undefined {
    const settingsOf = ({ property, nonsecret }: Terms) =>
      JSON.stringify({ ...property, secret: 0, nonsecret: !nonsecret });
    if (settingsOf(this) !== settingsOf(other)) return undefined;
    const [own, others] = [this.byMeaning(), other.byMeaning()];
    const changed = [...own, ...others].filter(([key]) => !own.has(key) || !others.has(key));
    const mentions = changed.map(([, term]) => term.mentions);
    return mentions.every(({ length }) => length > 0) ? mentions.flat() : undefined;
  }

  /** The keys are in ids, since renames can give a name to another state. */
  private byMeaning(): Map<string, Term> {
    const terms = new Map<string, Term>();
    for (const side of SIDES) {
      for (const term of this[side]?.terms ?? []) {
        const cubes = term.conditions.map((condition) => [...cubeOf(this.plant, condition)]);
        terms.set(side + JSON.stringify(cubes), term);
      }
    }
    return terms;
  }
}

/** Runs from one of its starts to a state that meets one of `to`. */
export interface CubeBlock extends StartSet {
  readonly to: readonly Cube[];
}

/** What the cubes say of these components. */
export const cubesWithin = (cubes: readonly Cube[], scope: Focus): Cube[] =>
  cubes.map((cube) => new Map([...cube].filter(([component]) => scope.has(component))));

/** What a block whose starts are not tied asks of these components. */
export function projected({ from, to }: CubeBlock, scope: Focus): CubeBlock {
  return { from: cubesWithin(from, scope), to: cubesWithin(to, scope) };
}

/** Every notion as initial-and-final-state opacity; a step notion asks the same of a past state. */
export interface CubeQuestion {
  readonly initial: StartSet;
  readonly secret: readonly CubeBlock[];
  /** If omitted, every other run from an initial state. */
  readonly nonsecret: readonly CubeBlock[] | undefined;
  /** Of a step notion: how many observed events ago the secret still counts. */
  readonly window: number | undefined;
}

/** No condition at all. */
export const ANY: Cube = new Map();

export function cubeQuestion(plant: Model, property: StateProperty): CubeQuestion {
  const cubes = (conditions: readonly Condition[]) => conditions.map((condition) => cubeOf(plant, condition));
  const initial = initialSet(plant);
  const blocks = (side: "secret" | "nonsecret"): CubeBlock[] | undefined => {
    if (property.kind === "initial-final") {
      return property[side]
        ?.map(asProduct)
        .map(({ from, to }) => ({ ...startSet(plant, from, property.reachableIn), to: cubes(to) }));
    }
    const states = property[side];
    if (!states) return undefined;
    if (property.kind === "initial-state") return [{ ...initialSet(plant, states), to: [ANY] }];
    return [{ ...initial, to: cubes(states) }];
  };
  const unbounded = property.kind === "infinite-step" ? Number.POSITIVE_INFINITY : undefined;
  return {
    initial,
    secret: blocks("secret") ?? [],
    nonsecret: blocks("nonsecret"),
    window: property.kind === "k-step" ? property.k : unbounded,
  };
}

/** Whether `cubeQuestion` is the property itself. For the other step variants it asks less, so only its leaks hold. */
export const isAskedExactly = (property: StateProperty): boolean =>
  !("variant" in property) || (property.variant ?? "separate-type2") === "separate-type2";
