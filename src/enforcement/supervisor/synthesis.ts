import { type Estimate, NOWHERE } from "../../attacker/index.ts";
import {
  allEventNames,
  eventFlags,
  eventId,
  type FullDocument,
  isControllable,
  type Model,
  seenName,
  type Transition,
} from "../../model/index.ts";
import { SILENT, seenLabels, seenText } from "../../question/index.ts";
import type { Meter, Task } from "../../work/index.ts";
import { type Automaton, merge, minimize, restrict, reversed, shortestWords } from "../automaton.ts";
import { eventsByLabel } from "../events.ts";
import { confirmSafe } from "../loops/index.ts";
import { type Observations, observe } from "../observations.ts";
import {
  type Disabling,
  type EnforceOptions,
  type Finding,
  type Obstacle,
  SUPERVISOR_START,
  type SupervisorResult,
} from "../result.ts";

type SupervisorOptions = Pick<EnforceOptions, "nonblocking" | "reduce">;

/** Events that look alike can be disabled only together, so one that is uncontrollable protects them all. */
function controllableLabels(model: Model): Set<number> {
  const controllable = [...eventsByLabel(model)].filter(
    ([label, events]) =>
      label !== SILENT && events.every((event) => isControllable(model, eventId(model, event))),
  );
  return new Set(controllable.map(([label]) => label));
}

/** The events that a supervisor can disable. */
export function disableableEvents(model: Model): string[] {
  const labels = controllableLabels(model);
  return [...eventsByLabel(model)].flatMap(([label, events]) => (labels.has(label) ? events : []));
}

/** The most permissive supervisor of a model in which uncontrollable events alone lead to no leak. */
export function* supervise(
  model: Model,
  options: SupervisorOptions,
  meter: Meter,
): Task<Finding<SupervisorResult>> {
  const observations = yield* observe(model, meter);
  meter.stage = "solving";
  const forbidden = new Forbidden(observations, controllableLabels(model));
  if (options.nonblocking)
    yield* meter.holding(observations.attacker.states, forbidBlocking(observations, forbidden));
  if (forbidden.has(0)) return { enforceable: false, obstacle: yield* blockingRun(observations, forbidden) };

  const { automaton, disabled } = yield* simplest(model, observations.automaton, forbidden, options);
  yield* confirmSafe(model, automaton, meter);
  return { enforceable: true, supervisor: toSupervisor(model, automaton), disabled, mostPermissive: true };
}

/** The observations that must not happen: the bad ones, and those that nothing keeps from becoming bad. */
class Forbidden {
  /** For each, the uncontrollable label that leads on towards a bad one, or the states in which it blocks. */
  readonly causes = new Map<number, { label?: number; blocked?: Estimate }>();
  readonly into: number[][];

  constructor(
    { automaton, exposed }: Observations,
    private readonly controllable: ReadonlySet<number>,
  ) {
    this.into = reversed(automaton);
    this.add(
      new Map([...exposed.keys()].filter((state) => exposed[state]).map((state) => [state, undefined])),
    );
  }

  has(state: number): boolean {
    return this.causes.has(state);
  }

  add(bad: ReadonlyMap<number, Estimate | undefined>): void {
    for (const [state, blocked] of bad) this.causes.set(state, { blocked });
    const queue = [...bad.keys()];
    for (const state of queue) {
      const arcs = this.into[state];
      for (let at = 0; at < arcs.length; at += 2) {
        const [label, source] = [arcs[at], arcs[at + 1]];
        if (this.controllable.has(label) || this.has(source)) continue;
        this.causes.set(source, { label });
        queue.push(source);
      }
    }
  }
}

/** Forbids each observation after which the plant may be cut off from all marked states, until there is none. */
function* forbidBlocking({ automaton, estimates, attacker }: Observations, forbidden: Forbidden): Task<void> {
  const { states } = attacker;
  const { backward } = states;
  const marked = yield* states.markedStates();
  while (!forbidden.has(0)) {
    const allowed = [...automaton.keys()].filter((observed) => !forbidden.has(observed));
    /** By observation, the states from which a marked one can be reached, with those that lead there silently. */
    const finishing = estimates.map(() => NOWHERE);
    const pending = new Set(allowed.toReversed());
    for (const observed of pending) {
      yield;
      pending.delete(observed);
      const grown = yield* states.compute(() => {
        const leaving = [...automaton[observed]].map(([label, next]) =>
          backward.after(finishing[next], label),
        );
        const own = [marked, ...leaving].map((set) => states.intersection(estimates[observed], set));
        return backward.close(states.union(own));
      });
      if (grown === finishing[observed]) continue;
      finishing[observed] = grown;
      const arcs = forbidden.into[observed];
      for (let at = 1; at < arcs.length; at += 2) if (!forbidden.has(arcs[at])) pending.add(arcs[at]);
    }
    const bad = new Map<number, Estimate>();
    for (const observed of allowed) {
      const blocked = yield* states.compute(() =>
        states.difference(estimates[observed], finishing[observed]),
      );
      if (blocked.length > 0) bad.set(observed, blocked);
    }
    if (bad.size === 0) return;
    forbidden.add(bad);
  }
}

