import {
  type ObserverGraph,
  type ObserverState,
  revealingPath,
  type Suspicion,
  type TrellisPair,
  transitionsByState,
} from "../../src/attacker/graph.ts";
import { counted } from "../../src/model/index.ts";
import { firstOf, partsTold, predecessorsIn, proofNote, statesText } from "../../src/words/index.ts";
import { shown } from "./terminal.ts";

const SHOWN_MEMBERS = 30;

const member = (name: string) => (/[,{}()]/.test(name) ? JSON.stringify(name) : shown(name));

const set = <T>(items: readonly T[], show: (item: T) => string) =>
  `{${firstOf(items.map(show), SHOWN_MEMBERS).join(", ")}}`;

/** The observer for people: each state with its transitions, then a summary. */
export function describeObserver(graph: ObserverGraph): string[] {
  if (graph.states.length === 0 && graph.complete)
    return ["the model has no initial state, so its observer is empty"];
  const leaving = transitionsByState(graph);
  const before = predecessorsIn(graph);
  const states = graph.states.flatMap((state, at) => {
    const parts = partsTold(graph.components, state, before[at]);

    const lines = [
      ...(parts?.map(({ component, states }) => `${shown(component)} in ${set(states, member)}`) ??
        details(state, graph)),
      ...leaving[at].map(([, label, to]) => `--${shown(label)}--> #${to}`),
      ...(state.expanded ? [] : ["(not expanded)"]),
    ];
    const marks = `${at === 0 ? "  start" : ""}${state.revealing ? "  REVEALING" : ""}`;
    return [
      `#${at} ${parts ? statesText(state) : set(state.estimate, member)}${marks}`,
      ...lines.map((line) => `    ${line}`),
    ];
  });
  return [...states, "", ...summary(graph), ...[proofNote(graph, shown) ?? []].flat()];
}

function details({ pairs, suspicions }: ObserverState, { properties }: ObserverGraph): string[] {
  if (pairs) {
    const sides = {
      secret: pairs.filter(({ secret }) => secret),
      nonsecret: pairs.filter(({ nonsecret }) => nonsecret),
      other: pairs.filter(({ secret, nonsecret }) => !secret && !nonsecret),
    };
    const pair = ({ from, to }: TrellisPair) => `(${member(from)}, ${member(to)})`;
    return Object.entries(sides).flatMap(([side, list]) =>
      list.length > 0 ? `${side} pairs: ${set(list, pair)}` : [],
    );
  }
  return suspicions.map(({ property, secret, nonsecret, stepsAgo }: Suspicion) => {
    const which = properties.length > 1 ? `${shown(property)}: ` : "";
    const when = stepsAgo ? `of ${counted(stepsAgo, "step")} ago, ` : "";
    const excuse =
      nonsecret.length > 0 ? `nonsecret ones in ${set(nonsecret, member)}` : "no nonsecret run fits";
    return `${which}${when}secret runs are in ${set(secret, member)}; ${excuse}`;
  });
}

function summary(graph: ObserverGraph): string[] {
  const { states, transitions, complete, properties, trellis } = graph;
  const size = `${counted(states.length, trellis ? "trellis element" : "estimate")}, ${counted(transitions.length, "transition")}`;
  const opening = complete ? size : `incomplete: the first ${size}`;
  if (properties.length === 0) return [`${opening}; the model has no property`];
  const path = revealingPath(graph);
  if (!path) return [`${opening}; ${complete ? "none" : "none of these"} is revealing`];
  const seen = path.map(([, label]) => shown(label)).join(" ") || "(nothing yet)";
  return [
    `${opening}; ${states.filter(({ revealing }) => revealing).length} revealing`,
    `a shortest observation that reveals: ${seen}`,
  ];
}
