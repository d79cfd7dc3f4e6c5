import { useMemo, useState } from "preact/hooks";
import { firstValueFrom } from "rxjs";
import { applyEdits, type Edit, type Model, stateId } from "../../../src/model/index.ts";
import { type Point, type Size, samePoint } from "../canvas/geometry.ts";
import { arrange, NO_PLACES, type Places, usePicture } from "../canvas/placement.ts";
import type { Scene } from "../canvas/scene.ts";
import { type Automaton, type Build, changeOf } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import { useSession } from "../shell/session.ts";
import type { Extent } from "./extent.ts";
import { positionOf, storedPlaces } from "./scene.ts";

const placeIn = (model: Model, state: string) => positionOf(model, state)?.join();

const placing = (state: string, { x, y }: Point): Edit => ({ op: "setPosition", state, position: [x, y] });

/**
 * Places an automaton's states, and keeps the places with the model. Those of a neighbourhood, a language
 * property or a read-only visitor stay in the page.
 */
export function usePositions(automaton: Automaton, { large, drawn }: Extent, scene: Scene, frame?: Size) {
  const { model, role } = automaton;
  const { edit } = useWorkbench();
  const { online, attempt } = useSession();
  const keeps = edit !== undefined && online && !role && !large;
  /** Places that the model does not have. Each counts only while the model keeps the one that it hides. */
  const [held, setHeld] = useState<ReadonlyMap<string, { at: Point; hides?: Point }>>(new Map());
  const stored = useMemo(() => (large ? NO_PLACES : storedPlaces(model, drawn)), [model, large]);
  const fixed = useMemo(() => {
    const places = new Map(stored);
    for (const [state, { at, hides }] of held)
      if (!stored.has(state) || samePoint(hides, stored.get(state) as Point)) places.set(state, at);
    return places;
  }, [stored, held]);
  const { picture, generation, error, adopt } = usePicture(scene, { frame, fixed });

  function hold(places: Places): void {
    const added = [...places].map(([state, at]) => [state, { at, hides: stored.get(state) }] as const);
    setHeld((before) => new Map([...before, ...added]));
  }

  /**
   * Commits edits, and pins each state where it is shown, or at its entry in `places`, so that a reload shows the
   * same. A state that someone has moved meanwhile stays there.
   */
  function commit(build: Build, places: Places = NO_PLACES): boolean {
    const shown = new Map<string, Point>([
      ...(picture?.nodes ?? []).map((node) => [node.id, node] as const),
      ...places,
    ]);
    const change = changeOf(automaton, (own, plant) => {
      const edits = build(own, plant);
      if (!keeps) return edits;
      const rename = edits.find((each) => each.op === "renameState");
      const nameOf = (state: string) => (rename?.state === state ? String(rename.name) : state);
      const { after } = applyEdits(own.model, edits);
      const pins = [...shown]
        .filter(([state]) => state !== rename?.name && placeIn(own.model, state) === placeIn(model, state))
        .map(([state, at]) => [nameOf(state), at] as const)
        .filter(([state, { x, y }]) => stateId(after, state) >= 0 && placeIn(after, state) !== `${x},${y}`);
      return [...edits, ...pins.map(([state, at]) => placing(state, at))];
    });
    if (!edit?.(change)) return false;
    if (keeps) setHeld(new Map());
    else hold(places);
    return true;
  }

  function move(state: string, to: Point): void {
    const places = new Map([[state, to]]);
    if (!keeps) hold(places);
    else if (placeIn(model, state) !== `${to.x},${to.y}`) commit(() => [placing(state, to)], places);
  }

  async function rearrange(): Promise<void> {
    if (!frame || scene.nodes.length === 0) return;
    if (keeps && stored.size > 0 && !confirm("Replace the positions of the states? This cannot be undone."))
      return;
    await attempt(async () => {
      const arrangement = await firstValueFrom(arrange(scene, frame));
      adopt(arrangement);
      if (stored.size === 0) setHeld(new Map());
      else if (keeps) commit(() => [], arrangement.places);
      else hold(arrangement.places);
    });
  }

  return { picture, generation, error, hold, commit, move, rearrange };
}
