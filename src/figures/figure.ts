import type { Position } from "../model/index.ts";

export interface Span {
  readonly text: string;
  readonly underlined?: boolean;
}
export type Line = readonly Span[];
/** Lines of text, each centred. */
export type Label = readonly Line[];

export type PairMark = "secret" | "nonsecret" | "both" | "other";

/** A trellis element: a row for each start and a column for each end. */
export interface Grid {
  readonly rows: readonly string[];
  readonly columns: readonly string[];
  readonly cells: readonly (readonly (PairMark | undefined)[])[];
}

export interface FigureNode {
  /** A plain node has no outline. */
  readonly shape: "circle" | "box" | "plain";
  readonly label: Label;
  /** Below the label, in smaller type. */
  readonly detail?: Label;
  /** Drawn in place of the label. */
  readonly grid?: Grid;
  readonly initial?: boolean;
  readonly marked?: boolean;
  /** A secret state, or a revealing estimate. */
  readonly shaded?: boolean;
  readonly leak?: boolean;
  readonly unreachable?: boolean;
  /** Some of its transitions are left out. */
  readonly continued?: boolean;
  readonly position?: Position;
  /** Its place in a table. If one node of a panel has this, all do. */
  readonly cell?: readonly [step: number, track: number];
}

export interface Stroke {
  readonly hidden?: boolean;
  readonly leak?: boolean;
  /** It stands for transitions that are left out. */
  readonly omitted?: boolean;
}

/** Its ends are indexes into the panel's nodes. */
export interface FigureEdge extends Stroke {
  readonly from: number;
  readonly to: number;
  readonly label: Label;
  /** Of the label, if another renderer sets it. */
  readonly size?: { readonly width: number; readonly height: number };
}

export interface Panel {
  /** A panel with a title is framed. */
  readonly title?: string;
  readonly nodes: readonly FigureNode[];
  readonly edges: readonly FigureEdge[];
}

export type LegendEntry = { readonly meaning: string } & (
  | { readonly node: FigureNode }
  | { readonly stroke: Stroke }
);

/** What to draw, as plain data with no coordinates. */
export interface Figure {
  readonly title: string;
  readonly panels: readonly Panel[];
  readonly legend: readonly LegendEntry[];
  /** Sentences below the legend, which go with it. */
  readonly notes: readonly string[];
  /** What an excerpt leaves out. These sentences are always drawn. */
  readonly omissions: readonly string[];
}

export const sampleNode = (look: Partial<FigureNode>): FigureNode => ({
  shape: "circle",
  label: [],
  ...look,
});

/** The entries, given for each look, of those looks that the panels use. */
export function legendOf(
  panels: readonly Panel[],
  ofNodes: Partial<Record<"shaded" | "marked" | "unreachable" | "continued", string>>,
  ofEdges: Partial<Record<keyof Stroke, string>>,
): LegendEntry[] {
  const nodes = panels.flatMap((panel) => panel.nodes);
  const edges = panels.flatMap((panel) => panel.edges);
  const used = <T>(meanings: Partial<Record<keyof T, string>>, items: readonly T[]) =>
    (Object.entries(meanings) as [keyof T & string, string][]).filter(([look]) =>
      items.some((item) => item[look]),
    );
  return [
    ...used<FigureNode>(ofNodes, nodes).map(([look, meaning]): LegendEntry => {
      if (look === "continued") return { meaning, stroke: { omitted: true } };
      return { meaning, node: sampleNode({ shape: nodes.find((node) => node[look])?.shape, [look]: true }) };
    }),
    ...used<Stroke>(ofEdges, edges).map(([look, meaning]) => ({ meaning, stroke: { [look]: true } })),
  ];
}

/** The figure with each of its texts changed. */
export function mapTexts(figure: Figure, change: (text: string) => string): Figure {
  const changed = (label: Label) =>
    label.map((line) => line.map((span) => ({ ...span, text: change(span.text) })));
  return {
    ...figure,
    panels: figure.panels.map(({ title, nodes, edges }) => ({
      title: title && change(title),
      nodes: nodes.map((node) => ({
        ...node,
        label: changed(node.label),
        detail: changed(node.detail ?? []),
      })),
      edges: edges.map((edge) => ({ ...edge, label: changed(edge.label) })),
    })),
    notes: figure.notes.map(change),
    omissions: figure.omissions.map(change),
  };
}
