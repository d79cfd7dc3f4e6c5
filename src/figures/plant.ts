import {
  allEventNames,
  type Component,
  componentsOf,
  counted,
  createModel,
  eventId,
  eventName,
  initialIds,
  linkState,
  linksFrom,
  type Model,
  type Property,
  partsOfState,
  recordAt,
  SIDES,
  secretOf,
  seenName,
  startIds,
  stateId,
  stateIds,
  stateName,
  transitionsFrom,
} from "../model/index.ts";
import { append } from "../model/lists.ts";
import { reached, wayTo } from "../model/reach.ts";
import { propertiesNamed } from "../model/subject.ts";
import type { Witness } from "../question/index.ts";
import { startsText } from "../words/index.ts";
import { around, type ExcerptOptions, excerpt, nodeLimit } from "./excerpt.ts";
import { type Figure, type FigureEdge, type FigureNode, legendOf, type Panel } from "./figure.ts";
import { eventNotes, eventsLabel, eventText, listText, plain, shapeFor, shown } from "./labels.ts";
import { secretNotes, shadingOf } from "./secrets.ts";

const MAX_PANELS = 40;
/** All panels together may have this many times the states of one. */
const PANELS_IN_FULL = 5;

export interface PlantFigureOptions extends ExcerptOptions {
  /** Mark only this property's secret. */
  property?: string;
  /** A leak, whose run is marked. */
  witness?: Witness;
}

/** One automaton to draw. */
interface Subject {
  readonly title: string | undefined;
  readonly automaton: Model;
  /** Where its runs may begin. */
  readonly starts: readonly number[];
  readonly isSecret: (state: number) => boolean;
  readonly leak: Trace;
}

/** An automaton's part in a leaking run: its states, and for `from event to` the numbers of the steps. */
interface Trace {
  readonly states: Set<number>;
  readonly steps: Map<string, number[]>;
}

/** The plant, or its components side by side. What is too large is drawn in part, around the leak and the secret. */
export function plantFigure(model: Model, options: PlantFigureOptions = {}): Figure {
  const properties = propertiesNamed(model, options.property);
  const subjects = [
    ...componentsOf(model).map((component, at) =>
      componentSubject(model, component, at, properties, options.witness),
    ),
    ...behaviourSubjects(properties),
  ];
  const drawn = mostTelling(subjects);
  const limit = limitForEach(drawn, nodeLimit(options));
  const panels = drawn.map((subject) => panelOf(model, subject, limit));

  const omissions = drawn.flatMap(({ title, automaton: { stateCount } }, at) => {
    const { length } = panels[at].nodes;
    return length < stateCount
      ? `${length} of the ${counted(stateCount, "state")}${title ? ` of ${title}` : ""}`
      : [];
  });
  if (drawn.length < subjects.length)
    omissions.unshift(`${drawn.length} of the ${subjects.length} components`);
  return {
    title: "The plant",
    panels,
    legend: legendOf(
      panels,
      {
        shaded: shadingOf(model, properties),
        marked: "marked",
        unreachable: "unreachable",
        continued: "leads out of the excerpt",
      },
      { hidden: "unobservable", leak: "leaking run, steps numbered" },
    ),
    notes: [
      ...(model.stateCount === 0 ? ["The model has no states."] : []),
      ...[startsText(model, shown) ?? []].flat(),
      ...secretNotes(model, properties),
      ...eventNotes(model, allEventNames(model)),
      ...(options.witness?.run.length === 0 ? ["The secret is exposed before any event."] : []),
    ],
    omissions: omissions.length > 0 ? [`Excerpt: ${listText(omissions, "; ")}.`] : [],
  };
}

function componentSubject(
  plant: Model,
  component: Component,
  index: number,
  properties: readonly Property[],
  witness: Witness | undefined,
): Subject {
  const { name, model } = component;
  const own = (state: string) => stateId(model, partsOfState(plant, state)[index]);
  const leak = noTrace();
  witness?.run.forEach(([from, event, to], step) => {
    if (eventId(model, event) < 0) return;
    const key = `${own(from)} ${eventId(model, event)} ${own(to)}`;
    append(leak.steps, key, step + 1);
    leak.states.add(own(from)).add(own(to));
  });
  if (witness?.run.length === 0) leak.states.add(own(witness.from));
  leak.states.delete(-1);
  const starts = startIds(plant, plant.properties, component);
  const secrets = properties.map((property) => secretOf(plant, property, "to").statesOf(name));
  return {
    title: model === plant ? undefined : shown(name),
    automaton: model,
    starts: starts.length === 0 ? stateIds(model) : starts,
    isSecret: (state) => secrets.some((secret) => secret.has(stateName(model, state))),
    leak,
  };
}

