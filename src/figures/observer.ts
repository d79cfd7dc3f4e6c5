import { type ObserverGraph, revealingPath, transitionsByState } from "../attacker/graph.ts";
import { counted } from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { reached } from "../model/reach.ts";
import { predecessorsIn, proofNote } from "../words/index.ts";
import { estimateNodes } from "./estimates.ts";
import { type ExcerptOptions, excerpt, nodeLimit, observerExcerpt } from "./excerpt.ts";
import { type Figure, type FigureEdge, legendOf } from "./figure.ts";
import { eventsLabel, shown } from "./labels.ts";

/** The observer, with a shortest way to a revealing estimate marked. An excerpt holds that way and the first states. */
export function observerFigure(graph: ObserverGraph, options: ExcerptOptions = {}): Figure {
  const limit = nodeLimit(options);
  const leaving = transitionsByState(graph);
  const successors = (state: number) => leaving[state].map(([, , to]) => to);
  const path = revealingPath(graph);
  const onPath = path ? [0, ...path.map(([, , to]) => to)] : [];
  const all = reached(graph.states.length > 0 ? [0] : [], successors).keys();
  const kept = excerpt([...onPath.toReversed(), ...all], successors, limit).sort((one, other) => one - other);
  const { states, transitions, complete } = observerExcerpt(graph, kept);

  const before = predecessorsIn(graph);
  const estimates = estimateNodes(
    graph,
    states,
    kept.map((state) => before[state]),
  );
  const nodes = kept.map((state, at) => ({
    ...estimates.nodes[at],
    initial: state === 0,
    leak: onPath.includes(state),
    continued: !states[at].expanded,
  }));
  const edges = [...grouped(transitions, ([from, , to]) => `${from} ${to}`).values()].map(
    (alike): FigureEdge => {
      const [[from, , to]] = alike;
      const leak = path?.some(([source, , target]) => source === kept[from] && target === kept[to]) === true;
      return { from, to, label: eventsLabel(alike.map(([, label]) => shown(label))), leak };
    },
  );

  const panels = [{ nodes, edges }];
  const whole = counted(graph.states.length, graph.trellis ? "element" : "estimate");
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
      complete ? [] : `Excerpt: ${kept.length} of ${graph.complete ? "the" : "at least"} ${whole}.`,
    ].flat(),
  };
}
