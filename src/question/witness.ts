import {
  eventName,
  hasSteps,
  linkEvent,
  linkState,
  linksFrom,
  type Property,
  stateName,
  type Transition,
} from "../model/index.ts";
import type { View } from "./arcs.ts";
import { type ArcSink, eventOfLabel, labelOf, MARKER, SILENT } from "./question.ts";
import type { Witness } from "./verdict.ts";

/** A path of the question's graph: arc `i` has `labels[i]` and leads from `vertices[i]` to the next. */
export interface Path {
  readonly vertices: number[];
  readonly labels: number[];
}

/** Tells a leaking secret path in the model's own names. */
export function toWitness(view: View, property: Property, { vertices, labels }: Path): Witness {
  const { model, monitor } = view;
  const named = (at: number) => stateName(model, Math.floor(vertices[at] / monitor.layers));
  const observation: string[] = [];
  const run: Transition[] = [];
  const secrets = hasSteps(property) ? property.secret : undefined;
  let exposed: { step: number; state: string } | undefined;
  let marked = false;
  labels.forEach((label, at) => {
    if (label === MARKER) marked = true;
    else {
      const event = eventBehind(view, vertices[at], label, vertices[at + 1]);
      if (event >= 0) run.push([named(at), eventName(model, event), named(at + 1)]);
      if (label !== SILENT) observation.push(eventName(model, eventOfLabel(label)));
    }
    // A joint window may begin before the secret; the last visit is the one the attacker cares for.
    const counts =
      label === MARKER || (marked && "variant" in property && property.variant?.startsWith("joint"));
    if (counts && secrets?.includes(named(at + 1)))
      exposed = { step: observation.length, state: named(at + 1) };
  });
  const witness: Witness = { observation, from: named(0), to: named(labels.length), run };
  if (exposed) witness.exposed = { ...exposed, stepsAgo: observation.length - exposed.step };
  return witness;
}

/** An event behind an arc, or -1 if the arc is the monitor's own. */
function eventBehind({ model, monitor }: View, source: number, label: number, target: number): number {
  const [from, to] = [Math.floor(source / monitor.layers), Math.floor(target / monitor.layers)];
  let found = false;
  const match: ArcSink = (arcSource, _, arcTarget) => {
    found ||= arcSource === source && arcTarget === target;
  };
  for (const packed of linksFrom(model, from)) {
    const event = linkEvent(packed);
    if (linkState(packed) !== to || labelOf(model, event) !== label) continue;
    monitor.transitionArcs(from, event, label, to, match);
    if (found) return event;
  }
  return -1;
}
