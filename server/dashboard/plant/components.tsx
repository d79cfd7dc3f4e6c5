import { useEffect, useMemo, useState } from "preact/hooks";
import { classesOf } from "../../../src/figures/labels.ts";
import { eventId, type PlantProperty } from "../../../src/model/index.ts";
import type { Witness } from "../../../src/question/index.ts";
import { Icon, IconButton } from "../common/icon.tsx";
import { counted, figure, label } from "../common/text.tsx";
import { type Automaton, secretsOf } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import { blockedEvents } from "./edits.ts";
import type { Marks } from "./marks.ts";

const TILES_A_PAGE = 24;

const hasSecret = (automaton: Automaton, property: PlantProperty | undefined): boolean =>
  secretsOf(automaton, property, "to").size > 0;

/** Of more automata than fit a page, those that matter come first. */
export function usePages(
  automata: Automaton[],
  witness: Witness | undefined,
  restsOn: readonly string[] | undefined,
) {
  const { property } = useWorkbench();
  const [wanted, turnTo] = useState(0);
  const ordered = useMemo(() => {
    if (automata.length <= TILES_A_PAGE) return automata;
    const needed = new Set<string | undefined>(restsOn);
    const lastEvents = witness?.run.slice(-TILES_A_PAGE).map(([, event]) => event) ?? [];
    const groups = [
      automata.filter(({ role }) => role),
      ...lastEvents.reverse().map((event) => automata.filter(({ model }) => eventId(model, event) >= 0)),
      automata.filter((automaton) => hasSecret(automaton, property)),
      automata.filter(({ component }) => needed.has(component)),
    ];
    return [...new Set([...groups.flat(), ...automata])];
  }, [automata, property, witness, restsOn]);
  const last = Math.ceil(automata.length / TILES_A_PAGE) - 1;
  const page = Math.min(wanted, last);
  const first = page * TILES_A_PAGE;
  const listed = ordered.slice(first, first + TILES_A_PAGE);
  const pager = last > 0 && (
    <span class="stepper muted">
      <IconButton
        icon="left"
        label="Previous components"
        inert={page === 0}
        onClick={() => turnTo(page - 1)}
      />
      {figure(first + 1)}–{figure(first + listed.length)} of {figure(automata.length)}
      <IconButton
        icon="right"
        label="Next components"
        inert={page === last}
        onClick={() => turnTo(page + 1)}
      />
    </span>
  );
  return { listed, pager };
}

/** Keeps a tile in view while the drawings arrive, until the user acts. It scrolls the components, and never the page. */
function reveal(key: string): (() => void) | undefined {
  const tile = document.getElementById(key);
  const tiles = tile?.parentElement;
  if (!tile || !tiles) return undefined;
  const resizes = new ResizeObserver(() => tiles.scrollTo({ top: tile.offsetTop - tiles.offsetTop }));
  for (const other of tiles.children) resizes.observe(other);
  const stop = () => resizes.disconnect();
  for (const type of ["wheel", "pointerdown", "keydown"])
    addEventListener(type, stop, { once: true, capture: true });
  return stop;
}

interface IndexProps {
  automata: Automaton[];
  marksFor(automaton: Automaton): Marks;
  restsOn: readonly string[] | undefined;
}

/** All the components at a glance, since only a few of their drawings fit the window. */
export function Index({ automata, marksFor, restsOn }: IndexProps) {
  const { property, selected } = useWorkbench();
  const central = automata.find((automaton) => automaton.role || hasSecret(automaton, property))?.key;
  useEffect(() => (central !== undefined && !selected ? reveal(central) : undefined), [central]);
  return (
    <ul class="chips index" aria-label="Components">
      {automata.map((automaton) => {
        const { key, title, component } = automaton;
        const { present, taken } = marksFor(automaton);
        const needed = component !== undefined && restsOn?.includes(component);
        const secret = hasSecret(automaton, property);
        return (
          <li key={key}>
            <button
              type="button"
              class={classesOf({ needed, secret, moved: taken.length > 0 }).join(" ")}
              onClick={() => document.getElementById(key)?.scrollIntoView({ block: "nearest" })}
            >
              {needed && <Icon name="check" />}
              {secret && <Icon name="secret" />}
              <bdi>{title}</bdi>
              {present !== undefined && <bdi class="state">{label(present, 16)}</bdi>}
            </button>
          </li>
        );
      })}
    </ul>
  );
}

export function Heading({
  automaton,
  needed,
  onOpen,
}: {
  automaton: Automaton;
  needed: boolean | undefined;
  onOpen(): void;
}) {
  const { edit } = useWorkbench();
  const { title, component, role, model } = automaton;
  const blocked = useMemo(() => blockedEvents(automaton), [model]);
  return (
    <>
      <h3>
        <button
          type="button"
          class={`link ${role ?? ""}`}
          title="Show alone, or with the others"
          onClick={onOpen}
        >
          <bdi>{title}</bdi>
        </button>
      </h3>
      {role === "preview" && <small class="muted">preview</small>}
      {needed !== undefined && (
        <span class={needed ? "tag opaque needed" : "unneeded"}>{needed && "In the proof"}</span>
      )}
      {blocked.length > 0 && (
        <small class="warning" title={blocked.map((event) => label(event)).join(", ")}>
          blocks {blocked.length === 1 ? label(blocked[0], 16) : counted(blocked.length, "event")}
        </small>
      )}
      {edit && component !== undefined && (
        <span class="tools">
          <IconButton
            icon="bin"
            label={`Remove component ${title}`}
            onClick={() => edit({ op: "removeComponent", name: component })}
          />
        </span>
      )}
    </>
  );
}
