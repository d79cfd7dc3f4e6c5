import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { type Box, cheapest, gapBetween } from "../canvas/geometry.ts";
import type { Viewport } from "../canvas/viewport.ts";
import { Icon } from "../common/icon.tsx";
import type { Action } from "./actions.ts";

const GAP = 14;
const MAX_COMPLETIONS = 200;

interface FloatingProps {
  viewport: Viewport;
  box: Box;
  /** Puts it above or below the box, wherever it hides fewer of these. */
  avoiding?: readonly Box[];
  children: ComponentChildren;
}

/** Page content at a part of the picture. It stays within the drawing's card. */
function Floating({ viewport, box, avoiding, children }: FloatingProps) {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const { transform, svg } = viewport;
    if (!element.current || !svg.current) return;
    const { offsetWidth: width, offsetHeight: height, style } = element.current;
    const canvas = svg.current.getBoundingClientRect();
    const room = (svg.current.closest(".automata") as Element).getBoundingClientRect();
    const [x, y] = transform.apply([box.x, box.y]);
    const left =
      Math.max(room.left + 4, Math.min(canvas.left + x - width / 2, room.right - width - GAP)) - canvas.left;
    const aside = avoiding ? (box.height * transform.k + height) / 2 + GAP : 0;
    const tops = [aside, aside + height].flatMap((away) => [y - away - height / 2, y + away - height / 2]);
    const top = cheapest(tops, (candidate) => {
      if (canvas.top + candidate < room.top || canvas.top + candidate + height > room.bottom)
        return Number.MAX_VALUE;
      const [centreX, centreY] = transform.invert([left + width / 2, candidate + height / 2]);
      const covered = { x: centreX, y: centreY, width: width / transform.k, height: height / transform.k };
      return avoiding?.filter((other) => gapBetween(other, covered) < 0).length ?? 0;
    });
    Object.assign(style, { left: `${left}px`, top: `${top}px` });
  });
  return (
    <div ref={element} class="floating">
      {children}
    </div>
  );
}

export function ActionBar({
  of,
  actions,
  ...place
}: Omit<FloatingProps, "children"> & { of: string; actions: Action[] }) {
  return (
    <Floating {...place}>
      <div class="action-bar" role="toolbar" aria-label={of}>
        {actions.map(({ label, key, icon, pressed, run }) => (
          <button
            key={label}
            type="button"
            class={icon ? "icon-button" : ""}
            aria-label={label}
            aria-pressed={pressed}
            aria-keyshortcuts={key}
            title={key ? `${label} (${key})` : label}
            onClick={() => {
              place.viewport.svg.current?.focus({ preventScroll: true });
              run();
            }}
          >
            {icon ? <Icon name={icon} /> : <bdi>{label}</bdi>}
          </button>
        ))}
      </div>
    </Floating>
  );
}

/** A name that is being typed in the drawing. */
export interface Draft {
  label: string;
  box: Box;
  text: string;
  known?: readonly string[];
  /** Gives whether it worked; what was typed comes back otherwise. */
  commit(text: string): boolean;
}

/** Enter or a click elsewhere takes the name, and Escape drops it. */
export function NameBox({
  viewport,
  draft,
  onEnd,
}: {
  viewport: Viewport;
  draft: Draft;
  onEnd(text: string | undefined): void;
}) {
  const input = useRef<HTMLInputElement>(null);
  const ended = useRef<Draft | undefined>(undefined);
  const list = useId();
  useLayoutEffect(() => {
    if (!input.current) return;
    input.current.value = draft.text;
    input.current.focus({ preventScroll: true });
    input.current.select();
  }, [draft]);
  function end(text: string | undefined) {
    if (ended.current === draft) return;
    ended.current = draft;
    onEnd(text?.trim() || undefined);
  }
  return (
    <Floating viewport={viewport} box={draft.box}>
      <input
        ref={input}
        class="name-box"
        aria-label={draft.label}
        placeholder={draft.label}
        list={list}
        autocomplete="off"
        autocapitalize="off"
        onBlur={({ currentTarget }) => document.hasFocus() && end(currentTarget.value)}
        onKeyDown={(event) => {
          if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
          event.stopPropagation();
          end(event.key === "Enter" ? event.currentTarget.value : undefined);
          viewport.svg.current?.focus({ preventScroll: true });
        }}
      />
      <datalist id={list}>
        {draft.known?.slice(0, MAX_COMPLETIONS).map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </Floating>
  );
}
