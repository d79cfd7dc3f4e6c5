import type { ObserverGraph, ObserverState, Suspicion, TrellisPair } from "../attacker/index.ts";
import { counted } from "../model/index.ts";
import { MAX_PARTS, type PartTold, partsTold, statesText } from "../words/index.ts";
import {
  type FigureNode,
  type Grid,
  type Label,
  type LegendEntry,
  type PairMark,
  sampleNode,
} from "./figure.ts";
import { listLabel, plain, shown } from "./labels.ts";

/** A larger trellis element is written as a list of pairs. */
const MAX_GRID_SIDE = 12;
const MAX_SUSPICIONS = 3;
/** In characters. */
const [SET_WIDTH, DETAIL_WIDTH] = [22, 36];

const PAIR_MEANINGS: Record<PairMark, string> = {
  secret: "secret pair",
  nonsecret: "nonsecret pair",
  both: "secret and nonsecret",
  other: "other pair",
};

/** Some states of an observer as nodes, with the legend and the notes that explain them. Each follows one of `before`. */
export function estimateNodes(
  graph: ObserverGraph,
  states: readonly ObserverState[],
  before: readonly (ObserverState | undefined)[],
): { nodes: FigureNode[]; legend: LegendEntry[]; notes: string[] } {
  const { contents, legend, notes } = gridContents(graph, states) ?? textContents(graph, states, before);
  const nodes = states.map(
    ({ revealing }, at): FigureNode => ({ shape: "box", ...contents[at], shaded: revealing }),
  );
  return { nodes, legend, notes };
}

interface Contents {
  contents: Pick<FigureNode, "label" | "detail" | "grid">[];
  legend: LegendEntry[];
  notes: string[];
}

function gridContents(
  { trellis, components = [] }: ObserverGraph,
  states: readonly ObserverState[],
): Contents | undefined {
  const present = new Set(states.flatMap(({ estimate }) => estimate));
  const ends = trellis?.ends.filter((end) => present.has(end) || trellis.starts.includes(end)) ?? [];
  if (!trellis || ends.length > MAX_GRID_SIDE || components.length > MAX_PARTS) return undefined;
  const isNamed = ends.every((name) => /^[a-zA-Z0-9]{1,2}$/.test(name));
  const heading = (name: string) => (isNamed ? name : String(ends.indexOf(name) + 1));
  const grids = states.map(({ pairs = [] }): Grid => {
    const markAt = (start: string, end: string) => {
      const pair = pairs.find(({ from, to }) => from === start && to === end);
      return pair && markOf(pair);
    };
    return {
      rows: trellis.starts.map(heading),
      columns: ends.map(heading),
      cells: trellis.starts.map((start) => ends.map((end) => markAt(start, end))),
    };
  });
  const used = new Set(grids.flatMap(({ cells }) => cells.flat()));
  const marks = (Object.keys(PAIR_MEANINGS) as PairMark[]).filter((mark) => used.has(mark));
  const names = isNamed ? "" : `: ${ends.map((name) => `${heading(name)} = ${shown(name)}`).join(", ")}`;
  return {
    contents: grids.map((grid) => ({ label: [], grid })),
    legend: marks.map((mark) => ({
      meaning: PAIR_MEANINGS[mark],
      node: sampleNode({ shape: "plain", grid: { rows: [], columns: [], cells: [[mark]] } }),
    })),
    notes: [`Rows are starts and columns are ends${names}.`],
  };
}

function markOf({ secret, nonsecret }: TrellisPair): PairMark {
  if (secret) return nonsecret ? "both" : "secret";
  return nonsecret ? "nonsecret" : "other";
}

function textContents(
  { properties, components }: ObserverGraph,
  states: readonly ObserverState[],
  before: readonly (ObserverState | undefined)[],
): Contents {
  const isOfPresent = properties.every(({ kind }) => kind === "current-state");
  const told = states.map((state, at) => partsTold(components, state, before[at]));
  const contents = states.map(({ estimate, size, suspicions, pairs }, at) => {
    if (told[at]) return { label: plain(statesText({ estimate, size })), detail: partsLabel(told[at]) };
    if (pairs) return { label: pairsLabel(pairs) };
    if (isOfPresent)
      return { label: setLabel(estimate, new Set(suspicions.flatMap(({ secret }) => secret))) };
    return { label: setLabel(estimate), detail: suspicionsLabel(suspicions, properties.length > 1) };
  });
  const notes = told.some(Boolean)
    ? [
        "An estimate gives its size, and the possible states of the secret's components and of some that have just changed.",
      ]
    : [];
  if (
    contents
      .flatMap(({ label, detail = [] }) => [...label, ...detail].flat())
      .some(({ underlined }) => underlined)
  ) {
    notes.push(
      states[0].pairs && !told[0]
        ? "Pairs read (start, end); secret ones are underlined."
        : "Secret states are underlined.",
    );
  }
  if (
    !isOfPresent &&
    states.some(({ suspicions, pairs }, at) => !pairs && !told[at] && suspicions.length > 0)
  ) {
    notes.push(
      "Below an estimate: where its secret runs can be (S), and the nonsecret runs that excuse them (N).",
    );
  }
  return { contents, legend: [], notes };
}

/** If the set is too long to show whole, secret members come first. */
export function setLabel(members: readonly string[], secret?: ReadonlySet<string>, prefix = ""): Label {
  if (members.length === 0) return plain(`${prefix}∅`);
  const items = members.map((member) => ({ text: shown(member), underlined: secret?.has(member) }));
  const label = (list: typeof items) =>
    listLabel(list, prefix ? DETAIL_WIDTH : SET_WIDTH, [`${prefix}{`, "}"]);
  const whole = label(items);
  if (whole.flat().includes(items[items.length - 1])) return whole;
  return label(items.toSorted((one, other) => Number(other.underlined) - Number(one.underlined) || 0));
}

export const partsLabel = (parts: readonly PartTold[]): Label =>
  parts.flatMap(({ component, states, secret }) =>
    setLabel(states, new Set(secret), `${shown(component)}: `),
  );

function pairsLabel(pairs: readonly TrellisPair[]): Label {
  const items = pairs.map(({ from, to, secret }) => ({
    text: `(${shown(from)}, ${shown(to)})`,
    underlined: secret,
  }));
  return listLabel(items, DETAIL_WIDTH, ["{", "}"]);
}

function suspicionsLabel(suspicions: readonly Suspicion[], withProperty: boolean): Label {
  const gravest = suspicions.toSorted((one, other) => one.nonsecret.length - other.nonsecret.length);
  const lines = gravest.slice(0, MAX_SUSPICIONS).flatMap(({ property, secret, nonsecret, stepsAgo }) => {
    const about = [...(withProperty ? [shown(property)] : []), ...(stepsAgo ? [`${stepsAgo} ago`] : [])];
    const prefix = about.length > 0 ? `${about.join(", ")}: ` : "";
    const sides = [setLabel(secret, undefined, `${prefix}S `), setLabel(nonsecret, undefined, "N ")];
    const isShort = sides.flat(2).reduce((sum, { text }) => sum + text.length, 0) <= DETAIL_WIDTH;
    return isShort ? [[...sides[0].flat(), { text: "; " }, ...sides[1].flat()]] : sides.flat();
  });
  const rest = suspicions.length - MAX_SUSPICIONS;
  return rest > 0 ? [...lines, ...plain(`… ${counted(rest, "more case")}`)] : lines;
}
