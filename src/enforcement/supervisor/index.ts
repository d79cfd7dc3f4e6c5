import {
  allEventNames,
  applyEdits,
  createModel,
  type Edit,
  eventFlags,
  type FullDocument,
  freshName,
  hasSteps,
  type Model,
  seenName,
  type Transition,
} from "../../model/index.ts";
import { grouped } from "../../model/lists.ts";
import type { Meter, Task } from "../../work/index.ts";
import { eventsByLabel, eventsInUse } from "../events.ts";
import { leakIn, leakWithout } from "../leaks.ts";
import { confirmOpaque } from "../loops/index.ts";
import { observe } from "../observations.ts";
import { type Solver, solve } from "../plants.ts";
import type { EnforceOptions, Finding, SupervisorResult } from "../result.ts";
import type { Subplant } from "../subplant.ts";
import { allowingAll, disableableEvents, supervise, toSupervisor } from "./synthesis.ts";

type Found = Finding<SupervisorResult>;

export function* findSupervisor(model: Model, options: EnforceOptions, meter: Meter): Task<Found> {
  const found = yield* solve(model, new SupervisorSolver(model, options, meter), meter);
  return { ...found, ...(found.supervisor && { edits: [adding(model, found.supervisor)] }) };
}

class SupervisorSolver implements Solver<Found> {
  constructor(
    private readonly plant: Model,
    private readonly options: EnforceOptions,
    private readonly meter: Meter,
  ) {}

  whole(model: Model): Task<Found> {
    return supervise(model, this.options, this.meter);
  }

  *unaided(model: Model): Task<Found | undefined> {
    const { meter, options } = this;
    const obstacle = yield* leakWithout(model, disableableEvents(model), meter);
    if (obstacle) return { enforceable: false, obstacle };
    if (options.nonblocking || (yield* leakIn(model, meter))) return undefined;
    const supervisor = toSupervisor(model, allowingAll(model));
    return { enforceable: true, supervisor, disabled: [], mostPermissive: true };
  }

  *part(subplant: Subplant): Task<Found | undefined> {
    const { plant: whole, meter } = this;
    const countsSteps = whole.properties.some(hasSteps);
    // Blocking is a matter of the whole plant, and a hidden event that is revealed would count as a step.
    if (this.options.nonblocking) return undefined;
    if (countsSteps && [...subplant.shared].some((event) => seenName(whole, event) === undefined))
      return undefined;

    const { revealed } = subplant;
    const observer = yield* attackersObserver(whole, subplant, revealed, meter);
    const { supervisor, disabled } = (yield* this.unaided(observer)) ?? (yield* this.whole(observer));
    if (!supervisor) return undefined;
    yield* confirmOpaque(applyEdits(revealed, adding(revealed, supervisor)).after, meter);
    const isExact = subplant.isSeparate && !subplant.sharesUncontrollable && !countsSteps;
    return {
      enforceable: true,
      supervisor: allowingTheRest(whole, supervisor),
      disabled,
      mostPermissive: isExact || disabled?.length === 0,
      focus: subplant.names,
    };
  }

  isBest({ mostPermissive }: Found): boolean {
    return mostPermissive === true;
  }
}

/**
 * The attacker of a part sees more than the supervisor can. So the supervisor's plant is that attacker's observer,
 * of which it sees the readable events, and its task is to keep out of the states that give a secret away.
 */
function* attackersObserver(
  whole: Model,
  { events, readable }: Subplant,
  revealed: Model,
  meter: Meter,
): Task<Model> {
  const { automaton, exposed } = yield* observe(revealed, meter);
  const eventsOf = eventsByLabel(revealed, [...events]);
  const { uncontrollable = [], observedAs = {} } = eventFlags(whole);
  return createModel({
    states: [...automaton.keys()],
    events: [...events],
    transitions: automaton.flatMap((moves, from) =>
      [...moves].flatMap(([label, to]) => (eventsOf.get(label) ?? []).map((event) => [from, event, to])),
    ),
    initial: [0],
    unobservable: [...events].filter((event) => !readable.has(event)),
    uncontrollable: uncontrollable.filter((event) => events.has(event)),
    observedAs: Object.fromEntries(Object.entries(observedAs).filter(([event]) => events.has(event))),
    properties: [
      { kind: "current-state", secret: [...exposed.keys()].filter((at) => exposed[at]), nonsecret: [] },
    ],
  });
}

/** The same supervisor, over all the observable events of the model. */
function allowingTheRest(model: Model, supervisor: FullDocument): FullDocument {
  const own = new Set(supervisor.events);
  const rest = allEventNames(model).filter(
    (event) => !own.has(event) && seenName(model, event) !== undefined,
  );
  const { states, marked } = supervisor;
  const loops = states.flatMap((state) => rest.map((event): Transition => [state, event, state]));
  const transitions = [...supervisor.transitions, ...loops];
  return { ...toSupervisor(model, allowingAll(model)), states, marked, transitions };
}

/** Leaves out the events that it ignores in every state, so that it is tied to as few components as may be. */
function adding(model: Model, { states, events, transitions, initial, marked }: FullDocument): Edit {
  const loops = grouped(
    transitions.filter(([from, , to]) => from === to),
    ([, event]) => event,
  );
  const possible = new Set(eventsInUse(model));
  const isHeeded = (event: string) => possible.has(event) && loops.get(event)?.length !== states.length;
  const component = {
    name: freshName("supervisor", model.componentIndex),
    states,
    events: events.filter(isHeeded),
    transitions: transitions.filter(([, event]) => isHeeded(event)),
    initial,
    marked,
  };
  return { op: "addComponent", component };
}
