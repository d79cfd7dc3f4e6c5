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

export const labelOfEvent = (event: number): number => event + 2;
export const eventOfLabel = (label: number): number => label - 2;

export type ArcSink = (source: number, label: number, target: number) => void;

/** Says which arcs of the question's graph each part of the model stands for. */
export interface Monitor {
  readonly layers: number;
  transitionArcs(from: number, event: number, observable: boolean, to: number, emit: ArcSink): void;
  /** Arcs that change layer while the plant stays in `state`. */
  stateArcs(state: number, emit: ArcSink): void;
}

/** The monitor of the pair notions. */
export const PLAIN: Monitor = {
  layers: 1,
  transitionArcs(from, event, observable, to, emit) {
    emit(from, observable ? labelOfEvent(event) : SILENT, to);
  },
  stateArcs() {},
};