const noTrace = (): Trace => ({ states: new Set(), steps: new Map() });

/** The secret of a language property is an automaton of its own. */
function behaviourSubjects(properties: readonly Property[]): Subject[] {
  return properties.flatMap((property) => {
    if (property.kind !== "language") return [];
    return SIDES.flatMap((side) => {
      const behaviour = property[side];
      if (!behaviour) return [];
      const automaton = createModel(behaviour);
      const title = `${side} words${properties.length > 1 ? ` of ${shown(property.name)}` : ""}`;
      return { title, automaton, starts: initialIds(automaton), isSecret: () => false, leak: noTrace() };
    });
  });
}

/** As many as fit, in their order, with a preference for those that have a secret or a part in the leak. */
function mostTelling(subjects: Subject[]): Subject[] {
  if (subjects.length <= MAX_PANELS) return subjects;
  const secret = subjects.filter(({ automaton, isSecret }) => stateIds(automaton).some(isSecret));
  const leaking = subjects.filter(({ leak }) => leak.steps.size > 0);
  const chosen = new Set([...new Set([...secret, ...leaking, ...subjects])].slice(0, MAX_PANELS));
  return subjects.filter((subject) => chosen.has(subject));
}

function limitForEach(subjects: Subject[], most: number): number {
  const total = (limit: number) =>
    subjects.reduce((sum, { automaton }) => sum + Math.min(limit, automaton.stateCount), 0);
  let limit = most;
  while (limit > 1 && total(limit) > most * PANELS_IN_FULL) limit--;
  return limit;
}

function panelOf(plant: Model, subject: Subject, limit: number): Panel {
  const { title, automaton, starts, isSecret, leak } = subject;
  const successors = (state: number) => linksFrom(automaton, state).map(linkState);
  const parents = reached(starts, successors);
  const core = leak.states.size > 0 ? [...leak.states] : wayTo(parents, [...parents.keys()].find(isSecret));
  // Of a way too long to draw, the end and what lies around it tell more.
  const seeds = core.toReversed().slice(0, core.length > limit ? Math.ceil(limit / 2) : limit);
  const near = around([...seeds, ...(seeds.length < core.length ? [] : starts)], successors);
  const kept = new Set(excerpt([...near, ...stateIds(automaton)], successors, limit));
  // Graphviz ranks the states in the order that it meets them.
  const states = [...new Set([...parents.keys(), ...kept])].filter((state) => kept.has(state));

  const names = states.map((state) => shown(stateName(automaton, state)));
  const shape = shapeFor(names);
  const nodes = states.map((state, at): FigureNode => {
    const { initial, marked, position } = recordAt(automaton.states, state) ?? {};
    return {
      shape,
      label: plain(names[at]),
      initial,
      marked,
      position,
      shaded: isSecret(state),
      leak: leak.states.has(state),
      unreachable: !parents.has(state),
      continued: successors(state).some((next) => !kept.has(next)),
    };
  });
  return { title, nodes, edges: edgesAmong(plant, subject, states) };
}

/** Transitions that have the same ends and the same look share an arrow. */
function edgesAmong(plant: Model, { automaton, leak }: Subject, states: number[]): FigureEdge[] {
  const indexes = new Map(states.map((state, at) => [state, at]));
  const arrows = new Map<string, Omit<FigureEdge, "label"> & { events: string[] }>();
  states.forEach((state, from) => {
    for (const { event, to: target } of transitionsFrom(automaton, state)) {
      const to = indexes.get(target);
      if (to === undefined) continue;
      const name = eventName(automaton, event);
      const steps = leak.steps.get(`${state} ${event} ${target}`);
      const look = { from, to, hidden: seenName(plant, name) === undefined, leak: steps !== undefined };
      const key = Object.values(look).join();
      const arrow = arrows.get(key) ?? { ...look, events: [] };
      arrow.events.push(`${eventText(plant, name)}${steps ? ` (${listText(steps.map(String))})` : ""}`);
      arrows.set(key, arrow);
    }
  });
  return [...arrows.values()].map(({ events, ...arrow }) => ({ ...arrow, label: eventsLabel(events) }));
}
