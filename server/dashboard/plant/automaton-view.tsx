import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { stateId } from "../../../src/model/index.ts";
import { Arrow, Canvas } from "../canvas/canvas.tsx";
import { boundsOf, rounded, type Size, towards } from "../canvas/geometry.ts";
import { boxOf, directionOf, type Item, itemTowards } from "../canvas/items.ts";
import { freeSpot } from "../canvas/placement.ts";
import { keyOf } from "../canvas/scene.ts";
import { MARGIN, useViewport } from "../canvas/viewport.ts";
import { IconButton } from "../common/icon.tsx";
import { type Automaton, conditionOf } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import { useSession } from "../shell/session.ts";
import { type Action, arrowActions, type Choice, type Commands, stateActions } from "./actions.ts";
import { DepthChart } from "./depth-chart.tsx";
import { lineOf, useDrafts } from "./drafts.ts";
import { useExtent } from "./extent.ts";
import { useGestures } from "./gestures.ts";
import type { Marks } from "./marks.ts";
import { ActionBar, NameBox } from "./overlays.tsx";
import { usePositions } from "./positions.ts";
import { sceneOf, stateSize } from "./scene.ts";
import { drawState } from "./state-shape.tsx";

const NUDGE = 12;
/** One of several automata is laid out for this frame, and gets the room it needs at this scale. */
const TILE = { frame: { width: 330, height: 190 }, scale: 0.72, tallest: 460 };
const KEY_ALIASES = new Map([
  ["F2", "ENTER"],
  ["BACKSPACE", "DELETE"],
]);

interface Props {
  automaton: Automaton;
  marks: Marks;
  /** Whether it is one of several side by side. */
  tiled: boolean;
  choice: Choice | undefined;
  onChoice(choice: Choice | undefined): void;
  /** Its heading. */
  children?: ComponentChildren;
}

