import { ObserverExplorer, type ObserverLimits } from "../attacker/index.ts";
import {
  counted,
  type Model,
  ModelError,
  onlyStart,
  type Property,
  secretOf,
  seenName,
  splitState,
} from "../model/index.ts";
import { chooseProperty } from "../model/subject.ts";
import type { Witness } from "../question/index.ts";
import { componentNamesOf, MAX_LISTED, MAX_PARTS, partTexts, whatRanOut } from "../words/index.ts";
import { describeKnowledge, leaksWholeSecret } from "../words/leaks.ts";
import { OutOfBudget } from "../work/index.ts";
import { estimateNodes } from "./estimates.ts";
import { type ExcerptOptions, nodeLimit } from "./excerpt.ts";
import { type Figure, type FigureEdge, type FigureNode, type Label, legendOf, sampleNode } from "./figure.ts";
import { eventNotes, eventText, listLabel, plain, shapeFor, shown } from "./labels.ts";
import { secretNotes } from "./secrets.ts";

/** About what a page holds. Of a longer run, the two ends are drawn. */
const DEFAULT_RUN_STATES = 16;
const FOLLOWING_MS = 10_000;
const [RUN, ATTACKER] = [0, 1];

/** A leaky verdict is one. */
export interface Leak {
  property: string;
  witness?: Witness;
}

/** The leaking run, and beside it what the attacker sees and knows after each observed event. */
export function leakFigure(
  model: Model,
  { property, witness }: Leak,
  { maxNodes = DEFAULT_RUN_STATES, onProgress }: ExcerptOptions & Pick<ObserverLimits, "onProgress"> = {},
): Figure {
  const chosen = chooseProperty(model, property);
  if (!witness) throw new ModelError([], "there is no leak to draw");
  const { run, observation } = witness;
  const states = [witness.from, ...run.map(([, , to]) => to)];
  const limit = Math.max(2, nodeLimit({ maxNodes }));
  const isCut = states.length > limit;
  const firstCount = Math.ceil(limit / 3);
  const resumed = states.length - (limit - firstCount);
  const drawn = [...states.keys()].filter((at) => at < firstCount || at >= resumed);
  const isHidden = (at: number) => at > 0 && seenName(model, run[at - 1][1]) === undefined;
  const followsGap = (at: number) => isCut && at === resumed;
  let seen = 0;
  const seenBy = states.map((_, at) => (at === 0 || isHidden(at) ? seen : ++seen));

  const shape = model.components.length > MAX_PARTS ? "box" : shapeFor(drawn.map((at) => shown(states[at])));
  const isSecret = secretVisits(model, chosen, states);
  const runNodes = drawn.map(
    (at, step): FigureNode => ({
      shape,
      label: stateLabel(model, states[at], states[drawn[step - 1]]),
      shaded: isSecret(at),
      cell: [step + 1, RUN],
    }),
  );
  const runEdges = drawn.slice(1).map((at, from): FigureEdge => {
    const to = from + 1;
    if (followsGap(at)) return { from, to, label: plain(counted(at - drawn[from], "step")), omitted: true };
    return { from, to, label: plain(eventText(model, run[at - 1][1])), hidden: isHidden(at) };
  });

  const noticed = drawn.filter((at) => !isHidden(at) || followsGap(at));
  const known = knowledgeAlong(
    model,
    property,
    witness,
    noticed.map((at) => seenBy[at]),
    onProgress,
  );
  const attackerNodes = noticed.map(
    (at, index): FigureNode => ({ ...known.nodes[index], cell: [drawn.indexOf(at) + 1, ATTACKER] }),
  );
  const attackerEdges = noticed.slice(1).map((at, index): FigureEdge => {
    const ends = { from: drawn.length + index, to: drawn.length + index + 1 };
    if (!followsGap(at)) return { ...ends, label: plain(shown(observation[seenBy[at] - 1])) };
    return { ...ends, label: plain(counted(seenBy[at] - seenBy[noticed[index]], "event")), omitted: true };
  });
  const headings = ["Plant", "Attacker"].map(
    (text, track): FigureNode => ({ shape: "plain", label: plain(text), cell: [0, track] }),
  );

  const panels = [
    { nodes: [...runNodes, ...attackerNodes, ...headings], edges: [...runEdges, ...attackerEdges] },
  ];
  const shaded = runNodes.some((node) => node.shaded) ? "secret, or revealing" : "revealing";
  return {
    title: "The leak",
    panels,
    legend: [...known.legend, ...legendOf(panels, { shaded }, { hidden: "unobservable" })],
    notes: [
      ...partsNotes(model),
      ...secretNotes(model, [chosen]),
      ...known.notes,
      ...(leaksWholeSecret(model, chosen)
        ? []
        : [`Revealing: the attacker knows ${describeKnowledge(model, chosen)}.`]),
      ...eventNotes(
        model,
        run.map(([, event]) => event),
      ),
    ],
    omissions: [
      ...(isCut ? [`Excerpt: the two ends of a run of ${counted(run.length, "step")}.`] : []),
      ...known.omissions,
    ],
  };
}

/** What the attacker knows after each of these lengths of a leak's observation. */
function knowledgeAlong(
  model: Model,
  property: string,
  { observation }: Witness,
  lengths: number[],
  onProgress: ObserverLimits["onProgress"],
) {
  const explorer = new ObserverExplorer(model, { property, maxStates: MAX_LISTED });
  try {
    const path = explorer.follow(observation, { timeMs: FOLLOWING_MS, onProgress });
    if (path.length <= observation.length)
      throw new ModelError(["witness"], "this model cannot show the leak's observation");
    const graph = explorer.graph();
    const states = lengths.map((length) => graph.states[path[length]]);
    return { ...estimateNodes(graph, states, [undefined, ...states]), omissions: [] };
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
    const nodes = lengths.map((length) => sampleNode({ shaded: length === observation.length }));
    const omissions = [
      `The estimates are left out: working them out ran out of ${whatRanOut(error.shortfall)}.`,
    ];
    return { nodes, legend: [], notes: [], omissions };
  }
}

/** Whether the run's state at an index bears on the secret. */
function secretVisits(model: Model, property: Property, states: readonly string[]): (at: number) => boolean {
  const { kind } = property;
  if (kind === "initial-state") return (at) => at === 0;
  if (kind === "initial-final") return (at) => at === 0 || at === states.length - 1;
  return (at) => secretOf(model, property, "to").has(states[at]);
}

function stateLabel(model: Model, state: string, before: string | undefined): Label {
  if (model.components.length <= MAX_PARTS) return plain(shown(state));
  const usual = model.components.map(({ model: own }) => onlyStart(own));
  const earlier = before === undefined ? usual : splitState(before);
  const moved = partTexts(state, componentNamesOf(model), (part, at) => part !== earlier[at]).map((text) => ({
    text: shown(text),
  }));
  return moved.length > 0
    ? listLabel(moved, 30)
    : plain(before === undefined ? "initial state" : "no change");
}

function partsNotes({ components }: Model): string[] {
  if (components.length > MAX_PARTS) return ["A state of the run names the components that have just moved."];
  return components.length > 1
    ? [`A state reads ${components.map(({ name }) => shown(name)).join("|")}.`]
    : [];
}
