import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import {
  type ObserverChanges,
  type ObserverGraph,
  type ObserverState,
  observerChanges,
} from "../../../src/attacker/graph.ts";
import type { StatesKnown } from "../../../src/attacker/index.ts";
import { proofNote } from "../../../src/words/index.ts";
import { background } from "../background/background.ts";
import { Canvas } from "../canvas/canvas.tsx";
import { directionOf, type Item, itemAt, itemTowards } from "../canvas/items.ts";
import { usePicture } from "../canvas/placement.ts";
import { textWidth } from "../canvas/scene.ts";
import { useViewport } from "../canvas/viewport.ts";
import { useLatest } from "../common/hooks.ts";
import { counted, figure, label } from "../common/text.tsx";
import { States, secretShown } from "../leak/leak.tsx";
import type { Trace } from "../leak/replay.ts";
import { useWorkbench } from "../model/workbench.ts";
import type { Excerpt } from "./excerpt.ts";
import { drawEstimate, fitsGrid, Grid, sceneOf, type Trellis } from "./scene.tsx";

const MAX_SHOWN = 120;
const CELL = 17;
const NO_OBSERVATION: string[] = [];

interface Props {
  trace: Trace | undefined;
  /** Whether we would hear of a newer revision. */
  current: boolean;
  /** The components that the proof of opacity needs. */
  restsOn: readonly string[] | undefined;
  onPoint(estimate: StatesKnown | undefined): void;
}

/** The observer of the present design, and how it differs from that of the one before. */
function useExcerpt(opened: readonly string[], trace: Trace | undefined, restsOn: Props["restsOn"]) {
  const { design, property } = useWorkbench();
  const { observation = NO_OBSERVATION, step = 0 } = (!restsOn && trace) || {};
  const request = { property: property?.name, restsOn, opened, observation, step };
  const { value, error } = useLatest(
    () => background.observer.run("observe", request, design.model),
    [design, property, JSON.stringify(restsOn), opened, observation, step],
  );
  const kept = useRef<{ design?: unknown; about?: string; excerpt?: Excerpt; before?: ObserverGraph }>(
    {},
  ).current;
  const about = `${property?.kind} ${property?.name} ${restsOn}`;
  if (value && value !== kept.excerpt) {
    if (kept.design !== design || kept.about !== about)
      kept.before = kept.about === about ? kept.excerpt?.graph : undefined;
    Object.assign(kept, { design, about, excerpt: value });
  }
  const { excerpt, before } = kept;
  const changes = useMemo(() => before && excerpt && observerChanges(before, excerpt.graph), [excerpt]);
  return { excerpt, changes, error, outdated: kept.design !== design || kept.about !== about };
}

export function ObserverPanel({ trace, current, restsOn, onPoint }: Props) {
  const { model, property } = useWorkbench();
  const [wantsProof, wantProof] = useState(false);
  const hasProof = restsOn !== undefined && restsOn.length < model.components.length;
  const [opened, setOpened] = useState<string[]>([]);
  const { excerpt, changes, error, outdated } = useExcerpt(
    opened,
    trace,
    hasProof && wantsProof ? restsOn : undefined,
  );

  const switching = hasProof && (
    <button type="button" class="link" onClick={() => wantProof(!wantsProof)}>
      {wantsProof ? "Show the whole plant's observer" : "Show the observer of the proof"}
    </button>
  );
  if (error)
    return (
      <p class="muted note refusal">
        The observer could not be built: {error}. {switching}
      </p>
    );
  if (!excerpt)
    return (
      <p class="note">
        <progress aria-label="Building the observer" /> {switching}
      </p>
    );
  if (excerpt.graph.states.length === 0)
    return (
      <p class="muted note">The observer shows what the attacker can know. It needs an initial state.</p>
    );
  const { states, complete } = excerpt.graph;
  const revealing = states.filter((state) => state.revealing).length;
  const none = complete ? "none" : "none of these";
  const news =
    changes &&
    [
      changes.added.length > 0 && `${figure(changes.added.length)} new`,
      changes.flipped.length > 0 && `${figure(changes.flipped.length)} changed`,
      changes.removed.length > 0 && `${figure(changes.removed.length)} gone`,
      changes.added.length === 0 &&
        changes.addedTransitions.length > 0 &&
        counted(changes.addedTransitions.length, "new transition"),
    ].filter(Boolean);
  return (
    <div class={`observer ${outdated ? "outdated" : ""}`} aria-busy={outdated}>
      <p class="summary muted">
        <strong>{counted(states.length, "estimate")}</strong>
        {!complete && " shown"}
        {property && current && !outdated && `, ${revealing > 0 ? figure(revealing) : none} revealing`}
        {!complete && " · Click a stacked one for more"}
        {news && news.length > 0 && <span class="news"> · Last edit: {news.join(", ")}</span>} {switching}
      </p>
      {excerpt.graph.restsOn && <p class="summary muted">{proofNote(excerpt.graph, label)}</p>}
      <Drawing
        excerpt={excerpt}
        changes={changes}
        following={trace !== undefined && !excerpt.graph.restsOn}
        onOpen={(key) => setOpened(states.length < MAX_SHOWN ? [...opened, key] : [key])}
        onPoint={onPoint}
      />
    </div>
  );
}

