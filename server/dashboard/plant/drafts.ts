import { useRef, useState } from "preact/hooks";
import { allEventNames, type Edit, stateId } from "../../../src/model/index.ts";
import { draftLine } from "../canvas/arrows.ts";
import type { Box, Point } from "../canvas/geometry.ts";
import { boxOf, type Item } from "../canvas/items.ts";
import type { Places } from "../canvas/placement.ts";
import type { Picture } from "../canvas/scene.ts";
import { label } from "../common/text.tsx";
import type { Automaton, Build } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import { eventsBetween, newState, parseEvents, relabel, spellEvents, unusedStateName } from "./edits.ts";
import type { NewArrow } from "./gestures.ts";
import type { Draft } from "./overlays.tsx";
import { stateSize } from "./scene.ts";

export function lineOf(picture: Picture | undefined, { from, to }: NewArrow): Point[] | undefined {
  const start = boxOf(picture, { node: from });
  const end = typeof to === "string" ? boxOf(picture, { node: to }) : { ...to, ...stateSize("") };
  if (!start || !end) return undefined;
  return draftLine(start, end);
}

interface Surface {
  picture: Picture | undefined;
  commit(build: Build, places?: Places): boolean;
  select(item: Item): void;
}

/**
 * The edits that ask for a name first. Each is one revision, and so one step to undo. The model may change while the
 * name is typed, so each is a change of the automaton as it was when the question came up.
 */
export function useDrafts(automaton: Automaton, { picture, commit, select }: Surface) {
  const { model: plant } = useWorkbench();
  const [draft, setDraft] = useState<Draft & { arrow?: NewArrow }>();
  const latest = useRef({ model: automaton.model, event: "a" }).current;
  latest.model = automaton.model;
  const freshState = () => unusedStateName(latest.model, automaton.role ? "s" : "q");

  function addingState(state: string, at: Point, more: Build = () => []): boolean {
    const build: Build = (own, plant) => {
      if (stateId(own.model, state) >= 0) throw new Error(`There is already a state named ${label(state)}.`);
      return [...newState(own.model, state), ...more(own, plant)];
    };
    return commit(build, new Map([[state, at]]));
  }

  const addState = (at: Point, thenSelect = false) =>
    setDraft({
      label: "State",
      box: { ...at, ...stateSize("") },
      text: freshState(),
      commit(state) {
        const done = addingState(state, at);
        if (done && thenSelect) select({ node: state });
        return done;
      },
    });

  function connect(arrow: NewArrow) {
    const line = lineOf(picture, arrow);
    if (!line) return;
    setDraft({
      label: "Event",
      arrow,
      box: { ...line[line.length >> 1], width: 0, height: 0 },
      text: latest.event,
      known: allEventNames(plant),
      commit(text) {
        latest.event = text;
        const { from } = arrow;
        const to = typeof arrow.to === "string" ? arrow.to : freshState();
        const build: Build = (_, plant) =>
          parseEvents(plant, text).map((event): Edit => ({ op: "addTransition", from, event, to }));
        return typeof arrow.to === "string" ? commit(build) : addingState(to, arrow.to, build);
      },
    });
  }

  function renameState(state: string, box: Box) {
    function rename(name: string) {
      if (name === state.trim()) return true;
      const done = commit(
        () => [{ op: "renameState", state, name }],
        new Map([[name, { x: box.x, y: box.y }]]),
      );
      if (done) select({ node: name });
      return done;
    }
    setDraft({ label: "State", box, text: state, commit: rename });
  }

  function renameArrow(from: string, to: string, box: Box) {
    const seen = eventsBetween(automaton.model, from, to);
    const text = spellEvents(seen);
    const rename = (typed: string) =>
      typed === text.trim() ||
      commit((own, plant) => relabel(plant, own, from, to, seen, parseEvents(plant, typed)));
    setDraft({ label: "Event", box, text, known: allEventNames(plant), commit: rename });
  }

  function rename(item: Item) {
    const box = boxOf(picture, item);
    const edge = picture?.edges.find(({ id }) => id === item.edge);
    if (box && edge) renameArrow(edge.from, edge.to, box);
    else if (box && item.node !== undefined) renameState(item.node, box);
  }

  function end(text: string | undefined) {
    setDraft(undefined);
    if (draft && text !== undefined && !draft.commit(text)) {
      // A name that was refused comes back to be corrected, but only once unchanged.
      if (text !== draft.text) setDraft((next) => next ?? { ...draft, text });
    }
  }

  return { draft, end, addState, connect, rename };
}