function* blockingRun({ automaton, runShowing }: Observations, { causes }: Forbidden): Task<Obstacle> {
  const word: number[] = [];
  let observed = 0;
  for (let label = causes.get(0)?.label; label !== undefined; label = causes.get(observed)?.label) {
    word.push(label);
    observed = automaton[observed].get(label) as number;
  }
  const blocked = causes.get(observed)?.blocked;
  if (!blocked) throw new Error("the verifier and the supervisor's game disagree about a leak");
  return { cause: "blocking", ...(yield* runShowing(word, blocked)) };
}

/** The supervisor with few states, and what it disables in each. */
function* simplest(
  model: Model,
  observer: Automaton,
  forbidden: Forbidden,
  { reduce }: SupervisorOptions,
): Task<{ automaton: Automaton; disabled: Disabling[] }> {
  const allowed = restrict(observer, (observed) => !forbidden.has(observed));
  const minimal = yield* minimize(allowed.automaton);
  const wordTo = shortestWords(allowed.automaton);
  /** In the order of the shortest observations. */
  const refusals: { at: number; label: number }[] = [];
  for (const observed of forbidden.causes.keys()) {
    const arcs = forbidden.into[observed];
    for (let arc = 0; arc < arcs.length; arc += 2) {
      const at = allowed.stateOf[arcs[arc + 1]];
      if (at >= 0) refusals.push({ at, label: arcs[arc] });
    }
  }
  refusals.sort((one, other) => one.at - other.at || one.label - other.label);
  if (refusals.length === 0) return { automaton: allowingAll(model), disabled: [] };

  let { automaton, stateOf } = minimal;
  if (reduce) {
    const strict = automaton.map((moves) => new Map(moves));
    for (const { at, label } of refusals) strict[stateOf[at]].set(label, -1);
    const merged = yield* merge(strict, () => 0);
    automaton = merged.automaton;
    stateOf = stateOf.map((state) => merged.stateOf[state]);
  }

  const events = eventsByLabel(model);
  const told = new Set<string>();
  const disabled = new Map<number, Disabling>();
  for (const { at, label } of refusals) {
    if (told.has(`${stateOf[at]} ${label}`)) continue;
    told.add(`${stateOf[at]} ${label}`);
    const entry = disabled.get(at) ?? {
      state: stateText(stateOf[at]),
      events: [],
      after: wordTo(at).map((seen) => seenText(model, seen)),
    };
    entry.events.push(...(events.get(label) ?? []));
    disabled.set(at, entry);
  }
  return { automaton, disabled: [...disabled.values()] };
}

/** Unlike the names that plants tend to have, so that a secret named by its state alone stays unambiguous. */
const stateText = (state: number) => (state === 0 ? SUPERVISOR_START : `sup${state}`);

export const allowingAll = (model: Model): Automaton => [
  new Map(seenLabels(model).map((label) => [label, 0])),
];

export function toSupervisor(model: Model, automaton: Automaton): FullDocument {
  const byLabel = eventsByLabel(model);
  const states = automaton.map((_, state) => stateText(state));
  const transitions = automaton.flatMap((moves, from) =>
    [...moves].flatMap(([label, to]) =>
      (byLabel.get(label) ?? []).map((event): Transition => [states[from], event, states[to]]),
    ),
  );
  const isSeen = (event: string) => seenName(model, event) !== undefined;
  const flags = eventFlags(model);
  const uncontrollable = flags.uncontrollable?.filter(isSeen) ?? [];
  const observedAs = Object.entries(flags.observedAs ?? {}).filter(([event]) => isSeen(event));
  return {
    states,
    events: allEventNames(model).filter(isSeen),
    transitions,
    initial: [states[0]],
    marked: [...states],
    unobservable: [],
    ...(uncontrollable.length > 0 && { uncontrollable }),
    ...(observedAs.length > 0 && { observedAs: Object.fromEntries(observedAs) }),
    properties: [],
  };
}