interface DrawingProps extends Pick<Props, "onPoint"> {
  excerpt: Excerpt;
  changes: ObserverChanges | undefined;
  /** Whether a run is being stepped through. */
  following: boolean;
  onOpen(key: string): void;
}

function Drawing({ excerpt, changes, following, onOpen, onPoint }: DrawingProps) {
  const { design, property } = useWorkbench();
  const { states, trellis } = excerpt.graph;
  const scene = useMemo(() => {
    const secret = secretShown(design.model, property, "to");
    return sceneOf(following ? excerpt : { ...excerpt, path: [] }, changes, (state) => secret.has(state));
  }, [excerpt, changes, following]);
  const viewport = useViewport();
  const { picture, generation, late, error } = usePicture(scene, { frame: viewport.frame, fluid: true });

  const [selected, select] = useState<Item>();
  const chosen = states.find(({ key }) => key === selected?.node);
  const current = following ? states[excerpt.path.at(-1) ?? 0] : undefined;
  /** The observer of a proof has only some of the components. */
  const inPlant = ({ estimate, size, parts }: StatesKnown): StatesKnown => {
    const names = excerpt.graph.components?.map(({ name }) => name) ?? [];
    const all = parts && design.model.components.map(({ name }) => parts[names.indexOf(name)] ?? []);
    return { estimate: excerpt.graph.restsOn ? [] : estimate, size, parts: all };
  };
  useEffect(() => select(undefined), [current?.key]);
  useEffect(() => {
    onPoint(chosen && inPlant(chosen));
    return () => onPoint(undefined);
  }, [chosen?.key]);

  function choose(item: Item | undefined) {
    select(item?.node === undefined ? undefined : item);
    const state = states.find(({ key }) => key === item?.node);
    if (state && !state.expanded) onOpen(state.key);
  }
  function onKeyDown(event: KeyboardEvent) {
    const direction = directionOf(event);
    if (event.key === "Enter") choose(selected);
    if (direction === undefined || !picture) return;
    event.preventDefault();
    select(
      itemTowards(
        picture,
        picture.nodes.map(({ id }) => ({ node: id })),
        selected,
        direction,
      ),
    );
  }
  if (error) return <p class="warning note">The observer could not be laid out. {error}</p>;
  const detailed = chosen ?? (trellis && (current ?? states[0]));
  const focus = chosen ?? current ?? states[changes?.flipped[0] ?? changes?.added[0] ?? 0];
  return (
    <div class={`panes ${late ? "outdated" : ""}`}>
      <Canvas
        label="The observer, drawn"
        viewport={viewport}
        picture={picture}
        generation={generation}
        focus={{ node: focus.key }}
        selected={selected}
        drawNode={drawEstimate}
        handlers={{ onClick: (event) => choose(itemAt(event)), onKeyDown }}
      />
      {detailed && <Details state={{ ...detailed, ...inPlant(detailed) }} trellis={trellis} />}
    </div>
  );
}

function Details({ state, trellis }: { state: ObserverState; trellis: ObserverGraph["trellis"] }) {
  const { property } = useWorkbench();
  const [excuse] = state.suspicions.flatMap(({ nonsecret }) => nonsecret);
  const verdict = state.revealing
    ? "A secret run fits, and no nonsecret run excuses it."
    : state.suspicions.length === 0
      ? "No secret run fits."
      : `A secret run fits, but so does a nonsecret one${excuse === undefined || state.parts ? "" : ` to ${label(excuse, 24)}`}.`;
  return (
    <aside class="details stack" aria-label="The chosen estimate">
      {trellis && fitsGrid(trellis) ? (
        <LabelledGrid state={state} trellis={trellis} />
      ) : (
        <States title="May be in" known={state} end="to" />
      )}
      {property && <p class={state.revealing ? "exposed" : "muted"}>{verdict}</p>}
    </aside>
  );
}

/** It is also the key to the small grids. */
function LabelledGrid({ state, trellis }: { state: ObserverState; trellis: Trellis }) {
  const [starts, ends] = [trellis.starts, trellis.ends].map((names) => names.map((name) => label(name, 12)));
  const room = (names: string[]) => Math.max(...names.map((name) => textWidth(name, 11))) + 6;
  const [left, top] = [room(starts), 0.8 * room(ends) + 6];
  const [width, height] = [left + CELL * ends.length + 0.5 * top, top + CELL * starts.length + 2];
  return (
    <figure>
      <svg
        class="drawing key"
        width={width}
        height={height}
        viewBox={`${-left} ${-top} ${width} ${height}`}
        role="img"
        aria-label="Possible pairs of a start and an end"
      >
        <Grid trellis={trellis} state={state} cell={CELL} />
        {starts.map((name, row) => (
          <text key={row} class="start" x={-5} y={(row + 0.5) * CELL}>
            {name}
          </text>
        ))}
        {ends.map((name, column) => (
          <text key={column} class="end" transform={`translate(${(column + 0.5) * CELL} -6) rotate(-55)`}>
            {name}
          </text>
        ))}
      </svg>
      <figcaption class="muted">
        Start (row) by end (column): <span class="warning">◆</span> secret, ● nonsecret
        {state.pairs?.some(({ secret, nonsecret }) => !secret && !nonsecret) && ", ○ neither"}.
      </figcaption>
    </figure>
  );
}
