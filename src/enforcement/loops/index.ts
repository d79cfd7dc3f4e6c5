/** The verifier confirms what the games find, so that a fault in one cannot pass for a guarantee. */

import { hasComponents, type Model, type ModelDocument } from "../../model/index.ts";
import { MAX_NAMES } from "../../model/names.ts";
import { tooLarge } from "../../product/state-space.ts";
import type { Meter, Task } from "../../work/index.ts";
import type { Automaton } from "../automaton.ts";
import { type Leak, leakIn } from "../leaks.ts";
import * as flat from "./flat.ts";
import { allowing, following, type Strategy } from "./machines.ts";
import * as plant from "./plant.ts";

const FIRST_LOOP_STATES = 500;

const loopsOf = (model: Model) => (hasComponents(model) ? plant : flat);

export function* confirmOpaque(model: Model | ModelDocument, meter: Meter): Task<void> {
  meter.stage = "verifying";
  if (yield* leakIn(model, meter)) throw new Error("the verifier refutes the result that was found");
}

/**
 * That the model is opaque when it does only what `safe` allows. With `inputs`, also that its observations include
 * the words of `safe`, and are among those of `inputs`.
 */
export function* confirmSafe(model: Model, safe: Automaton, meter: Meter, inputs?: Automaton): Task<void> {
  meter.stage = "verifying";
  const { closedLoop, beside } = loopsOf(model);
  const loop = yield* closedLoop(model, allowing(safe), MAX_NAMES);
  if (Number.isFinite(loop.depth)) throw tooLarge(MAX_NAMES, "states");
  yield* confirmOpaque(loop.model, meter);
  const compared = inputs && beside(model, { safe, inputs });
  if (compared) yield* confirmOpaque(compared, meter);
}

/** A leak of the model and an obfuscator together. Most that have one leak early, so short outputs go first. */
export function* leakUnder(model: Model, strategy: Strategy, meter: Meter): Task<Leak | undefined> {
  for (let states = FIRST_LOOP_STATES; ; states *= 4) {
    const loop = yield* loopsOf(model).closedLoop(model, following(strategy), Math.min(states, MAX_NAMES));
    const leak = yield* leakIn(loop.model, meter, true);
    if (leak ? leak.observation.length <= loop.depth : !Number.isFinite(loop.depth)) return leak;
    if (states >= MAX_NAMES) throw tooLarge(MAX_NAMES, "states");
  }
}
