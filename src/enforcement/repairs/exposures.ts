import { entriesOf, everyEntry, itemsOf, subtract } from "../../model/entries.ts";
import {
  componentsOf,
  type Model,
  type PropertyInput,
  partsOfState,
  type SecretItem,
  type StateProperty,
} from "../../model/index.ts";
import { secretStatesOf } from "../../words/index.ts";
import { MAX_CONDITIONS, type Shortfall, shortfallOf, type Task } from "../../work/index.ts";
import type { Exposures } from "./repair.ts";
import type { Trials } from "./trials.ts";

/**
 * Every secret of a property that can be exposed. Each leak names some, which are then taken off the secret while
 * the nonsecret side stays as it was, until the rest is opaque.
 */
export function* exposuresOf(trials: Trials, property: StateProperty, timeMs: number): Task<Exposures> {
  const deadline = performance.now() + timeMs;
  const { model } = trials.subject;
  const components = componentsOf(model);

  const items: readonly SecretItem[] = property.secret;
  const open = new Map(items.map((item) => [item, entriesOf(model, property, [item])]));
  const nonsecret = property.nonsecret ?? (yield* allButSecret(model, property, deadline));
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
    const leaked = secretStatesOf(property, witness).map(
      (state) => new Map(partsOfState(model, state).map((part, at) => [components[at].name, [part]])),
    );
    const shown = [...open].filter(([, entries]) =>
      entries.some((entry) => subtract(model, property, leaked, entry).length === 0),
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

/** The nonsecret side that an omitted one stands for; undefined if it takes too many entries, or too long. */
function* allButSecret(
  model: Model,
  property: StateProperty,
  deadline: number,
): Task<SecretItem[] | undefined> {
  let entries = everyEntry(model, property);
  for (const secret of entriesOf(model, property, property.secret)) {
    yield;
    entries = entries?.flatMap((entry) => subtract(model, property, entry, secret));
    if (!entries || entries.length > MAX_CONDITIONS || performance.now() >= deadline) return undefined;
  }
  return entries?.flatMap((entry) => itemsOf(model, entry));
}
