/** Runs in the background. */

import { ObserverExplorer, type ObserverGraph } from "../../../src/attacker/index.ts";
import { observerExcerpt } from "../../../src/figures/excerpt.ts";
import type { Model } from "../../../src/model/index.ts";
import { MAX_LISTED } from "../../../src/words/index.ts";

/** An observer of up to `WHOLE` estimates is shown whole. Of a larger one, the `FIRST` and those asked for. */
const WHOLE = 24;
const FIRST = 8;
const STRETCH = 5;

interface ExcerptRequest {
  property: string | undefined;
  /** For the observer of the proof, in place of the plant's. */
  restsOn: readonly string[] | undefined;
  /** The keys of the estimates whose successors the user asked for, in order. */
  opened: readonly string[];
  observation: readonly string[];
  step: number;
}

export interface Excerpt {
  graph: ObserverGraph;
  /** The estimates that the observation passes, the present one last. */
  path: number[];
  /** The number of observed events between the start and the first of `path`. */
  skipped: number;
}

/** An estimate of a hard plant can take seconds, and then fewer are shown. */
const LIMITS = { first: { timeMs: 3000 }, asked: { timeMs: 20_000 } };

let kept: { model: Model; about: string; explorer: ObserverExplorer; whole: boolean } | undefined;

export function observe(
  { property, restsOn, opened, observation, step }: ExcerptRequest,
  model: Model,
): Excerpt {
  const about = JSON.stringify([property, restsOn]);
  if (kept?.model !== model || kept.about !== about) {
    const explorer = new ObserverExplorer(model, { property, restsOn, maxStates: MAX_LISTED });
    explorer.follow([], LIMITS.asked);
    kept = {
      model,
      about,
      explorer,
      whole: explorer.explore({ maxEstimates: WHOLE, ...LIMITS.first }).graph().complete,
    };
  }
  const { explorer, whole } = kept;
  const passed = explorer.follow(observation, LIMITS.asked);
  for (const key of opened) explorer.expand(key, LIMITS.asked);
  const all = explorer.graph();

  // A long observation is shown a stretch at a time, so that a step seldom changes the picture.
  const ahead = STRETCH * Math.floor(Math.max(0, passed.length - 1 - step) / STRETCH);
  const end = Math.max(STRETCH, passed.length - ahead);
  const start = end > 2 * STRETCH ? end - STRETCH - 1 : 0;
  const first = [...all.states.keys()].slice(0, whole ? WHOLE : passed.length > FIRST ? 1 : FIRST);
  const keys = new Set(opened);
  const asked = all.transitions.flatMap(([from, , to]) => (keys.has(all.states[from].key) ? [from, to] : []));
  const shown = [...new Set([...first, ...passed.slice(start, end), ...asked])];
  const skipped = whole ? 0 : start;
  const path = passed.slice(skipped, step + 1).map((state) => shown.indexOf(state));
  return { graph: observerExcerpt(all, shown), path, skipped };
}