export function AutomatonView({ automaton, marks, tiled, choice, onChoice, children }: Props) {
  const workbench = useWorkbench();
  const { model: plant, property, edit } = workbench;
  const { model, key } = automaton;
  const editable = useSession().online && edit !== undefined && automaton.role !== "preview";
  const selected = workbench.selected?.automaton === key ? workbench.selected.item : undefined;
  const select = (item: Item | undefined) => workbench.select(item && { automaton: key, item });

  const [asked, ask] = useState<{ state: string }>();
  const extent = useExtent(automaton, property, marks, asked);
  const viewport = useViewport(tiled);
  useLayoutEffect(() => {
    const state = selected?.node;
    if (state === undefined) return;
    if (extent.large && !extent.drawn.has(stateId(model, state))) ask({ state });
    const svg = viewport.svg.current;
    if (document.activeElement !== svg) svg?.scrollIntoView({ block: "nearest" });
  }, [selected]);

  const scene = useMemo(
    () => sceneOf(automaton.role === "preview" ? model : plant, model, extent, marks),
    [plant.events, extent, marks],
  );
  const { picture, generation, error, hold, commit, move, rearrange } = usePositions(
    automaton,
    extent,
    scene,
    tiled ? TILE.frame : viewport.frame,
  );
  const drafts = useDrafts(automaton, { picture, commit, select });
  const chosen = boxOf(picture, selected);
  const arrow = picture?.edges.find(({ id }) => id === selected?.edge);

  /** Ends a choice at this state. */
  function choose({ purpose, automaton: origin, state: from }: Choice, to: string) {
    onChoice(undefined);
    if (purpose === "transition" && origin.key === key) drafts.connect({ from, to });
    if (purpose === "pair" && property && !automaton.role) {
      edit?.({
        op: "addSecret",
        name: property.name,
        item: [conditionOf(origin, from), conditionOf(automaton, to)],
      });
    }
  }

  const gestures = useGestures(viewport, picture, {
    click(item) {
      if (choice && item?.node !== undefined) choose(choice, item.node);
      else onChoice(undefined);
      select(choice ? undefined : item);
    },
    doubleClick(item, at) {
      if (editable && item) drafts.rename(item);
      else if (editable) drafts.addState(at);
    },
    hold: (state, at) => hold(new Map([[state, at]])),
    move,
    connect: editable ? drafts.connect : undefined,
  });

  function actionsOf(item: Item): Action[] {
    const state = item.node;
    const commands: Commands = {
      commit,
      rename: () => drafts.rename(item),
      choose: (purpose) => state !== undefined && onChoice({ purpose, automaton, state }),
    };
    if (state === undefined)
      return editable && arrow ? arrowActions(workbench, automaton, arrow.from, arrow.to, commands) : [];
    const neighbours: Action = { label: "Neighbours", key: "G", run: () => ask({ state }) };
    return [
      ...(extent.large ? [neighbours] : []),
      ...(editable ? stateActions(workbench, automaton, state, commands) : []),
    ];
  }
  const actions = selected && chosen && !choice ? actionsOf(selected) : [];

  function addState() {
    const near = chosen ?? viewport.view ?? { x: 0, y: 0 };
    const spot = freeSpot(stateSize(""), near, picture?.nodes ?? []);
    if (!viewport.shows({ ...spot, ...stateSize("") })) viewport.centre(spot);
    drafts.addState(spot, true);
  }

  /** Gives false for a key that has no meaning here. */
  function press(event: KeyboardEvent): unknown {
    const name = KEY_ALIASES.get(event.key.toUpperCase()) ?? event.key.toUpperCase();
    const direction = directionOf(event);
    const state = chosen && selected?.node;
    if (direction !== undefined && picture) {
      if (event.shiftKey && chosen && state !== undefined)
        return move(state, rounded(towards(chosen, direction, NUDGE)));
      const arrows = choice ? [] : picture.edges.map(({ id }) => ({ edge: id }));
      return select(
        itemTowards(
          picture,
          [...picture.nodes.map(({ id }) => ({ node: id })), ...arrows],
          selected,
          direction,
        ),
      );
    }
    if (name === "ESCAPE") {
      gestures.cancel();
      return choice ? onChoice(undefined) : selected !== undefined && select(undefined);
    }
    if (name === "ENTER" && choice && state !== undefined) return choose(choice, state);
    if (name === "N" && editable) return addState();
    const action = actions.find(({ key }) => key?.toUpperCase() === name);
    return action ? action.run() : false;
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.ctrlKey || event.metaKey || event.altKey || press(event) === false) return;
    event.preventDefault();
    event.stopPropagation();
  }

  const aiming = choice?.purpose === "transition" && choice.automaton.key === key && selected?.node;
  const newArrow =
    gestures.arrow ?? drafts.draft?.arrow ?? (aiming ? { from: choice.state, to: aiming } : undefined);
  const line = newArrow && lineOf(picture, newArrow);
  const loop =
    selected?.node === undefined ? undefined : boxOf(picture, { edge: keyOf(selected.node, selected.node) });
  const tile = useTileSize(picture?.bounds, generation, scene.nodes.length + scene.edges.length);
  const [followed] = marks.present === undefined ? marks.estimate : [marks.present];
  const focus = selected ?? (followed === undefined ? undefined : { node: followed });

  return (
    <section
      class={`automaton ${editable ? "editable" : ""}`}
      id={key}
      aria-label={automaton.title}
      style={tiled ? tile : undefined}
    >
      <header>
        {children}
        <span class="spacer" />
        <span class="tools">
          {editable && <IconButton icon="state" label="Add a state" onClick={addState} />}
          <IconButton icon="arrange" label="Arrange afresh" onClick={rearrange} />
        </span>
      </header>
      {extent.large && <DepthChart model={model} extent={extent} onGo={(state) => ask({ state })} />}
      <Canvas
        label={`${automaton.title}, drawn`}
        viewport={viewport}
        picture={picture}
        generation={generation}
        focus={focus}
        selected={selected}
        drawNode={drawState}
        handlers={{ ...gestures.handlers, onKeyDown }}
        sketch={
          line && (
            <g class="edge sketch">
              <Arrow line={line} />
              {typeof newArrow.to !== "string" && <circle cx={newArrow.to.x} cy={newArrow.to.y} r={18} />}
            </g>
          )
        }
      >
        {error && <p class="hint warning">The drawing could not be laid out. {error}</p>}
        {model.stateCount === 0 && editable && !drafts.draft && (
          <p class="hint muted">
            Double-click to add a state. Drag from one state to another to add a transition.
          </p>
        )}
        {drafts.draft && <NameBox viewport={viewport} draft={drafts.draft} onEnd={drafts.end} />}
        {chosen && actions.length > 0 && !drafts.draft && !newArrow && (
          <ActionBar
            viewport={viewport}
            box={boundsOf(loop ? [chosen, loop] : [chosen])}
            avoiding={picture?.nodes ?? []}
            of={arrow?.title ?? selected?.node ?? ""}
            actions={actions}
          />
        )}
      </Canvas>
    </section>
  );
}

/** It follows the picture when that gains or loses a part, and holds still under a drag. */
function useTileSize(bounds: Size | undefined, generation: unknown, parts: number) {
  return useMemo(() => {
    const { width, height } = bounds ?? TILE.frame;
    const room = (length: number) => Math.ceil(length * TILE.scale + 2 * MARGIN);
    return { "--width": `${room(width)}px`, "--height": `${Math.min(TILE.tallest, room(height))}px` };
  }, [generation, parts, bounds === undefined]);
}
