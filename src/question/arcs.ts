import {
  changedIds,
  eventIds,
  link,
  linkEvent,
  linkState,
  linksFrom,
  linksInto,
  type Model,
  recordAt,
} from "../model/index.ts";
import { placeIn } from "../model/sorted.ts";
import { OutOfBudget } from "../work/index.ts";
import { type ArcSink, labelOf, type Monitor } from "./question.ts";

/** Flat triples: source, label, target. The graph counts repeats, since hidden events share one label. */
export interface ArcChanges {
  readonly added: number[];
  readonly removed: number[];
}

export const NO_CHANGES: ArcChanges = { added: [], removed: [] };

/** A model as a monitor sees it. */
export interface View {
  readonly model: Model;
  readonly monitor: Monitor;
}

/** The arcs out of a state's vertices. */
function arcsFrom({ model, monitor }: View, state: number, emit: ArcSink): void {
  const record = recordAt(model.states, state);
  if (!record) return;
  monitor.stateArcs(state, emit);
  for (let at = 0; at < record.out.length; at++) {
    const event = linkEvent(record.out[at]);
    monitor.transitionArcs(state, event, labelOf(model, event), linkState(record.out[at]), emit);
  }
}

/** A graph as it is read, a state at a time. */
export interface ArcSource {
  readonly states: number;
  readonly layers: number;
  arcsFrom(state: number, emit: ArcSink): void;
}

export const arcSource = (view: View): ArcSource => ({
  states: view.model.stateNames.size,
  layers: view.monitor.layers,
  arcsFrom: (state, emit) => arcsFrom(view, state, emit),
});

export function forEachArc(view: View, emit: ArcSink): void {
  for (let state = 0; state < view.model.stateNames.size; state++) arcsFrom(view, state, emit);
}

/**
 * How the graph differs between two views with the same ids and layers. `touched` lists the states whose
 * records differ; the others are looked at only if the monitor or the label of an event changed.
 * Throws `OutOfBudget` once the lists take `maxBytes`.
 */
export function arcChanges(
  before: View,
  after: View,
  touched: readonly number[],
  maxBytes = Number.POSITIVE_INFINITY,
): ArcChanges {
  const changes: ArcChanges = { added: [], removed: [] };
  const relabelled = relabelledEvents(before.model, after.model).filter(
    (event) => recordAt(before.model.events, event) && recordAt(after.model.events, event),
  );
  const compared = before.monitor === after.monitor ? touched : statesToCompare(before, after, touched);
  const checkSize = () => {
    if (8 * (changes.added.length + changes.removed.length) > maxBytes) throw new OutOfBudget();
  };
  for (const state of compared) {
    if (before.monitor === after.monitor) compareLinks(before.model, after, state, changes);
    else compareArcs(before, after, state, changes);
    checkSize();
  }
  for (const event of relabelled) relabel(before, after, event, new Set(compared), changes, checkSize);
  return changes;
}

/** The states whose arcs may differ under another monitor. */
function statesToCompare(before: View, { model, monitor }: View, touched: readonly number[]): number[] {
  const unlike = monitor.statesUnlike?.(before.monitor);
  if (!unlike) return [...Array(model.stateNames.size).keys()];
  const leadingThere = unlike.flatMap((state) => linksInto(model, state).map(linkState));
  return [...new Set([...touched, ...unlike, ...leadingThere])];
}

const sinkInto =
  (arcs: number[]): ArcSink =>
  (source, label, target) =>
    arcs.push(source, label, target);

/** Exchanges the arcs of an event whose label has changed, but for those from the `done` states. */
function relabel(
  before: View,
  { model, monitor }: View,
  event: number,
  done: Set<number>,
  changes: ArcChanges,
  checkSize: () => void,
): void {
  const [remove, add] = [sinkInto(changes.removed), sinkInto(changes.added)];
  const [was, is] = [labelOf(before.model, event), labelOf(model, event)];
  const [first, end] = [link(event, 0), link(event + 1, 0)];
  for (let state = 0; state < model.stateNames.size; state++) {
    const links = linksFrom(model, state);
    for (let at = placeIn(links, first); at < links.length && links[at] < end && !done.has(state); at++) {
      monitor.transitionArcs(state, event, was, linkState(links[at]), remove);
      monitor.transitionArcs(state, event, is, linkState(links[at]), add);
      checkSize();
    }
  }
}

export function relabelledEvents(before: Model, after: Model): number[] {
  // A rename can make an event look like another.
  const suspects =
    before.eventNames === after.eventNames ? changedIds(before.events, after.events) : eventIds(after);
  return suspects.filter((event) => labelOf(before, event) !== labelOf(after, event));
}

function compareLinks(before: Model, { model, monitor }: View, state: number, changes: ArcChanges): void {
  const [remove, add] = [sinkInto(changes.removed), sinkInto(changes.added)];
  const existed = recordAt(before.states, state) !== undefined;
  if (existed !== (recordAt(model.states, state) !== undefined))
    monitor.stateArcs(state, existed ? remove : add);

  const old = linksFrom(before, state);
  const now = linksFrom(model, state);
  for (let i = 0, j = 0; i < old.length || j < now.length; ) {
    const inOld = j === now.length || (i < old.length && old[i] <= now[j]);
    const inNow = i === old.length || (j < now.length && now[j] <= old[i]);
    const packed = inOld ? old[i] : now[j];
    if (inOld) i++;
    if (inNow) j++;
    const event = linkEvent(packed);
    const was = labelOf(before, event);
    const is = labelOf(model, event);
    if (inOld && inNow && was === is) continue;
    if (inOld) monitor.transitionArcs(state, event, was, linkState(packed), remove);
    if (inNow) monitor.transitionArcs(state, event, is, linkState(packed), add);
  }
}

function compareArcs(before: View, after: View, state: number, changes: ArcChanges): void {
  const [old, now] = [before, after].map((view) => {
    const arcs: number[][] = [];
    arcsFrom(view, state, (source, label, target) => arcs.push([source, label, target]));
    return arcs.sort(byArc);
  });
  for (let i = 0, j = 0; i < old.length || j < now.length; ) {
    const order = i === old.length ? 1 : j === now.length ? -1 : byArc(old[i], now[j]);
    if (order < 0) changes.removed.push(...old[i]);
    if (order > 0) changes.added.push(...now[j]);
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
}

const byArc = (one: number[], other: number[]) => one[0] - other[0] || one[1] - other[1] || one[2] - other[2];
