import {
  allEventNames,
  eventFlags,
  eventIds,
  eventName,
  type FullDocument,
  isControllable,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  recordAt,
  seenName,
  type Transition,
} from "../../model/index.ts";
import { append, grouped } from "../../model/lists.ts";
import { labelOf, SILENT, seenLabels, seenText } from "../../question/index.ts";
import type { Meter, Task } from "../../work/index.ts";
import { type Automaton, merge, minimize, restrict, reversed, shortestWords } from "../automaton.ts";
import { confirmSafe } from "../closed-loop.ts";
import { type Observations, observe, runShowing } from "../observations.ts";
import {
  type Disabling,
  type EnforceOptions,
  type Finding,
  type Obstacle,
  SUPERVISOR_START,
  type SupervisorResult,
} from "../result.ts";

type SupervisorOptions = Pick<EnforceOptions, "nonblocking" | "reduce">;

/** The observable events, by their label. */
function eventsByLabel(model: Model): Map<number, number[]> {
  const events = grouped(eventIds(model), (event) => labelOf(model, event));
  events.delete(SILENT);
  return events;
}

/** Events that look alike can be disabled only together, so one that is uncontrollable protects them all. */
function controllableLabels(model: Model): Set<number> {
  const controllable = [...eventsByLabel(model)].filter(([, events]) =>
    events.every((event) => isControllable(model, event)),
  );
  return new Set(controllable.map(([label]) => label));
}

/** The events that a supervisor can disable. */
export function disableableEvents(model: Model): string[] {
  const labels = controllableLabels(model);
  const events = eventIds(model).filter((event) => labels.has(labelOf(model, event)));
  return events.map((event) => eventName(model, event));
}

/** The most permissive supervisor of a flat model in which uncontrollable events alone lead to no leak. */
export function* supervise(
  model: Model,
  options: SupervisorOptions,
  meter: Meter,
): Task<Finding<SupervisorResult>> {
  const observations = yield* observe(model, meter);
  meter.stage = "solving";
  const forbidden = new Forbidden(observations, controllableLabels(model));
  while (options.nonblocking && !forbidden.has(0) && (yield* forbidBlocking(model, observations, forbidden)));
  if (forbidden.has(0)) return { enforceable: false, obstacle: blockingRun(model, observations, forbidden) };

  const { automaton, disabled } = yield* simplest(model, observations.automaton, forbidden, options);
  yield* confirmSafe(model, automaton, meter);
  return { enforceable: true, supervisor: toSupervisor(model, automaton), disabled, mostPermissive: true };
}

/** The observations that must not happen: the bad ones, and those that nothing keeps from becoming bad. */
class Forbidden {
  /** For each, the uncontrollable label that leads on towards a bad one, or the states in which it blocks. */
  readonly causes = new Map<number, { label?: number; blocked?: ReadonlySet<number> }>();
  private readonly into: number[][];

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

  add(bad: ReadonlyMap<number, ReadonlySet<number> | undefined>): void {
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

/** Forbids each observation after which the plant may be cut off from all marked states. Says if any was. */
function* forbidBlocking(model: Model, observations: Observations, forbidden: Forbidden): Task<boolean> {
  const { automaton, estimates } = observations;
  const allowed = [...automaton.keys()].filter((observed) => !forbidden.has(observed));
  const pairOf = (observed: number, state: number) => observed * model.stateNames.size + state;
  const sources = new Map<number, number[]>();
  const finishing = new Set<number>();
  for (const observed of allowed) {
    yield 150 * sources.size;
    for (const state of estimates[observed]) {
      if (recordAt(model.states, state)?.marked) finishing.add(pairOf(observed, state));
      for (const link of linksFrom(model, state)) {
        const label = labelOf(model, linkEvent(link));
        const next = label === SILENT ? observed : (automaton[observed].get(label) as number);
        append(sources, pairOf(next, linkState(link)), pairOf(observed, state));
      }
    }
  }
  for (const pair of finishing) for (const source of sources.get(pair) ?? []) finishing.add(source);

  const bad = new Map<number, Set<number>>();
  for (const observed of allowed) {
    const blocked = estimates[observed].filter((state) => !finishing.has(pairOf(observed, state)));
    if (blocked.length > 0) bad.set(observed, new Set(blocked));
  }
  forbidden.add(bad);
  return bad.size > 0;
}

function blockingRun(model: Model, { automaton }: Observations, { causes }: Forbidden): Obstacle {
  const word: number[] = [];
  let observed = 0;
  for (let label = causes.get(0)?.label; label !== undefined; label = causes.get(observed)?.label) {
    word.push(label);
    observed = automaton[observed].get(label) as number;
  }
  const blocked = causes.get(observed)?.blocked;
  if (!blocked) throw new Error("the verifier and the supervisor's game disagree about a leak");
  return { cause: "blocking", ...runShowing(model, word, (state) => blocked.has(state)) };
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
  const refusals = observer
    .flatMap((moves, observed) =>
      [...moves]
        .filter(([, target]) => allowed.stateOf[observed] >= 0 && forbidden.has(target))
        .map(([label]) => ({ at: allowed.stateOf[observed], label })),
    )
    .sort((one, other) => one.at - other.at);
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
    for (const event of events.get(label) ?? []) entry.events.push(eventName(model, event));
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
      (byLabel.get(label) ?? []).map(
        (event): Transition => [states[from], eventName(model, event), states[to]],
      ),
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
