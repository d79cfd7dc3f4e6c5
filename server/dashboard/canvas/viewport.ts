import { select } from "d3-selection";
import { type D3ZoomEvent, type ZoomTransform, zoom, zoomIdentity } from "d3-zoom";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { type Box, type Point, type Size, scaleToFit } from "./geometry.ts";

export const MARGIN = 14;
const ZOOM_BUTTONS = 22;
/** Pictures side by side should be of about one scale. */
const LARGEST_FIT = { alone: 1.1, tiled: 0.86 };
/** Names can still be read at this scale. A picture that needs less opens on a part of itself. A tile can be enlarged. */
const LEGIBLE = { alone: 0.58, tiled: 0.46 };
const PARTIAL_FIT = 0.78;

export type Viewport = ReturnType<typeof useViewport>;

/** Pans and zooms an `svg`. One of several on a scrolling page leaves the wheel and the finger to the page. */
export function useViewport(tiled = false) {
  const svg = useRef<SVGSVGElement>(null);
  const [size, setSize] = useState<Size>();
  const [transform, setTransform] = useState<ZoomTransform>(zoomIdentity);
  const behaviour = useMemo(() => zoom<SVGSVGElement, unknown>().scaleExtent([0.05, 3]), []);
  const selection = () => select(svg.current as SVGSVGElement);

  useLayoutEffect(() => {
    behaviour
      .filter((event: MouseEvent) => {
        if (event.type === "wheel") return !tiled || event.ctrlKey;
        const onNode = (event.target as Element).closest(".movable") !== null;
        return !event.button && !onNode && !(tiled && event.type === "touchstart");
      })
      .on("zoom", (event: D3ZoomEvent<SVGSVGElement, unknown>) => setTransform(event.transform));
    selection().call(behaviour).on("dblclick.zoom", null);
    const resizes = new ResizeObserver(([{ contentRect }]) => {
      const { width, height } = contentRect;
      if (width === 0) return;
      // Left to measure for itself, each drawing would have the whole page laid out anew.
      behaviour.extent([
        [0, 0],
        [width, height],
      ]);
      setSize({ width, height });
    });
    resizes.observe(svg.current as SVGSVGElement);
    return () => resizes.disconnect();
  }, [tiled]);

  const gutter = tiled ? 0 : ZOOM_BUTTONS;
  const frame = size && { width: size.width - 2 * MARGIN - gutter, height: size.height - 2 * MARGIN };
  const toPicture = (x: number, y: number): Point => ({ x: transform.invertX(x), y: transform.invertY(y) });
  /** The part of the picture that is in view. */
  const view: Box | undefined = size && {
    ...toPicture(size.width / 2, size.height / 2),
    width: size.width / transform.k,
    height: size.height / transform.k,
  };

  function centre({ x, y }: Point, scale = transform.k): void {
    if (!size) return;
    const moved = zoomIdentity.translate((size.width - gutter) / 2, size.height / 2).scale(scale);
    selection().call(behaviour.transform, moved.translate(-x, -y));
  }

  /** Shows all of `bounds`; or, if `focus` is given and that would be too small to read, what is around it. */
  function fit(bounds: Box, focus?: Point): void {
    if (!frame) return;
    const kind = tiled ? "tiled" : "alone";
    const whole = bounds.width === 0 ? 1 : Math.min(LARGEST_FIT[kind], scaleToFit(bounds, frame));
    const scale = focus && whole < LEGIBLE[kind] ? PARTIAL_FIT : whole;
    const within = (axis: keyof Point, side: keyof Size) => {
      const slack = Math.max(0, (bounds[side] - frame[side] / scale) / 2);
      return Math.min(bounds[axis] + slack, Math.max(bounds[axis] - slack, (focus ?? bounds)[axis]));
    };
    centre({ x: within("x", "width"), y: within("y", "height") }, scale);
  }

  return {
    svg,
    size,
    frame,
    view,
    transform,
    centre,
    fit,
    zoomBy: (factor: number) => selection().call(behaviour.scaleBy, factor),
    shows: (box: Box) =>
      view !== undefined &&
      2 * Math.abs(box.x - view.x) + box.width <= view.width + 1 &&
      2 * Math.abs(box.y - view.y) + box.height <= view.height + 1,
    pointOf({ clientX, clientY }: MouseEvent): Point {
      const { left, top } = (svg.current as SVGSVGElement).getBoundingClientRect();
      return toPicture(clientX - left, clientY - top);
    },
  };
}
