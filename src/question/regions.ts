import { includes } from "../model/sorted.ts";
import type { Region } from "./question.ts";

export { includes };

const FIRST_LAYER = [0];

export const only = (states: readonly number[], layers: readonly number[] = FIRST_LAYER): Region => ({
  layers,
  states,
  except: false,
});

export const allBut = (states: readonly number[], layers: readonly number[] = FIRST_LAYER): Region => ({
  layers,
  states,
  except: true,
});

export const holdsState = (region: Region, state: number): boolean =>
  includes(region.states, state) !== region.except;

export const holdsVertex = (region: Region, vertex: number, layers: number): boolean =>
  includes(region.layers, vertex % layers) && holdsState(region, Math.floor(vertex / layers));

/** The states that one region lists and the other does not. */
export function differingStates({ states: one }: Region, { states: other }: Region): number[] {
  const differing: number[] = [];
  for (let i = 0, j = 0; one !== other && (i < one.length || j < other.length); ) {
    if (j === other.length || one[i] < other[j]) differing.push(one[i++]);
    else if (one[i] === other[j++]) i++;
    else differing.push(other[j - 1]);
  }
  return differing;
}

/** Those of a graph that has this many layers and vertices. */
export function verticesIn(
  { layers, states, except }: Region,
  layerCount: number,
  vertexCount: number,
): number[] {
  const vertices: number[] = [];
  const add = (state: number) => {
    for (let at = 0; at < layers.length; at++) vertices.push(state * layerCount + layers[at]);
  };
  if (!except) for (const state of states) add(state);
  for (let state = 0, next = 0; except && state * layerCount < vertexCount; state++) {
    if (states[next] === state) next++;
    else add(state);
  }
  return vertices;
}

/** Whether `outer` holds all of `inner`, however many states the model may come to have. */
export function regionIncludes(outer: Region, inner: Region): boolean {
  if (!inner.layers.every((layer) => includes(outer.layers, layer))) return false;
  if (!inner.except) return inner.states.every((state) => holdsState(outer, state));
  return outer.except && outer.states.every((state) => includes(inner.states, state));
}

export const regionKey = ({ layers, states, except }: Region): string =>
  `${layers.join()}${except ? "-" : "+"}${states.join()}`;
