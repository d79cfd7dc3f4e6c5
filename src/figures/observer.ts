import { type ObserverGraph, revealingPath, transitionsByState } from "../attacker/graph.ts";
import { counted } from "../model/index.ts";
import { append } from "../model/lists.ts";
import { predecessorsIn, proofNote } from "../words/index.ts";
import { estimateNodes } from "./estimates.ts";
import { type ExcerptOptions, excerpt, nodeLimit, reached } from "./excerpt.ts";
import { type Figure, type FigureEdge, legendOf } from "./figure.ts";
import { eventsLabel, shown } from "./labels.ts";

/** The observer, with a shortest way to a revealing estimate marked. An excerpt holds that way and the first states. */
export function observerFigure(graph: ObserverGraph, options: ExcerptOptions = {}): Figure {
  const limit = nodeLimit(options);
  const leaving = transitionsByState(graph).map((indexes) => indexes.map((at) => graph.transitions[at]));
  const successors = (state: number) => leaving[state].map(([, , to]) => to);
  const path = revealingPath(graph);
  const onPath = path ? [0, ...path.map(([, , to]) => to)] : [];
  const all = reached(graph.states.length > 0 ? [0] : [], successors).keys();
  const kept = excerpt([...onPath.toReversed(), ...all], successors, limit).sort((one, other) => one - other);
  const indexes = new Map(kept.map((state, at) => [state, at]));

  const before = predecessorsIn(graph);
  const estimates = estimateNodes(
    graph,
    kept.map((state) => graph.states[state]),
    kept.map((state) => before[state]),
  );
  const nodes = kept.map((state, at) => ({
    ...estimates.nodes[at],
    initial: state === 0,
    leak: onPath.includes(state),
    continued: !graph.states[state].expanded || successors(state).some((next) => !indexes.has(next)),
  }));
  const edges = kept.flatMap((state, from) => {
    const arrows = new Map<number, typeof graph.transitions>();
    for (const transition of leaving[state]) {
      const to = indexes.get(transition[2]);
      if (to !== undefined) append(arrows, to, transition);
    }
    return [...arrows].map(
      ([to, transitions]): FigureEdge => ({
        from,
        to,
        label: eventsLabel(transitions.map(([, label]) => shown(label))),
        leak: transitions.some((transition) => path?.includes(transition)),
      }),
    );
  });

  const panels = [{ nodes, edges }];
  const whole = counted(graph.states.length, graph.trellis ? "element" : "estimate");
  const isWhole = graph.complete && kept.length === graph.states.length;
  const nodeMeanings = { shaded: "revealing", continued: "leads out of the excerpt" };
  return {
    title: `The ${graph.trellis ? "trellis" : "observer"}${graph.restsOn ? " of the proof" : ""}`,
    panels,
    legend: [...estimates.legend, ...legendOf(panels, nodeMeanings, { leak: "a shortest leak" })],
    notes:
      kept.length > 0 || !graph.complete
        ? estimates.notes
        : ["The model has no initial state, so its observer is empty."],
    omissions: [
      proofNote(graph, shown) ?? [],
      isWhole ? [] : `Excerpt: ${kept.length} of ${graph.complete ? "the" : "at least"} ${whole}.`,
    ].flat(),
  };
}
