import { quote } from "../../../model/errors.ts";
import { FormatError, type Warn } from "../../errors.ts";
import { LIMITS, tooMany } from "../../limits.ts";
import type { Reader } from "../../source.ts";
import { Builder, EPSILON, unsupported } from "../builder.ts";
import { addLabelledMoves, ELLIPSIS, type LabelledMove } from "../labels.ts";
import { type Attributes, DotParser, type Statement } from "./parser.ts";
import { drawnText } from "./text.ts";

const START_LABEL = /^\s*(?:start|init|initial|begin)\s*$/i;
const TOOLTIPS = ["labeltooltip", "tooltip", "edgetooltip"];
const READ_KEYS = [
  ...TOOLTIPS,
  ..."label xlabel shape peripheries pos style dir observable controllable".split(" "),
];

/** Graphviz drawings: labels are events, double circles are marked, and an arrow from a dot marks the start. */
export const readDot: Reader = (text, context) => {
  const parser = new DotParser(text);
  const drawing = new Drawing(context.warn);
  for (const statement of parser.statements()) drawing.add(statement);
  if (parser.strict) refuseMergedEdges(drawing.edges);

  const plant = new Builder();
  const helpers = drawing.helpers();
  const nodes = new Map([...drawing.nodes].filter(([node]) => !helpers.has(node)));
  const stateOf = addStates(plant, nodes, context.warn);
  const moves: LabelledMove[] = [];
  for (const edge of drawing.edges) {
    const { from, event, to, line } = edge;
    if (helpers.has(from)) {
      plant.initial.add(stateOf(to));
      if (event !== "")
        context.warn(`${quote(event)} is read as the label of a start arrow, not as an event`, line);
    } else if (event === "") {
      const reason = `the edge from ${quote(from)} to ${quote(to)} has no label; label a silent move ${EPSILON}, and draw a start arrow from a node with shape=point`;
      throw new FormatError(reason, line);
    } else moves.push(Object.assign(edge, { from: stateOf(from), to: stateOf(to) }));
  }
  addLabelledMoves(plant, moves, context);
  return [plant.finish()];
};

/** Declares the states, and gives the state of each node: its id, unless the picture would then mislead. */
function addStates(
  plant: Builder,
  nodes: ReadonlyMap<string, Attributes>,
  warn: Warn,
): (node: string) => string {
  const drawn = (node: string) =>
    drawnText(
      nodes
        .get(node)
        ?.get("label")
        ?.replaceAll("\\N", () => node)
        .trim() || node,
    );
  const misleading = [...nodes.keys()].find((node) => drawn(node) !== node && nodes.has(drawn(node)));
  const byLabel = misleading !== undefined && new Set([...nodes.keys()].map(drawn)).size === nodes.size;
  if (misleading !== undefined) {
    const chosen = byLabel
      ? "every state is named as it is drawn"
      : "several nodes are drawn alike, so a name that is an id means the node with that id";
    warn(
      `${quote(drawn(misleading))} has two readings: the node ${quote(misleading)} is drawn so, and another has that id; ${chosen}`,
    );
  }
  const stateOf = (node: string) => plant.state(byLabel ? drawn(node) : node);
  for (const [node, attributes] of nodes) {
    const state = stateOf(node);
    const marked =
      /^double/i.test(attributes.get("shape") ?? "") || Number(attributes.get("peripheries")) > 1;
    plant.flagState(state, false, marked);
    plant.draw(state, drawn(node));
    // Graphviz's y points up, and ours down.
    const [x, y] = attributes.get("pos")?.split(",") ?? [];
    if (y !== undefined) plant.position(state, x, 0 - Number.parseFloat(y));
  }
  return stateOf;
}

/** Copies only what is read, so that a long list of defaults is not repeated for every node. */
function merged(under: Attributes, over: Attributes): Attributes {
  if (over.size === 0 || under.size === 0) return over.size === 0 ? under : over;
  const both = new Map<string, string>();
  for (const key of READ_KEYS) {
    const value = over.get(key) ?? under.get(key);
    if (value !== undefined) both.set(key, value);
  }
  return both;
}

class Drawing {
  readonly nodes = new Map<string, Attributes>();
  readonly edges: LabelledMove[] = [];
  private readonly scopes: Record<"node" | "edge", Attributes>[] = [{ node: new Map(), edge: new Map() }];

  constructor(private readonly warn: Warn) {}

