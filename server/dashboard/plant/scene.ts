import { classesOf, controlSign, eventText } from "../../../src/figures/labels.ts";
import {
  eventName,
  type Model,
  type Position,
  recordAt,
  seenName,
  stateId,
  stateName,
  type Transition,
  transitionsFrom,
} from "../../../src/model/index.ts";
import { gapBetween, rounded, type Size } from "../canvas/geometry.ts";
import { NO_PLACES, type Places } from "../canvas/placement.ts";
import {
  type EdgeWord,
  edgesOf,
  keyOf,
  type Scene,
  type SceneEdge,
  type SceneNode,
  textWidth,
} from "../canvas/scene.ts";
import { label } from "../common/text.tsx";
import { type Extent, neighboursOf } from "./extent.ts";
import type { Marks } from "./marks.ts";

const NAME_CHARACTERS = 22;
const NAME_FONT_PX = 14;
const STATE_HEIGHT = 36;
/** States from a file are moved apart to the second gap if most are nearer than the first, as our own never are. */
const GAPS = { tight: 8, roomy: 60 };
const SPREADS = Array.from({ length: 32 }, (_, at) => 1.2 ** (at + 1));

/** The classes of a state that its title tells. */
const TOLD = ["initial", "marked", "secret", "unreachable"];

export function stateSize(text: string): Size {
  const width = textWidth(text, NAME_FONT_PX);
  return { width: width < 24 ? STATE_HEIGHT : width + 24, height: STATE_HEIGHT };
}

/** `plant` says how events are seen; `model` is the automaton that is drawn. */
export function sceneOf(plant: Model, model: Model, extent: Extent, marks: Marks): Scene {
  const { drawn, parents, starts, ends, secrets } = extent;
  const nodes = [...drawn].map((id): SceneNode => {
    const name = stateName(model, id);
    const { initial, marked } = recordAt(model.states, id) ?? {};
    const partial = extent.large && neighboursOf(model, id).some((other) => !drawn.has(other));
    const classes = classesOf({
      initial,
      marked,
      partial,
      secret: secrets.has(id),
      start: starts.has(name),
      end: ends.has(name),
      part: secrets.has(id) && starts.get(name) !== "whole" && ends.get(name) !== "whole",
      unreachable: parents.size > 0 && !parents.has(id),
      possible: marks.estimate.has(name),
      present: marks.present === name,
    });
    const text = label(name, NAME_CHARACTERS);
    const title = [label(name), ...TOLD.filter((flag) => classes.includes(flag))].join(", ");
    return { id: name, label: text, title, classes, ...stateSize(text) };
  });
  return { nodes, edges: arrowsOf(plant, model, drawn, marks) };
}

function arrowsOf(
  plant: Model,
  model: Model,
  drawn: Set<number>,
  { run, taken, preview }: Marks,
): SceneEdge[] {
  const [inRun, inTaken] = [run, taken].map((path) => new Set(path.map((step) => keyOf(...step))));
  const transitions = [...drawn].flatMap((from) =>
    transitionsFrom(model, from)
      .filter(({ to }) => drawn.has(to))
      .map(
        ({ event, to }): Transition => [
          stateName(model, from),
          eventName(model, event),
          stateName(model, to),
        ],
      ),
  );
  /** What the preview does, by transition or by event. */
  const verbs = new Map<string, string>();
  const affected = new Set(preview?.affected);
  for (const edit of preview?.edits ?? []) {
    if (edit.op === "setObservable") verbs.set(keyOf(String(edit.event)), "hide ");
    if (!("from" in edit)) continue;
    const step: Transition = [String(edit.from), String(edit.event), String(edit.to)];
    verbs.set(keyOf(...step), edit.op === "addTransition" ? "add " : "remove ");
    const visible = drawn.has(stateId(model, step[0])) && drawn.has(stateId(model, step[2]));
    if (edit.op === "addTransition" && visible) transitions.push(step);
  }

  const steps = transitions.map(([from, event, to]): EdgeWord => {
    const key = keyOf(from, event, to);
    const seen = seenName(plant, event);
    const verb =
      verbs.get(key) ??
      verbs.get(keyOf(event)) ??
      (seen !== undefined && affected.has(seen) ? "" : undefined);
    const name = eventText(plant, event, (own) => label(own, NAME_CHARACTERS), "/");
    const text = seen === undefined ? `(${name})` : name;
    const classes = classesOf({
      unobservable: seen === undefined,
      uncontrollable: controlSign(plant, event) !== "",
      run: inRun.has(key),
      taken: inTaken.has(key),
      previewed: verb !== undefined,
    });
    return { from, to, text: (verb ?? "") + text, classes };
  });
  return edgesOf(steps).map((edge) => ({
    ...edge,
    title: `${edge.title} from ${label(edge.from)} to ${label(edge.to)}`,
  }));
}

export const positionOf = (model: Model, state: string): Position | undefined =>
  recordAt(model.states, stateId(model, state))?.position;

/** The model's positions. Other tools draw states as dots, so theirs may need spreading out. */
export function storedPlaces(model: Model, drawn: Set<number>): Places {
  const states = [...drawn].flatMap((id) => {
    const name = stateName(model, id);
    const position = positionOf(model, name);
    return position ? [{ name, position, ...stateSize(label(name, NAME_CHARACTERS)) }] : [];
  });
  const spread = (factor: number) =>
    states.map((state) => ({
      ...state,
      ...rounded({ x: factor * state.position[0], y: factor * state.position[1] }),
    }));
  function medianGap(factor: number): number {
    const boxes = spread(factor);
    const gaps = boxes.map((box) =>
      Math.min(...boxes.map((other) => (other === box ? Infinity : gapBetween(box, other)))),
    );
    return gaps.sort((one, other) => one - other)[gaps.length >> 1];
  }
  const tight = states.length > 2 && medianGap(1) < GAPS.tight;
  const factor = tight ? SPREADS.find((candidate) => medianGap(candidate) >= GAPS.roomy) : 1;
  return factor ? new Map(spread(factor).map(({ name, x, y }) => [name, { x, y }])) : NO_PLACES;
}
