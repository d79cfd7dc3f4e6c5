import { createModel } from "./create.ts";
import type { CheckedEdit } from "./edit.ts";
import {
  eventId,
  eventIds,
  eventName,
  isObservable,
  link,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  recordAt,
  stateId,
  stateIds,
  stateName,
} from "./model.ts";
import { propertyEdits, sameProperty } from "./properties.ts";
import { includes } from "./sorted.ts";

/** The edits that turn `model` into the model of `document`. */
export function difference(model: Model, document: unknown): CheckedEdit[] {
  const target = createModel(document);
  const [gone, come] = [missingFrom(target, model), missingFrom(model, target)];
  return [
    ...come.states.map((state): CheckedEdit => ({ op: "addState", state })),
    ...come.events.map((event): CheckedEdit => ({ op: "addEvent", event })),
    ...flagEdits(model, target),
    ...propertyEdits(model.properties, target.properties, sameProperty),
    ...gone.transitions.map((ends): CheckedEdit => ({ op: "removeTransition", ...ends })),
    ...come.transitions.map((ends): CheckedEdit => ({ op: "addTransition", ...ends })),
    ...gone.states.map((state): CheckedEdit => ({ op: "removeState", state })),
    ...gone.events.map((event): CheckedEdit => ({ op: "removeEvent", event })),
  ];
}

/** What `source` has and `model` lacks. */
function missingFrom(model: Model, source: Model) {
  const states = source.stateNames.names.map((name) => stateId(model, name));
  const events = source.eventNames.names.map((name) => eventId(model, name));
  const transitions: { from: string; event: string; to: string }[] = [];
  for (const from of stateIds(source)) {
    const present = linksFrom(model, states[from]);
    for (const packed of linksFrom(source, from)) {
      const [event, to] = [linkEvent(packed), linkState(packed)];
      if (events[event] >= 0 && states[to] >= 0 && includes(present, link(events[event], states[to])))
        continue;
      transitions.push({
        from: stateName(source, from),
        event: eventName(source, event),
        to: stateName(source, to),
      });
    }
  }
  return {
    states: stateIds(source).flatMap((id) => (states[id] < 0 ? [stateName(source, id)] : [])),
    events: eventIds(source).flatMap((id) => (events[id] < 0 ? [eventName(source, id)] : [])),
    transitions,
  };
}

function* flagEdits(model: Model, target: Model): Generator<CheckedEdit> {
  for (const id of stateIds(target)) {
    const state = stateName(target, id);
    const old = recordAt(model.states, stateId(model, state));
    const { initial = false, marked = false } = recordAt(target.states, id) ?? {};
    if (initial !== (old?.initial ?? false)) yield { op: "setInitial", state, initial };
    if (marked !== (old?.marked ?? false)) yield { op: "setMarked", state, marked };
  }
  for (const id of eventIds(target)) {
    const [event, observable] = [eventName(target, id), isObservable(target, id)];
    if (observable !== isObservable(model, eventId(model, event))) {
      yield { op: "setObservable", event, observable };
    }
  }
}
