import { eventIds, eventName, isObservable, type Model, seenId } from "../model/index.ts";
import { SILENT } from "./labels.ts";

export { MARKER, SILENT } from "./labels.ts";

/**
 * The one question: is every word of a secret block also a word of a nonsecret block?
 *
 * It is asked of a graph whose vertex `state * layers + layer` pairs a state of the model with a layer of a
 * monitor. The pair notions need no monitor: they have one layer, and their graph is the model itself.
 */
export interface Question {
  readonly monitor: Monitor;
  readonly secret: readonly Block[];
  readonly nonsecret: readonly Block[];
  /** If given, only words with at most this many events after the marker are asked about. */
  readonly horizon?: number;
}

/** The words of all paths from a vertex of `from` to a vertex of `to`. */
export interface Block {
  readonly from: Region;
  readonly to: Region;
}

/** The listed states (with `except`, all the others) in each listed layer. Both lists ascend. */
export interface Region {
  readonly layers: readonly number[];
  readonly states: readonly number[];
  readonly except: boolean;
}

/** `event` is the id of a name that is seen, which need not be that of any event: see `seenId`. */
export const labelOfEvent = (event: number): number => event + 2;
export const eventOfLabel = (label: number): number => label - 2;

/** The label on an event's arcs. Events that look alike share one. */
export const labelOf = (model: Model, event: number): number =>
  isObservable(model, event) ? labelOfEvent(seenId(model, event)) : SILENT;

export const seenText = (model: Model, label: number): string => eventName(model, eventOfLabel(label));
/** The reverse. For a text that the model does not know, it is a label that no arc has. */
export const labelSeenAs = (model: Model, seen: string): number =>
  model.eventNames.find(seen) < 0 ? -1 : labelOfEvent(model.eventNames.find(seen));

/** The labels that the attacker can see, each once. */
export const seenLabels = (model: Model): number[] =>
  [...new Set(eventIds(model).map((event) => labelOf(model, event)))].filter((label) => label !== SILENT);

export type ArcSink = (source: number, label: number, target: number) => void;

/** Leads from one layer to another, perhaps only into (or at) the states of `guard`. */
export type LayerMove = readonly [from: number, to: number, guard?: Region];

/** Says which arcs of the question's graph each part of the model stands for. */
export interface Monitor {
  readonly layers: number;
  /** The moves that are taken in place: writing the marker, and silently. */
  readonly marks: readonly LayerMove[];
  readonly slips: readonly LayerMove[];
  /** Those taken along a transition. `label` is `labelOf` its event. */
  movesAlong(event: number, label: number): readonly LayerMove[];
  transitionArcs(from: number, event: number, label: number, to: number, emit: ArcSink): void;
  /** Arcs that change layer while the plant stays in `state`. */
  stateArcs(state: number, emit: ArcSink): void;
  /** The only states at or into which another monitor's arcs differ, if that is easy to tell. */
  statesUnlike?(other: Monitor): number[] | undefined;
}

/** The monitor of the pair notions. */
export const PLAIN: Monitor = {
  layers: 1,
  marks: [],
  slips: [],
  movesAlong: () => [[0, 0]],
  transitionArcs(from, _event, label, to, emit) {
    emit(from, label, to);
  },
  stateArcs() {},
};
