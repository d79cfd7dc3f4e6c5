import type { ObserverChanges, ObserverGraph, ObserverState } from "../../../src/attacker/graph.ts";
import { partsLabel } from "../../../src/figures/estimates.ts";
import type { Label } from "../../../src/figures/figure.ts";
import { classesOf, listLabel, plain, textOf } from "../../../src/figures/labels.ts";
import { firstOf, type PartTold, partsTold, predecessorsIn, statesText } from "../../../src/words/index.ts";
import { Outline } from "../canvas/canvas.tsx";
import {
  type EdgeWord,
  edgesOf,
  keyOf,
  LINE_HEIGHT,
  type Scene,
  type SceneNode,
  textWidth,
  type Word,
} from "../canvas/scene.ts";
import { counted, figure, label } from "../common/text.tsx";
import type { Excerpt } from "./excerpt.ts";

const NAMES_SHOWN = 6;
const LINE_CHARACTERS = 20;
const MAX_CHARACTERS = 100;
const CELL = 13;
/** A larger trellis is told in figures. */
const MAX_GRID = { starts: 10, ends: 16 };

export type Trellis = NonNullable<ObserverGraph["trellis"]>;

export interface EstimateNode extends SceneNode {
  state: ObserverState;
  /** One or the other. */
  grid?: Trellis;
  lines?: Word[][];
}

export const fitsGrid = ({ starts, ends }: Trellis): boolean =>
  starts.length <= MAX_GRID.starts && ends.length <= MAX_GRID.ends;

function linesOf(
  { estimate, size, pairs }: ObserverState,
  parts: PartTold[] | undefined,
  isSecret: (state: string) => boolean,
): Word[][] {
  const wordsOf = (lines: Label) =>
    lines.map((line) =>
      line.map(({ text, underlined }) => ({ text, classes: classesOf({ secret: underlined }) })),
    );
  if (parts) return wordsOf([...plain(statesText({ estimate, size })), ...partsLabel(parts)]);
  if (!pairs && estimate.length <= NAMES_SHOWN && estimate.join().length <= MAX_CHARACTERS)
    return wordsOf(
      listLabel(
        estimate.map((state) => ({ text: label(state), underlined: isSecret(state) })),
        LINE_CHARACTERS,
      ),
    );
  const secret = pairs ? pairs.filter((pair) => pair.secret).length : estimate.filter(isSecret).length;
  const count = plain(pairs ? counted(pairs.length, "pair") : statesText({ estimate, size }));
  return wordsOf(secret > 0 ? [...count, [{ text: `${figure(secret)} secret`, underlined: true }]] : count);
}

export function sceneOf(
  { graph, path, skipped }: Excerpt,
  changes: ObserverChanges | undefined,
  isSecret: (state: string) => boolean,
): Scene<EstimateNode> {
  const { states, transitions, trellis } = graph;
  const grid = trellis && fitsGrid(trellis) ? trellis : undefined;
  const before = predecessorsIn(graph);
  const changed = new Set([...(changes?.added ?? []), ...(changes?.flipped ?? [])]);
  const nodes = states.map((state, at): EstimateNode => {
    const { key, estimate, revealing, expanded } = state;
    const classes = classesOf({
      initial: at === 0,
      revealing,
      partial: !expanded,
      changed: changed.has(at),
      added: changes?.added.includes(at),
      current: at === path.at(-1),
    });
    const parts = partsTold(graph.components, state, before[at]);
    const names = firstOf(
      estimate.slice(0, NAMES_SHOWN).map((name) => label(name)),
      NAMES_SHOWN,
      estimate.length,
    );
    const title = `${parts ? statesText(state) : `{${names.join(", ")}}`}${revealing ? ", revealing" : ""}`;
    const node = { id: key, label: title, title, classes, state };
    // Taller than a pill, whose round ends would cut the grid's corners.
    if (grid)
      return {
        ...node,
        grid,
        width: CELL * grid.ends.length + 16,
        height: Math.max(42, CELL * grid.starts.length + 16),
      };
    const lines = linesOf(state, parts, isSecret);
    return {
      ...node,
      lines,
      width: Math.max(...lines.map((line) => textWidth(textOf(line)))) + 22,
      height: LINE_HEIGHT * lines.length + 14,
    };
  });

  const taken = new Set(path.slice(1).map((to, at) => `${path[at]} ${to}`));
  const added = new Set(changes?.addedTransitions);
  const steps = transitions.map(([from, seen, to], at): EdgeWord => {
    const classes = classesOf({ changed: added.has(at), followed: taken.has(`${from} ${to}`) });
    return { from: states[from].key, to: states[to].key, text: label(seen, 22), classes };
  });
  const isJoined = path[0] === 0 || transitions.some(([from, , to]) => from === 0 && to === path[0]);
  if (skipped > 0 && path.length > 0 && !isJoined) {
    const text = counted(skipped, "event");
    steps.push({ from: states[0].key, to: states[path[0]].key, text, classes: ["followed", "omitted"] });
  }
  return { nodes, edges: edgesOf(steps) };
}

/** A row for each start and a column for each end, from the origin. Secret pairs are diamonds, nonsecret ones discs. */
export function Grid({
  trellis: { starts, ends },
  state,
  cell,
}: {
  trellis: Trellis;
  state: ObserverState;
  cell: number;
}) {
  const rules = [
    ...Array.from({ length: starts.length + 1 }, (_, row) => `M0 ${row * cell}h${ends.length * cell}`),
    ...Array.from({ length: ends.length + 1 }, (_, column) => `M${column * cell} 0v${starts.length * cell}`),
  ];
  const radius = 0.42 * cell;
  return (
    <>
      <path class="rules" d={rules.join("")} />
      {state.pairs?.map(({ from, to, secret, nonsecret }) => (
        <g
          key={keyOf(from, to)}
          transform={`translate(${(ends.indexOf(to) + 0.5) * cell} ${(starts.indexOf(from) + 0.5) * cell})`}
        >
          {secret && <path class="pair secret" d={`M0 ${-radius}L${radius} 0L0 ${radius}L${-radius} 0Z`} />}
          {nonsecret && <circle class="pair nonsecret" r={(secret ? 0.16 : 0.28) * cell} />}
          {!secret && !nonsecret && <circle class="pair neither" r={0.24 * cell} />}
        </g>
      ))}
    </>
  );
}

export function drawEstimate(node: EstimateNode) {
  const { state, grid, lines, classes, width, height } = node;
  return (
    <>
      {classes.includes("partial") && (
        <g transform="translate(4 4)">
          <Outline class="more" of={node} />
        </g>
      )}
      <Outline class="body" of={node} />
      {grid && (
        <g transform={`translate(${(-CELL * grid.ends.length) / 2} ${(-CELL * grid.starts.length) / 2})`}>
          <Grid trellis={grid} state={state} cell={CELL} />
        </g>
      )}
      {lines?.map((words, row) => (
        <text key={row} y={(row - (lines.length - 1) / 2) * LINE_HEIGHT}>
          {words.map(({ text, classes }, at) => (
            <tspan key={at} class={classes.join(" ")}>
              {text}
            </tspan>
          ))}
        </text>
      ))}
      {state.revealing && (
        <g class="alarm" transform={`translate(${width / 2 - 1} ${2 - height / 2})`}>
          <circle r={8} />
          <text>!</text>
        </g>
      )}
      {classes.includes("changed") && (
        <text class="news" y={-height / 2 - 8}>
          {classes.includes("added") ? "new" : "changed"}
        </text>
      )}
    </>
  );
}
