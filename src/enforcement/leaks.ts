/** What enforcement asks of the verifier. */

import {
  freshName,
  joinStates,
  type Model,
  type ModelDocument,
  splitState,
  startsAreTied,
  toDocument,
} from "../model/index.ts";
import { Verifier } from "../verifier/verifier.ts";
import { easiestToLift, type Meter, OutOfBudget, type Task } from "../work/index.ts";
import type { Obstacle } from "./result.ts";

export type Leak = Obstacle & { property: string };

/** A shortest witness is worth this long a wait. */
const SHORTENING_MS = 100;

/** The leak of some property, or undefined if all are opaque. */
export function* findLeak(verifier: Verifier, meter: Meter): Task<Leak | undefined> {
  for (let sliceMs = 1; ; sliceMs *= 4) {
    yield;
    const timeMs = Math.min(sliceMs, SHORTENING_MS, meter.timeLeft);
    const verdicts = yield* verifier.settling({ timeMs, memoryMb: meter.memoryMb });
    const open = verdicts.filter(({ status }) => status !== "opaque");
    if (open.length === 0) return undefined;
    for (const { property, witness } of open) {
      if (!witness || (witness.shortest === false && timeMs === sliceMs)) continue;
      const { shortest: _, ...run } = witness;
      return { cause: "leak", property, ...run };
    }
    if (open.every(({ reason }) => reason === "memory"))
      throw new OutOfBudget("memory", easiestToLift(open)?.limit);
  }
}

/** Likewise for a model of its own. With `shortestWitness`, the observation is a shortest if that is quickly found. */
export const leakIn = (model: Model | ModelDocument, meter: Meter, shortestWitness = false) =>
  findLeak(new Verifier(model, { history: 0, shortestWitness }), meter);

/** A leak of the model that needs none of these events, if it has one. */
export function* leakWithout(model: Model, events: readonly string[], meter: Meter): Task<Leak | undefined> {
  const document = toDocument(model);
  if (!startsAreTied(model)) {
    const gone = new Set(events);
    for (const automaton of document.components ?? [document])
      automaton.transitions = automaton.transitions.filter(([, event]) => !gone.has(event));
    return yield* leakIn(document, meter, true);
  }
  // Without the transitions, runs could begin in fewer states. So one more component blocks the events.
  const blocker = { name: freshName("blocker", model.componentIndex), states: [""], events, initial: [""] };
  const leak = yield* leakIn(
    { ...document, components: [...(document.components ?? []), blocker] },
    meter,
    true,
  );
  const own = (state: string) => joinStates(splitState(state).slice(0, -1));
  return (
    leak && {
      ...leak,
      from: own(leak.from),
      to: own(leak.to),
      run: leak.run.map(([from, event, to]) => [own(from), event, own(to)]),
      ...(leak.exposed && { exposed: { ...leak.exposed, state: own(leak.exposed.state) } }),
    }
  );
}
