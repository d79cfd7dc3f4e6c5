import {
  allStateNames,
  asProduct,
  type Condition,
  clausesIn,
  componentsOf,
  conditionsFor,
  initialConditions,
  initialIds,
  type Model,
  type PlantProperty,
  type PropertyInput,
  partsOfState,
  startsAreTied,
  stateName,
} from "../../model/index.ts";
import type { Witness } from "../../question/index.ts";
import { type SecretItem, secretStatesOf } from "../../words/index.ts";
import { MAX_CONDITIONS, type Shortfall, shortfallOf, type Task } from "../../work/index.ts";
import type { Exposures } from "./repair.ts";
import type { Trials } from "./trials.ts";

type StateProperty = Exclude<PlantProperty, { kind: "language" }>;

/** A set of states for each component; for pairs, first those of the start and then those of the end. */
type Box = readonly ReadonlySet<string>[];

/**
 * Every secret of a property that can be exposed. Each leak names some, which are then taken off the secret while
 * the nonsecret side stays as it was, until the rest is opaque.
 */
export function* exposuresOf(trials: Trials, property: StateProperty, timeMs: number): Task<Exposures> {
  const deadline = performance.now() + timeMs;
  const { model } = trials.subject;
  const space = new Space(model, property);
  const items: readonly SecretItem[] = property.secret;
  const open = new Map(items.map((item) => [item, space.boxesOf(item)]));
  const nonsecret = property.nonsecret ?? space.allBut([...open.values()].flat(), deadline);
  const observations = new Map<SecretItem, string[]>();
  let shortfall: Shortfall = {};
  while (nonsecret && open.size > 0 && performance.now() < deadline) {
    const rest = { ...property, secret: [...open.keys()], nonsecret } as PropertyInput;
    yield;
    const timeLeft = Math.max(0, deadline - performance.now());
    const verdict = yield* trials.askOf(property.name, [{ op: "setProperty", property: rest }], timeLeft);
    const { status, witness } = verdict;
    if (status === "opaque") open.clear();
    if (status === "unknown") shortfall = shortfallOf(verdict);
    if (!witness) break;
    const point = space.pointOf(witness);
    const shown = [...open].filter(([, boxes]) =>
      boxes.some((box) => box.every((set, at) => set.has(point[at]))),
    );
    if (shown.length === 0) break;
    for (const [item] of shown) {
      observations.set(item, witness.observation);
      open.delete(item);
    }
  }
  const exposed = items.flatMap((secret) => {
    const observation = observations.get(secret);
    return observation ? [{ secret, observation }] : [];
  });
  if (open.size > 0 && performance.now() >= deadline) shortfall.reason ??= "time";
  else if (!nonsecret) shortfall = { reason: "memory", limit: "conditions" };
  return structuredClone({ property: property.name, exposed, undecided: [...open.keys()], ...shortfall });
}

/** The states, or pairs of states, that a property speaks of. A flat model has one component. */
class Space {
  private readonly everywhere: Box;
  /** Where a component is that the start of a pair does not mention. */
  private readonly atStart: Box;

  constructor(
    private readonly model: Model,
    private readonly property: StateProperty,
  ) {
    const parts = componentsOf(model).map((component) => component.model);
    this.everywhere = parts.map((part) => new Set(allStateNames(part)));
    this.atStart = startsAreTied(model, [property])
      ? this.everywhere
      : parts.map((part) => new Set(initialIds(part).map((state) => stateName(part, state))));
  }

  boxesOf(item: SecretItem): Box[] {
    if (this.property.kind !== "initial-final") return this.union([item as Condition], this.everywhere);
    const { from, to } = asProduct(item as Exclude<SecretItem, Condition>);
    const ends = this.union(to, this.everywhere);
    return this.union(from, this.atStart).flatMap((start) => ends.map((end) => [...start, ...end]));
  }

  /** What the witness shows to be secret. */
  pointOf(witness: Witness): string[] {
    return secretStatesOf(this.property, witness).flatMap((state) => partsOfState(this.model, state));
  }

  /** The nonsecret side that an omitted one stands for; undefined if it takes too many pieces, or too long. */
  allBut(secrets: readonly Box[], deadline: number): SecretItem[] | undefined {
    const hasPairs = this.property.kind === "initial-final";
    let boxes = hasPairs
      ? this.initial()?.map((start): Box => [...start, ...this.everywhere])
      : [this.everywhere];
    if (!boxes) return undefined;
    for (const secret of joined(secrets)) {
      boxes = boxes.flatMap((box) => subtract(box, secret));
      if (boxes.length > MAX_CONDITIONS || performance.now() >= deadline) return undefined;
    }
    const width = this.everywhere.length;
    return boxes.flatMap((box): SecretItem[] => {
      if (!hasPairs) return this.conditionsOf(box, this.everywhere);
      const from = this.conditionsOf(box.slice(0, width), this.atStart);
      return [{ from, to: this.conditionsOf(box.slice(width), this.everywhere) }];
    });
  }

  private initial(): Box[] | undefined {
    if (!startsAreTied(this.model, [this.property])) return [this.atStart];
    const conditions = initialConditions(this.model, this.property);
    return conditions && this.union(conditions, this.atStart);
  }

  private union(conditions: readonly Condition[], unmentioned: Box): Box[] {
    const boxes = conditions.map((condition) => {
      const clauses = clausesIn(this.model, condition);
      return componentsOf(this.model).map(({ name }, at) =>
        clauses.has(name) ? new Set(clauses.get(name)) : unmentioned[at],
      );
    });
    return joined(boxes);
  }

  private conditionsOf(box: Box, unmentioned: Box): Condition[] {
    // A flat model has no way to leave its states unmentioned.
    const isSaid = (at: number) => box[at] !== unmentioned[at] || box.length > this.model.components.length;
    const clauses = componentsOf(this.model).flatMap(({ name }, at) =>
      isSaid(at) ? [[name, [...box[at]]] as const] : [],
    );
    return conditionsFor(this.model, new Map(clauses));
  }
}

/** The states of one automaton are one box, however many they are. */
const joined = (boxes: readonly Box[]): Box[] =>
  boxes[0]?.length === 1 ? [[new Set(boxes.flatMap(([states]) => [...states]))]] : [...boxes];

/** Disjoint boxes that hold what `box` has beyond `hole`. */
function subtract(box: Box, hole: Box): Box[] {
  const common = box.map((set, at) =>
    set === hole[at] ? set : new Set([...hole[at]].filter((state) => set.has(state))),
  );
  if (common.some(({ size }) => size === 0)) return [box];
  const inside = common.map((set, at) => (set.size === box[at].size ? box[at] : set));
  return box.flatMap((set, at) => {
    if (inside[at] === set) return [];
    const outside = new Set([...set].filter((state) => !hole[at].has(state)));
    return [[...inside.slice(0, at), outside, ...box.slice(at + 1)]];
  });
}
