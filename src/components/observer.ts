import { createModel, eventName, freshName, type Transition } from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { MARKER, SILENT } from "../question/index.ts";
import type { Focus, Network } from "./network.ts";
import type { CubeBlock } from "./terms.ts";

/** A state of the observer of a focus. State 0 is its start. */
export interface ObserverState {
  readonly leaks: boolean;
  /**
   * By label, the next state. A label that no secret run can show is left out, and so are all where each secret run
   * has met a twin that can follow it for good. Undefined if not explored.
   */
  readonly next: ReadonlyMap<number, number> | undefined;
}

/**
 * The plant with the observer of a focus as its last component, which follows it and stops it in an unexplored
 * state; and the secret runs of the two that end where the observer leaks.
 */
export function withObserver(
  network: Network,
  focus: Focus,
  observer: readonly ObserverState[],
  secret: readonly CubeBlock[],
): { watched: Network; leaking: CubeBlock[] } {
  const { plant } = network;
  const byLabel = eventsByLabel(network, focus);
  const named = (event: number) => eventName(plant, event);
  const transitions = observer.flatMap(({ next = [] }, from) =>
    [...next].flatMap(([label, to]) =>
      (byLabel.get(label) ?? []).map((event): Transition<string | number> => [from, named(event), to]),
    ),
  );
  const events = [...byLabel.values()].flat().map(named);
  const model = createModel({ states: [...observer.keys()], events, transitions, initial: [0] });
  const leaks = [...observer.keys()].filter((state) => observer[state].leaks);
  const last = plant.components.length;
  return {
    watched: network.with({ name: freshName("observer", plant.componentIndex), model }),
    leaking: secret.map((block) => ({
      ...block,
      to: block.to.map((cube) => new Map(cube).set(last, leaks)),
    })),
  };
}

/** The events that the attacker of a focus sees. */
export function eventsByLabel(network: Network, focus: Focus): Map<number, number[]> {
  const byLabel = grouped(network.eventsOf(focus), (event) => network.labelIn(focus, event));
  byLabel.delete(SILENT);
  return byLabel;
}

/** The age of a state that no marker has led to. */
export const UNMARKED = -1;

/**
 * For a step notion, the number of observed events since the marker; undefined if the label cannot follow. A notion
 * without a `window` has no marker.
 */
export function ageAfter(age: number, label: number, window: number | undefined): number | undefined {
  if (label === MARKER) return age === UNMARKED && window !== undefined ? 0 : undefined;
  if (age === UNMARKED || window === Number.POSITIVE_INFINITY) return age;
  return age < (window as number) ? age + 1 : undefined;
}
