/** A belief in the model's names. */

import { exactCount } from "../components/census.ts";
import { ENDS, type Model, type PlantProperty, secretOf } from "../model/index.ts";
import type { Task } from "../work/index.ts";
import type { Attacker, Belief } from "./attacker.ts";
import { digest } from "./digest.ts";
import type { Backend, Estimate, Estimates } from "./estimates.ts";
import type { ObserverGraph, ObserverState, Suspicion, TrellisPair } from "./graph.ts";

/** Of a large set, this many states are named. */
const SOME = 10;

/** The start of one row of a trellis. */
export interface TrellisStart {
  readonly single: Estimate;
  readonly name: string;
}

export type Description = Omit<ObserverState, "expanded">;

export type StatesKnown = Pick<ObserverState, "estimate" | "size" | "parts">;

export function* statesKnown(states: Backend, set: Estimate, some: number): Task<StatesKnown> {
  const [{ size, names }, parts] = [yield* states.list(set, some), states.partsOf(set)];
  return { estimate: names, size: exactCount(size), ...(parts && { parts }) };
}

/** A plant's components, each with its states that the secrets mention. */
export function componentsWithSecrets(
  model: Model,
  properties: readonly PlantProperty[],
): NonNullable<ObserverGraph["components"]> {
  const secrets = properties.flatMap((property) => ENDS.map((end) => secretOf(model, property, end)));
  const secretIn = (name: string) => [
    ...new Set(secrets.flatMap((secret) => [...secret.statesOf(name).keys()])),
  ];
  return model.components.map(({ name }) => ({ name, secret: secretIn(name) }));
}

export function* describeBelief(
  attacker: Attacker,
  belief: Belief,
  starts?: readonly TrellisStart[],
): Task<Description> {
  const { states, properties, questions } = attacker;
  const pairs = starts && (yield* pairsOf(attacker, belief, starts));
  // Alone, such a property's knowledge follows from the estimate.
  const isOfPresent = properties.length === 1 && properties[0].kind === "current-state";
  // A trellis's pairs are all that it remembers, so its keys outlast a change of the secret.
  const past =
    pairs?.map(({ from, to }) => JSON.stringify([from, to])) ??
    (isOfPresent ? [] : belief.knowledge).flatMap((known, at) =>
      known.map((estimate, index) => `${at} ${index > 0} ${questions[at]?.digest(estimate)}`),
    );
  const suspicions = new Map<string, Suspicion>();
  for (const [at, all] of (yield* attacker.suspicions(belief)).entries()) {
    for (const { secret, nonsecret, age } of all) {
      const suspicion = {
        property: properties[at].name,
        secret: (yield* states.list(secret, SOME)).names,
        nonsecret: (yield* states.list(nonsecret, SOME)).names,
        ...(properties[at].kind === "k-step" && { stepsAgo: age }),
      };
      suspicions.set(JSON.stringify(suspicion), suspicion);
    }
  }
  return {
    key: digest([states.forward.digest(belief.estimate), `past ${digest(past)}`]),
    ...(yield* statesKnown(states, belief.estimate, SOME)),
    revealing: [...suspicions.values()].some(({ nonsecret }) => nonsecret.length === 0),
    suspicions: [...suspicions.values()],
    ...(pairs && { pairs }),
  };
}

function* pairsOf({ states, questions }: Attacker, { rows }: Belief, starts: readonly TrellisStart[]) {
  const pairs: TrellisPair[] = [];
  for (const [row, { single, name: from }] of starts.entries()) {
    if (rows[row].length === 0) continue;
    const ends = yield* states.compute(() => (questions[0] as Estimates).endsFrom(single, rows[row]));
    const secret = new Set((yield* states.list(ends.secret, SOME)).names);
    const nonsecret = new Set((yield* states.list(ends.nonsecret, SOME)).names);
    for (const to of (yield* states.list(rows[row], SOME)).names)
      pairs.push({ from, to, secret: secret.has(to), nonsecret: nonsecret.has(to) });
  }
  return pairs;
}

/** Roughly. The names of a flat model's states are shared, and those of a plant's are made for each set. */
export function bytesOf({ estimate, parts, suspicions, pairs = [] }: Description): number {
  const named = suspicions.reduce((sum, { secret, nonsecret }) => sum + secret.length + nonsecret.length, 0);
  const nameBytes = parts ? 24 + (estimate[0]?.length ?? 0) : 8;
  return nameBytes * (estimate.length + named + pairs.length) + 56 * pairs.length + 64 * (parts?.length ?? 0);
}
