import type { StylesheetJson } from "cytoscape";

export const NODE_FONT_PX = 16;

/** Every distinction has a shape or a stroke of its own as well as a colour. The colours are the page's. */
export function styleOf(container: HTMLElement): StylesheetJson {
  const page = getComputedStyle(container);
  const colour = (name: string) => page.getPropertyValue(`--${name}`).trim();
  const text = { "font-family": page.fontFamily.replaceAll('"', ""), label: "data(label)" };
  const stroke = (name: string) => ({
    "line-color": colour(name),
    "target-arrow-color": colour(name),
    color: colour(name),
  });
  return [
    {
      selector: "node.state",
      style: {
        ...text,
        shape: "round-rectangle",
        "corner-radius": "19px",
        width: "data(width)",
        height: 38,
        color: colour("text"),
        "font-size": NODE_FONT_PX,
        "text-valign": "center",
        "background-color": colour("raised"),
        "border-color": colour("muted"),
        "border-width": 1.5,
      },
    },
    {
      selector: "node.secret",
      style: {
        shape: "polygon",
        "shape-polygon-points": "-1 0 -0.72 -1 0.72 -1 1 0 0.72 1 -0.72 1",
        height: 42,
        "font-weight": "bold",
        "background-color": colour("secret-soft"),
        "border-color": colour("secret"),
        "border-width": 2,
      },
    },
    { selector: "node.marked", style: { "border-style": "double", "border-width": 6 } },
    {
      selector: "node.possible",
      style: { "outline-color": colour("accent"), "outline-width": 4, "outline-offset": 3 },
    },
    {
      selector: "node.chosen",
      style: {
        "underlay-color": colour("text"),
        "underlay-opacity": 0.16,
        "underlay-padding": 16,
        "underlay-shape": "ellipse",
      },
    },
    { selector: "node.entry", style: { width: 1, height: 1, "background-opacity": 0, events: "no" } },
    {
      selector: "edge",
      style: {
        ...text,
        ...stroke("line"),
        color: colour("muted"),
        width: 1.5,
        "curve-style": "bezier",
        "control-point-step-size": 48,
        "target-arrow-shape": "triangle",
        "target-distance-from-node": 3,
        "arrow-scale": 1.1,
        "loop-direction": "0deg",
        "loop-sweep": "-50deg",
        "font-size": 14,
        "text-margin-y": -11,
        "text-background-color": colour("surface"),
        "text-background-opacity": 0.8,
        "text-background-padding": "0px",
      },
    },
    {
      selector: "edge.bent",
      style: {
        "curve-style": "unbundled-bezier",
        "control-point-distances": "data(bend)",
        "control-point-weights": 0.5,
      },
    },
    { selector: "edge.entry", style: { ...stroke("text"), width: 2.5, events: "no" } },
    {
      selector: "edge.unobservable",
      style: { "line-style": "dashed", "line-dash-pattern": [7, 5], "font-style": "italic" },
    },
    { selector: "edge.run", style: { ...stroke("leaky"), width: 2.5, "font-weight": "bold", "z-index": 1 } },
    { selector: "edge.taken", style: { width: 4.5 } },
    {
      selector: "edge.previewed",
      style: {
        ...stroke("opaque"),
        width: 4,
        "line-style": "dotted",
        "font-weight": "bold",
        "text-border-color": colour("opaque"),
        "text-border-opacity": 1,
        "text-border-width": 1,
        "text-background-padding": "2px",
        "z-index": 2,
      },
    },
  ];
}
