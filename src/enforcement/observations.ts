import { Attacker, type Estimate, ExplicitBackend, Explorer } from "../attacker/index.ts";
import {
  eventName,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  type Property,
  startIds,
} from "../model/index.ts";
import { labelOf, labelSeenAs, PLAIN, SILENT, toWitness, type Witness } from "../question/index.ts";
import { type Meter, OutOfBudget, type Task } from "../work/index.ts";
import type { Automaton } from "./automaton.ts";

/** The observations of a flat model, as an automaton over the labels of the one question. */
export interface Observations {
  /** A state that gives a secret away has no moves. */
  readonly automaton: Automaton;
  readonly exposed: readonly boolean[];
  /** The states that the plant may be in. */
  readonly estimates: readonly Estimate[];
}

/** By default for an attacker of all the model's properties. One of none gives the plant's plain observer. */
export function* observe(model: Model, meter: Meter, given?: Attacker): Task<Observations> {
  meter.stage = "exploring";
  const attacker = given ?? (yield* Attacker.of(model, model.properties, meter));
  if (attacker.questions.includes(undefined)) throw new OutOfBudget("memory", "complement");
  const explorer = new Explorer(attacker, meter, {
    simplifies: true,
    *note(belief) {
      const isExposed = (yield* attacker.exposures(belief)).includes(true);
      return { note: isExposed, isFinal: isExposed };
    },
  });
  yield* explorer.add(yield* attacker.start(startIds(model, model.properties)));
  yield* meter.holding(explorer, explorer.explore());
  const { nodes } = explorer;
  const estimates = nodes.map(({ belief }) => belief.estimate);
  return { automaton: nodes.map(({ next }) => next), exposed: nodes.map(({ note }) => note), estimates };
}

/** A shortest run that shows `word`, and ends in a state that `endsWell` accepts. There must be one. */
export function runShowing(model: Model, word: readonly number[], endsWell = (_: number) => true): Witness {
  const view = { model, monitor: PLAIN };
  const states = model.stateNames.size;
  const steps = new Map<number, { from: number; label: number } | undefined>();
  for (const start of startIds(model, model.properties)) steps.set(start, undefined);
  for (const from of steps.keys()) {
    const [shown, state] = [Math.floor(from / states), from % states];
    if (shown === word.length && endsWell(state)) {
      const path = { vertices: [state], labels: [] as number[] };
      for (let step = steps.get(from); step; step = steps.get(step.from)) {
        path.vertices.push(step.from % states);
        path.labels.push(step.label);
      }
      const forwards = { vertices: path.vertices.reverse(), labels: path.labels.reverse() };
      return toWitness(view, { name: "", kind: "current-state", secret: [] }, forwards);
    }
    for (const link of linksFrom(model, state)) {
      const label = labelOf(model, linkEvent(link));
      if (label !== SILENT && label !== word[shown]) continue;
      const next = (label === SILENT ? shown : shown + 1) * states + linkState(link);
      if (!steps.has(next)) steps.set(next, { from, label });
    }
  }
  throw new Error("no run shows the observation");
}

/**
 * The events that some run can do while it shows a prefix of the observation. Whether any other event is seen
 * has no bearing on what fits the observation.
 */
export function eventsNear(model: Model, property: Property, observation: readonly string[]): Set<string> {
  const states = new ExplicitBackend(model);
  const start = states.forward.close(startIds(model, [property]));
  const estimates = states.forward.along(
    start,
    observation.map((seen) => labelSeenAs(model, seen)),
  );
  return new Set(states.eventsFrom(states.union(estimates)).map((event) => eventName(model, event)));
}