  add(statement: Statement): void {
    const scope = this.scopes[this.scopes.length - 1];
    if (statement.kind === "enter") this.scopes.push({ ...scope });
    else if (statement.kind === "leave") this.scopes.pop();
    else if (statement.kind === "defaults")
      scope[statement.of] = merged(scope[statement.of], statement.attributes);
    else if (statement.kind === "node") {
      this.nodes.set(
        statement.node,
        merged(this.nodes.get(statement.node) ?? scope.node, statement.attributes),
      );
    } else if (statement.kind === "edge") {
      for (const end of statement.ends)
        for (const node of end) if (!this.nodes.has(node)) this.nodes.set(node, scope.node);
      this.addEdges(statement.ends, merged(scope.edge, statement.attributes), statement.line);
    }
    if (this.nodes.size > LIMITS.names) throw tooMany("nodes", LIMITS.names, statement.line);
  }

  /** Nodes drawn as a dot or as nothing, which only point at initial states. */
  helpers(): Set<string> {
    const helpers = new Set<string>();
    const arrowTails = new Set(this.edges.filter(({ event }) => event === "").map(({ from }) => from));
    const unseen = new Set<string>();
    for (const [node, attributes] of this.nodes) {
      const shape = attributes.get("shape")?.toLowerCase() ?? "";
      const shapeless = /^(?:none|plain|plaintext)$/.test(shape);
      const textless = attributes.get("label")?.trim() === "";
      const invisible = shape === "point" || /invis/i.test(attributes.get("style") ?? "");
      if (invisible || (shapeless && textless)) unseen.add(node);
      if (unseen.has(node) || ((shapeless || textless) && arrowTails.has(node))) helpers.add(node);
    }
    for (const { from, event, to } of helpers.size > 0 ? this.edges : []) {
      helpers.delete(to);
      if (event !== "" && !(unseen.has(from) && START_LABEL.test(event))) helpers.delete(from);
    }
    return helpers;
  }

  private addEdges(ends: string[][], attributes: Attributes, line: number): void {
    const label = wholeLabel(attributes);
    const style = attributes.get("style") ?? "";
    // It only guides the layout.
    if (label === "" && /invis/i.test(style)) return;
    const direction = attributes.get("dir") ?? "forward";
    if (direction.toLowerCase() !== "forward")
      throw unsupported(`an edge with dir=${quote(direction)}`, line);
    const observable = flag(attributes, "observable", line);
    const controllable = flag(attributes, "controllable", line);
    // Our own files state observability wherever a label could be taken for something else.
    const literal = observable !== undefined;
    const event = literal ? label : label.trim();
    if (observable === undefined && label !== "" && label !== EPSILON && /dashed|dotted/i.test(style)) {
      this.warn(`${quote(label)} is drawn ${style} but read as observable`, line, "hide");
    }
    for (let at = 1; at < ends.length; at++) {
      if (this.edges.length + ends[at - 1].length * ends[at].length > LIMITS.transitions) {
        throw tooMany("edges", LIMITS.transitions, line);
      }
      for (const from of ends[at - 1])
        for (const to of ends[at])
          this.edges.push({ from, event, to, observable, controllable, literal, line });
    }
  }
}

/** mata cuts a long label short with dots, and keeps all of it in the tooltip. */
function wholeLabel(attributes: Attributes): string {
  const label = drawnText(attributes.get("label") ?? attributes.get("xlabel") ?? "");
  if (!ELLIPSIS.test(label)) return label;
  const kept = label.replace(ELLIPSIS, "").trimEnd();
  const tips = TOOLTIPS.map((key) => drawnText(attributes.get(key) ?? ""));
  return tips.find((tip) => tip.length > kept.length && tip.startsWith(kept)) ?? label;
}

function flag(attributes: Attributes, key: string, line: number): boolean | undefined {
  const value = attributes.get(key);
  if (value === undefined) return undefined;
  if (/^(?:true|false)$/i.test(value)) return value.toLowerCase() === "true";
  throw new FormatError(`${key} must be true or false, not ${quote(value)}`, line);
}

function refuseMergedEdges(edges: readonly LabelledMove[]): void {
  const labels = new Map<string, string>();
  for (const { from, event: label, to, line } of edges) {
    const ends = JSON.stringify([from, to]);
    if ((labels.get(ends) ?? label) !== label) {
      throw new FormatError(
        `a strict graph merges the two edges from ${quote(from)} to ${quote(to)}; drop "strict"`,
        line,
      );
    }
    labels.set(ends, label);
  }
}
