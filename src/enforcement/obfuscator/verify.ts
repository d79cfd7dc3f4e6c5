import {
  type Model,
  type ModelDocument,
  type PropertyInput,
  startIds,
  stateIds,
  type Transition,
} from "../../model/index.ts";
import { tooLarge } from "../../product/state-space.ts";
import { forEachArc, PLAIN, SILENT } from "../../question/index.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import type { Automaton } from "../automaton.ts";
import { closedLoop, confirmSafe, type Reply } from "../closed-loop.ts";
import { confirmOpaque, leakIn } from "../leaks.ts";
import type { PublicVerdict } from "../result.ts";

/** For each state of an obfuscator, its reply to each label. */
export type Strategy = readonly ReadonlyMap<number, Reply>[];

export const shownFor = (label: number, { inserted, erased }: Reply): readonly number[] =>
  erased ? inserted : inserted.concat(label);

const FIRST_LOOP_STATES = 500;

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
  yield* confirmSafe(model, safe, meter);
  yield* confirmOpaque(inclusions(model, inputs, safe), meter);
  /** For each state of the strategy, the pairs of states of the two automata that go with it. */
  const met = strategy.map(() => new Set<number>());
  const pending = [{ memory: 0, input: 0, shown: 0 }];
  for (let at = pending.pop(); at; at = pending.pop()) {
    yield;
    for (const [label, input] of inputs[at.input]) {
      const reply = strategy[at.memory].get(label);
      const shown = reply && follow(safe, at.shown, shownFor(label, reply));
      if (!reply || shown === undefined) throw new Error("the obfuscator that was found is not safe");
      const pair = input * safe.length + shown;
      if (met[reply.next].has(pair)) continue;
      met[reply.next].add(pair);
      pending.push({ memory: reply.next, input, shown });
    }
  }
}

function follow(automaton: Automaton, start: number, word: readonly number[]): number | undefined {
  let state: number | undefined = start;
  for (const label of word) state = state === undefined ? undefined : automaton[state].get(label);
  return state;
}

/** Opaque exactly if the plant's observations include the words of `safe` and are among those of `inputs`. */
function inclusions(model: Model, inputs: Automaton, safe: Automaton): ModelDocument {
  const transitions: Transition<string | number>[] = [];
  forEachArc({ model, monitor: PLAIN }, (from, label, to) => transitions.push([from, label, to]));
  const plant = { from: startIds(model, model.properties), to: stateIds(model) };
  const [upper, lower] = [inputs, safe].map((automaton, index) => {
    const states = automaton.map((_, state) => `${index} ${state}`);
    automaton.forEach((moves, from) => {
      for (const [label, to] of moves) transitions.push([states[from], label, states[to]]);
    });
    return { from: [states[0]], to: states };
  });
  const properties: PropertyInput[] = [
    { name: "every observation has a reply", kind: "initial-final", secret: [plant], nonsecret: [upper] },
    {
      name: "the plant can do all that is shown",
      kind: "initial-final",
      secret: [lower],
      nonsecret: [plant],
    },
  ];
  const states = [...plant.to, ...upper.to, ...lower.to];
  return { states, events: [SILENT], transitions, unobservable: [SILENT], properties };
}

/**
 * Whether plant and obfuscator together are opaque. Most that are not leak early, so short outputs go first.
 * With `maxStates` of 0, only an idempotent obfuscator gets a verdict.
 */
export function* publicVerdict(
  model: Model,
  strategy: Strategy,
  maxStates: number,
  meter: Meter,
): Task<PublicVerdict> {
  const machine = (state: number, label: number) => strategy[state].get(label);
  function* verifying(): Task<PublicVerdict> {
    if (everyRunIsJudged(model) && (yield* isIdempotent(strategy))) return { status: "opaque" };
    for (let states = FIRST_LOOP_STATES; ; states *= 4) {
      const { document, depth } = yield* closedLoop(model, machine, Math.min(states, maxStates));
      const leak = yield* leakIn(document, meter, true);
      if (leak && leak.observation.length <= depth) {
        return { status: "leaky", property: leak.property, observation: leak.observation };
      }
      if (!Number.isFinite(depth)) return { status: "opaque" };
      if (maxStates === 0) return { status: "unknown" };
      if (states >= maxStates) throw tooLarge(maxStates, "states");
    }
  }
  const verdict = yield* meter.attempt(meter.spareMs, verifying());
  return verdict instanceof OutOfBudget ? { status: "unknown", ...verdict.shortfall } : verdict;
}

/** Whether each run is secret or nonsecret for every property, so that each safe observation has a nonsecret run. */
const everyRunIsJudged = (model: Model): boolean =>
  model.properties.every(({ nonsecret }) => !nonsecret) &&
  startIds(model, model.properties).length === model.initialCount;

/**
 * Whether it would show each of its own outputs unchanged. Then the nonsecret run that explains an output to
 * an attacker who does not know the obfuscator explains it to one who does.
 */
function* isIdempotent(strategy: Strategy): Task<boolean> {
  const unchanged = strategy.map((replies) => {
    const kept = [...replies].filter(([, { inserted, erased }]) => inserted.length === 0 && !erased);
    return new Map(kept.map(([label, { next }]) => [label, next]));
  });
  const pairs = new Set([0]);
  for (const pair of pairs) {
    yield 50 * pairs.size;
    for (const [label, reply] of strategy[Math.floor(pair / strategy.length)]) {
      const next = follow(unchanged, pair % strategy.length, shownFor(label, reply));
      if (next === undefined) return false;
      pairs.add(reply.next * strategy.length + next);
    }
  }
  return true;
}
