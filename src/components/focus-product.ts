import {
  allEventNames,
  type CheckedEdit,
  changedIds,
  createModel,
  eventFlags,
  eventName,
  initialIds,
  joinStates,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  seenName,
  stateName,
  type Transaction,
  type Transition,
  transact,
} from "../model/index.ts";
import { addStarts, expandProperty } from "../product/flatten.ts";
import { StateSpace } from "../product/state-space.ts";
import type { Meter } from "../work/index.ts";
import type { Task } from "../work/task.ts";

/** What a state and a transition take in the flat model, and what more a transition takes on the way to it. */
const STATE_BYTES = 300;
const TRANSITION_BYTES = 24;
const ADDED_BYTES = 96;
/** Of building the flat model, in steps of the meter. */
const TRANSITION_STEPS = 3;

/**
 * The parallel composition of a focus as a flat model, which follows edits of the components by edits of its own.
 * A state is named by its number. States that become unreachable stay, since they do no harm.
 */
export class FocusProduct {
  model: Model | undefined;
  readonly space: StateSpace;
  private transitions = 0;
  /** The transitions that the flat model does not have yet. */
  private added: Transition[] = [];

  constructor(
    private focus: Model,
    byteLimit: number,
  ) {
    this.space = new StateSpace(focus.components, {
      growing: true,
      maxStates: Math.floor(byteLimit / STATE_BYTES),
    });
  }

  get bytes(): number {
    return (
      STATE_BYTES * this.space.states.size +
      TRANSITION_BYTES * this.transitions +
      ADDED_BYTES * this.added.length
    );
  }

  /** Whether it is another revision of the same components, whose states still fit the table. */
  canFollow({ components }: Model): boolean {
    const old = this.focus.components;
    const sameIds = ({ model }: (typeof old)[number], at: number) =>
      model.stateNames.sharesIdsWith(old[at].model.stateNames);
    return components.length === old.length && components.every(sameIds) && this.space.fits(components);
  }

  /** The name that `flatten` gives a state, with the names of another revision of the components. */
  nameOf(state: number, { components }: Model): string {
    return joinStates(components.map(({ model }, at) => stateName(model, this.space.states.get(state, at))));
  }

  /** Expands only the states that are new or have an edited part. The first time, there is no transaction. */
  *follow(focus: Model, meter: Meter): Task<Transaction | undefined> {
    const { space, model } = this;
    const known = space.states.size;
    const pending = this.statesEditedIn(focus);
    this.focus = focus;
    space.moveTo(focus.components);
    const search = addStarts(focus, space);
    let found = search.next();
    for (; !found.done; found = search.next()) {
      meter.left -= TRANSITION_STEPS;
      if (meter.left <= 0) yield;
    }
    const starts = found.value;
    const initial = [...starts.initial];

    const { added } = this;
    const removed: Transition[] = [];
    for (let next = known; pending.length > 0 || next < space.states.size; ) {
      this.expand(pending.pop() ?? next++, added, removed, meter);
      if (meter.left <= 0) yield;
    }
    this.added = [];
    const states = Array.from({ length: space.states.size - known }, (_, at) => String(known + at));
    const property = expandProperty(focus, focus.properties[0], space, starts, String);
    const events = allEventNames(focus);
    if (!model) {
      this.model = createModel({
        states,
        events,
        transitions: added,
        initial,
        ...eventFlags(focus),
        properties: [property],
      });
      return undefined;
    }
    const [wasInitial, isInitial] = [initialIds(model), starts.initial];
    const edits: CheckedEdit[] = [
      ...states.map((state): CheckedEdit => ({ op: "addState", state })),
      ...events.flatMap((event) => labellingOf(event, seenName(focus, event))),
      ...removed.map(([from, event, to]): CheckedEdit => ({ op: "removeTransition", from, event, to })),
      ...added.map(([from, event, to]): CheckedEdit => ({ op: "addTransition", from, event, to })),
      ...[...wasInitial, ...isInitial].map(
        (state): CheckedEdit => ({ op: "setInitial", state: String(state), initial: isInitial.has(state) }),
      ),
      { op: "setProperty", property },
    ];
    const transaction = transact(model, edits);
    this.model = transaction.after;
    return transaction;
  }

  private statesEditedIn({ components }: Model): number[] {
    const { states } = this.space;
    const all = Array.from({ length: states.size }, (_, state) => state);
    const old = this.focus.components.map(({ model }) => model);
    const keepsEvents = (model: Model, at: number) =>
      model.events === old[at].events && model.eventNames === old[at].eventNames;
    // A new event may block, and a removed one free, the other components wherever this one is.
    if (!components.every(({ model }, at) => keepsEvents(model, at))) return all;
    const edited = components.map(({ model }, at) => ({
      at,
      own: new Set(changedIds(old[at].states, model.states)),
    }));
    const changed = edited.filter(({ own }) => own.size > 0);
    return all.filter((state) => changed.some(({ at, own }) => own.has(states.get(state, at))));
  }

  /** Compares what leaves a state with what the flat model has. */
  private expand(state: number, added: Transition[], removed: Transition[], meter: Meter): void {
    const { model } = this;
    const from = String(state);
    const old = new Map<string, Transition>();
    for (const link of model ? linksFrom(model, state) : []) {
      const [event, to] = [eventName(model as Model, linkEvent(link)), String(linkState(link))];
      old.set(`${to} ${event}`, [from, event, to]);
    }
    this.transitions -= old.size;
    this.space.expand(state, (event, to) => {
      if (old.size === 0 || !old.delete(`${to} ${event}`)) added.push([from, event, String(to)]);
      this.transitions++;
      meter.left -= TRANSITION_STEPS;
    });
    for (const transition of old.values()) removed.push(transition);
    meter.left -= TRANSITION_STEPS;
    meter.counters.composed++;
  }
}

const labellingOf = (event: string, label: string | undefined): CheckedEdit[] => [
  { op: "addEvent", event },
  { op: "setObservable", event, observable: label !== undefined },
  { op: "setObservedAs", event, label: label ?? null },
];
