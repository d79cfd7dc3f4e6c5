import { useMemo, useRef } from "preact/hooks";
import { around, excerpt } from "../../../src/figures/excerpt.ts";
import {
  linkState,
  linksFrom,
  linksInto,
  type Model,
  type PlantProperty,
  recordAt,
  startIds,
  stateId,
  stateIds,
} from "../../../src/model/index.ts";
import { reached, wayTo } from "../../../src/model/reach.ts";
import { type Automaton, secretsOf } from "../model/automata.ts";
import type { Marks } from "./marks.ts";

/** A long run is shown a stretch at a time. */
const STRETCH = 8;

export type Extent = ReturnType<typeof useExtent>;

/** Up to this size an automaton is drawn whole; one whose states have positions needs no layout. */
const WHOLE = { states: 60, transitions: 240 };
const PLACED_WHOLE = { states: 250, transitions: 600 };
const NEIGHBOURHOOD_STATES = 14;
const PATH_STATES = 6;

function isLarge(model: Model): boolean {
  const exceeds = ({ states, transitions }: typeof WHOLE) =>
    model.stateCount > states ||
    (model.transitionCount > transitions && model.stateCount > NEIGHBOURHOOD_STATES);
  if (!exceeds(WHOLE) || exceeds(PLACED_WHOLE)) return exceeds(WHOLE);
  return 2 * stateIds(model).filter((id) => recordAt(model.states, id)?.position).length < model.stateCount;
}

export const neighboursOf = (model: Model, state: number): number[] =>
  [...linksFrom(model, state), ...linksInto(model, state)].map(linkState);

function markedStates({ run, taken, present, preview, estimate }: Marks): string[] {
  const end = run.length - STRETCH * Math.floor((run.length - taken.length) / STRETCH);
  const stretch = run
    .slice(Math.max(0, end - STRETCH), Math.max(end, 1))
    .flatMap(([from, , to]) => [from, to]);
  const touched =
    preview?.edits.flatMap((edit) => ("from" in edit ? [String(edit.from), String(edit.to)] : [])) ?? [];
  if (present === undefined) return [...estimate].slice(0, STRETCH);
  return [...stretch.toReversed(), present, ...touched.slice(0, STRETCH)];
}

/**
 * Which states are drawn. Of a large automaton, those around what last called for attention: a state that was
 * asked for, the run, or else the nearest secret.
 */
export function useExtent(
  automaton: Automaton,
  property: PlantProperty | undefined,
  marks: Marks,
  asked?: { state: string },
) {
  const { model, plant = model, component = "" } = automaton;
  const known = useMemo(() => {
    const ids = (names: Iterable<string>) =>
      [...names].map((name) => stateId(model, name)).filter((id) => id >= 0);
    const [starts, ends] = [secretsOf(automaton, property, "from"), secretsOf(automaton, property, "to")];
    return {
      large: isLarge(model),
      parents: reached(
        startIds(plant, property && plant === automaton.plant ? [property] : [], { name: component, model }),
        (id) => linksFrom(model, id).map(linkState),
      ),
      starts,
      ends,
      secrets: new Set(ids([...ends.keys(), ...starts.keys()])),
    };
  }, [model, property]);

  const marked = known.large ? markedStates(marks) : [];
  const story = JSON.stringify(marked);
  const last = useRef({
    story: "[]",
    asked: undefined as typeof asked,
    focus: [] as string[],
    why: "",
  }).current;
  if (asked !== last.asked && asked) Object.assign(last, { focus: [asked.state], why: "state" });
  else if (story !== last.story && marked.length > 0) Object.assign(last, { focus: marked, why: "run" });
  Object.assign(last, { story, asked });

  const { focus } = last;
  return useMemo(() => {
    const { large, parents, secrets } = known;
    const neighbourhoodOf = (seeds: number[]) => {
      const neighbours = (id: number) => neighboursOf(model, id);
      return new Set(
        excerpt(around(seeds, neighbours), () => [], Math.max(NEIGHBOURHOOD_STATES, new Set(seeds).size)),
      );
    };
    if (!large) return { ...known, drawn: new Set(stateIds(model)), around: undefined };
    const ids = focus.map((name) => stateId(model, name)).filter((id) => id >= 0);
    if (ids.length > 0) {
      return {
        ...known,
        drawn: neighbourhoodOf(ids),
        around: last.why === "state" ? { state: focus[0] } : "the run",
      };
    }
    const [secret] = [...[...parents.keys()].filter((id) => secrets.has(id)), ...secrets];
    const [start = stateIds(model)[0]] = parents.keys();
    const drawn = neighbourhoodOf(
      wayTo(parents, secret ?? start)
        .reverse()
        .slice(0, PATH_STATES),
    );
    return { ...known, drawn, around: secret === undefined ? "the start" : "the nearest secret" };
  }, [known, focus]);
}
