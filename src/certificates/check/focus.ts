/** The checker's own making of a focus, so that a fault in the verifier's cannot fool both. */

import {
  asProduct,
  type Condition,
  clausesOf,
  createModel,
  freshName,
  hasSteps,
  type Model,
  type Product,
  type StateProperty,
  seenName,
  startingAlone,
  withComponents,
} from "../../model/index.ts";
import { append } from "../../model/lists.ts";
import { flatDocument } from "../../product/flatten.ts";
import { finish } from "../../work/index.ts";
import type { Components } from "./components.ts";

/** A condition, or the pairs that end in one, with the components that it mentions. */
export interface Term {
  readonly item: Condition | Product<Condition>;
  readonly mentions: readonly number[];
}

const NOBODY = -1;

/** The members of the union that one side of a property is. */
export class Terms {
  readonly all: Term[];
  private readonly byComponent = new Map<number, Term[]>();

  constructor({ componentIndex }: Model, property: StateProperty, side: "secret" | "nonsecret") {
    const termOf = (item: Term["item"], conditions: readonly Condition[]): Term => {
      const names = new Set(conditions.flatMap((condition) => [...clausesOf(condition).keys()]));
      return { item, mentions: [...names].map((name) => componentIndex.get(name) as number) };
    };
    this.all =
      property.kind === "initial-final"
        ? (property[side] ?? [])
            .map(asProduct)
            .flatMap(({ from, to }) => to.map((end) => termOf({ from, to: [end] }, [...from, end])))
        : (property[side] ?? []).map((condition) => termOf(condition, [condition]));
    for (const term of this.all)
      for (const at of term.mentions.length > 0 ? term.mentions : [NOBODY])
        append(this.byComponent, at, term);
  }

  /** Those that mention one of these components, or none at all. */
  touching(members: readonly number[]): Term[] {
    return [...new Set([NOBODY, ...members].flatMap((at) => this.byComponent.get(at) ?? []))];
  }
}

/** Some components, watched by an attacker who also sees, under its own name, each event that they share with the rest. */
export class Focus {
  readonly events: string[];
  /** What that attacker sees of each event that is not hidden from it. */
  readonly seen = new Map<string, string>();
  /** With only the terms that mention no other component. */
  readonly property: StateProperty;
  private readonly inside: ReadonlySet<number>;

  /** `members` ascend. */
  constructor(
    readonly components: Components,
    readonly members: readonly number[],
    property: StateProperty,
    sides: readonly [secret: Terms, nonsecret: Terms],
  ) {
    this.inside = new Set(members);
    this.events = components.eventsOf(members);
    const shared = new Set(this.events.filter((event) => !this.holds(components.owners.get(event) ?? [])));
    const labels = this.events.map((event) =>
      shared.has(event) ? undefined : seenName(components.plant, event),
    );
    // No event of the focus's own may look like a shared one.
    const taken = new Set([...shared, ...labels]);
    const renamed = new Map<string, string>();
    this.events.forEach((event, at) => {
      const label = labels[at];
      if (label !== undefined && !renamed.has(label)) {
        renamed.set(label, shared.has(label) ? freshName(label, taken) : label);
        taken.add(renamed.get(label));
      }
      if (label !== undefined || shared.has(event))
        this.seen.set(event, label === undefined ? event : (renamed.get(label) as string));
    });
    const [secret, nonsecret] = sides.map((terms) =>
      terms.touching(members).flatMap(({ item, mentions }) => (this.holds(mentions) ? [item] : [])),
    );
    this.property = { ...property, secret, ...(property.nonsecret && { nonsecret }) } as StateProperty;
  }

  get isWhole(): boolean {
    return this.members.length === this.components.all.length;
  }

  holds(components: readonly number[]): boolean {
    return components.every((at) => this.inside.has(at));
  }

  /** Whether any start of its own goes with any start of the rest, so that a twin can be spliced in. */
  get startsAlone(): boolean {
    const { plant, owners } = this.components;
    const { starts } = plant;
    const { property } = this;
    const indexesOf = (names: Iterable<string> = []) =>
      [...names].map((name) => plant.componentIndex.get(name) as number);
    const isSplit = (some: readonly number[]) => !this.holds(some) && some.some((at) => this.inside.has(at));
    const choices = starts && starts.from.length > 1 ? starts.from : [];
    if (isSplit(choices.flatMap((start) => indexesOf(clausesOf(start).keys())))) return false;
    const [first, second] = [
      starts?.reachableIn,
      property.kind === "initial-final" ? property.reachableIn : [],
    ].map((names) => new Set(indexesOf(names)));
    const sharesWithRest = (moving: Set<number>) =>
      this.events.some((event) => isSplit((owners.get(event) ?? []).filter((at) => moving.has(at))));
    if (sharesWithRest(first) || sharesWithRest(second)) return false;
    // Omitted nonsecret pairs start in initial states, so the rest must not have left those.
    const isAllInitial = first.size === second.size && [...second].every((at) => first.has(at));
    return property.nonsecret !== undefined || isAllInitial || this.holds([...second]);
  }

  /** Its parallel composition, as its attacker sees it. May throw `OutOfBudget`. */
  flatModel(): Model {
    const { events, seen } = this;
    const { plant } = this.components;
    const labelled = createModel({
      events,
      unobservable: events.filter((event) => !seen.has(event)),
      observedAs: Object.fromEntries([...seen].filter(([event, label]) => event !== label)),
    });
    const cutsPeriods = [...seen.keys()].some((event) => seenName(plant, event) === undefined);
    const property = cutsPeriods ? forAllPeriods(this.property) : this.property;
    const own = withComponents(
      labelled,
      this.members.map((at) => plant.components[at]),
    );
    return createModel(finish(flatDocument(startingAlone(own, plant, property))));
  }
}

/**
 * A hidden event that is seen cuts a period of the plant in two. So K no longer counts the plant's periods, and a twin
 * that must be nonsecret for a whole one must be so for all of the focus's.
 */
function forAllPeriods(property: StateProperty): StateProperty {
  if (!hasSteps(property)) return property;
  const { name, secret, nonsecret, variant } = property;
  return {
    name,
    kind: "infinite-step",
    variant: variant === "separate-type1" ? "joint-type1" : variant,
    secret,
    nonsecret,
  };
}
