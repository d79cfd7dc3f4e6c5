import { componentsOf, type Model, pairsStartInitial, startIds } from "../../model/index.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import type { Automaton } from "../automaton.ts";
import { confirmSafe, leakUnder } from "../loops/index.ts";
import { keepsEvent, type Reply, type Strategy } from "../loops/machines.ts";
import type { PublicVerdict } from "../result.ts";

/**
 * The verifier confirms that `inputs` has all the plant's observations, and that `safe` has only safe ones.
 * A walk then confirms that the strategy turns each word of the first into one of the second.
 */
export function* confirmObfuscator(
  model: Model,
  strategy: Strategy,
  inputs: Automaton,
  safe: Automaton,
  meter: Meter,
): Task<void> {
  yield* confirmSafe(model, safe, meter, inputs);
  /** For each state of the strategy, the pairs of states of the two automata that go with it. */
  const met = strategy.map(() => new Set<number>());
  const pending = [{ memory: 0, input: 0, shown: 0 }];
  for (let at = pending.pop(); at; at = pending.pop()) {
    yield;
    for (const [label, input] of inputs[at.input]) {
      const reply = strategy[at.memory].get(label);
      const shown = reply && follow(safe, at.shown, label, reply);
      if (!reply || shown === undefined) throw new Error("the obfuscator that was found is not safe");
      const pair = input * safe.length + shown;
      if (met[reply.next].has(pair)) continue;
      met[reply.next].add(pair);
      pending.push({ memory: reply.next, input, shown });
    }
  }
}

/** Where what is shown for a label leads. */
function follow(automaton: Automaton, start: number, label: number, reply: Reply): number | undefined {
  let state: number | undefined = start;
  for (const shown of reply.inserted) state = state === undefined ? undefined : automaton[state].get(shown);
  return state === undefined || reply.erased ? state : automaton[state].get(label);
}

/** Whether plant and obfuscator together are opaque. */
export function* publicVerdict(model: Model, strategy: Strategy, meter: Meter): Task<PublicVerdict> {
  function* verifying(): Task<PublicVerdict> {
    if (everyRunIsJudged(model) && (yield* isIdempotent(strategy))) return { status: "opaque" };
    const leak = yield* leakUnder(model, strategy, meter);
    return leak
      ? { status: "leaky", property: leak.property, observation: leak.observation }
      : { status: "opaque" };
  }
  const verdict = yield* meter.attempt(meter.spareMs, verifying());
  return verdict instanceof OutOfBudget ? { status: "unknown", ...verdict.shortfall } : verdict;
}

/** Whether each run is secret or nonsecret for every property, so that each safe observation has a nonsecret run. */
const everyRunIsJudged = (model: Model): boolean =>
  model.properties.every((property) => !property.nonsecret && pairsStartInitial(model, property)) &&
  componentsOf(model).every(
    (own) => startIds(model, model.properties, own).length === own.model.initialCount,
  );

/**
 * Whether it would show each of its own outputs unchanged. Then the nonsecret run that explains an output to
 * an attacker who does not know the obfuscator explains it to one who does.
 */
function* isIdempotent(strategy: Strategy): Task<boolean> {
  const unchanged = strategy.map((replies) => {
    const kept = [...replies].filter(([, reply]) => keepsEvent(reply));
    return new Map(kept.map(([label, { next }]) => [label, next]));
  });
  const pairs = new Set([0]);
  for (const pair of pairs) {
    yield 50 * pairs.size;
    for (const [label, reply] of strategy[Math.floor(pair / strategy.length)]) {
      const next = follow(unchanged, pair % strategy.length, label, reply);
      if (next === undefined) return false;
      pairs.add(reply.next * strategy.length + next);
    }
  }
  return true;
}
