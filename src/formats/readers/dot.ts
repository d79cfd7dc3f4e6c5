import { quote } from "../../model/errors.ts";
import { FormatError } from "../errors.ts";
import { LIMITS, tooMany } from "../limits.ts";
import type { ReadContext, Reader } from "../source.ts";
import { Builder, EPSILON, unsupported } from "./builder.ts";
import { DotScanner } from "./dot-scanner.ts";
import type { Attributes, Statement } from "./dot-statements.ts";

interface Edge {
  from: string;
  to: string;
  label: string;
  observable: boolean | undefined;
  line: number;
}

/** Graphviz drawings: labels are events, double circles are marked, and an arrow from a dot marks the start. */
export const readDot: Reader = (text, context) => {
  const scanner = new DotScanner(text);
  const drawing = new Drawing(context);
  for (const statement of scanner.statements()) drawing.add(statement);
  if (scanner.strict) refuseMergedEdges(drawing.edges);

  const plant = new Builder();
  const helpers = drawing.helpers();
  for (const [node, attributes] of drawing.nodes) {
    const marked =
      /^double/i.test(attributes.get("shape") ?? "") || Number(attributes.get("peripheries")) > 1;
    if (!helpers.has(node)) plant.flagState(node, false, marked);
  }
  for (const edge of drawing.edges) {
    if (helpers.has(edge.from)) plant.initial.add(edge.to);
    else addTransitions(plant, edge, context);
  }
  return [plant.finish()];
};

const merged = (under: Attributes, over: Attributes): Attributes =>
  over.size === 0 ? under : under.size === 0 ? over : new Map([...under, ...over]);

class Drawing {
  readonly nodes = new Map<string, Attributes>();
  readonly edges: Edge[] = [];
  private readonly scopes: Record<"node" | "edge", Attributes>[] = [{ node: new Map(), edge: new Map() }];

  constructor(private readonly context: ReadContext) {}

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
  }

  /** Nodes drawn as a dot or as nothing, which only point at initial states. */
  helpers(): Set<string> {
    const helpers = new Set<string>();
    const arrowTails = new Set(this.edges.filter(({ label }) => label === "").map(({ from }) => from));
    for (const [node, attributes] of this.nodes) {
      const shape = attributes.get("shape")?.toLowerCase() ?? "";
      const unseen = shape === "point" || /invis/i.test(attributes.get("style") ?? "");
      const bare = /^(?:none|plain|plaintext)$/.test(shape) || attributes.get("label") === "";
      if (unseen || (bare && arrowTails.has(node))) helpers.add(node);
    }
    for (const { from, to, label } of helpers.size > 0 ? this.edges : []) {
      helpers.delete(to);
      if (label !== "") helpers.delete(from);
    }
    return helpers;
  }

  private addEdges(ends: string[][], attributes: Attributes, line: number): void {
    const label = attributes.get("label") ?? attributes.get("xlabel") ?? "";
    const style = attributes.get("style") ?? "";
    // It only guides the layout.
    if (label === "" && /invis/i.test(style)) return;
    const direction = attributes.get("dir") ?? "forward";
    if (direction.toLowerCase() !== "forward")
      throw unsupported(`an edge with dir=${quote(direction)}`, line);
    const observable = observability(attributes.get("observable"), line);
    if (observable === undefined && label !== "" && label !== EPSILON && /dashed|dotted/i.test(style)) {
      this.context.warn(
        `${quote(label)} is drawn ${style} but read as observable; --unobservable hides it`,
        line,
      );
    }
    for (let at = 1; at < ends.length; at++) {
      if (this.edges.length + ends[at - 1].length * ends[at].length > LIMITS.transitions) {
        throw tooMany("edges", LIMITS.transitions, line);
      }
      for (const from of ends[at - 1])
        for (const to of ends[at]) this.edges.push({ from, to, label, observable, line });
    }
  }
}

function observability(value: string | undefined, line: number): boolean | undefined {
  if (value === undefined) return undefined;
  if (/^(?:true|false)$/i.test(value)) return value.toLowerCase() === "true";
  throw new FormatError(`observable must be true or false, not ${quote(value)}`, line);
}

function addTransitions(plant: Builder, edge: Edge, { splitLabels, warn }: ReadContext): void {
  const { from, to, label, observable, line } = edge;
  // Our own files state observability wherever a label could be taken for something else.
  const literal = observable !== undefined;
  if (!splitLabels && !literal && /[,\n]/.test(label)) {
    warn(`the label ${quote(label)} is read as one event; --split-labels reads it as a list`, line);
  }
  for (const event of splitLabels && !literal ? label.split(/[,\n]/).map((part) => part.trim()) : [label]) {
    if (event === "") {
      const reason = `the edge from ${quote(from)} to ${quote(to)} has no label; label a silent move ${EPSILON}, and draw a start arrow from a node with shape=point`;
      throw new FormatError(reason, line);
    }
    const silent = (event === EPSILON || event === "&epsilon;") && observable !== true;
    plant.transition(from, silent ? undefined : plant.event(event, observable), to);
  }
}

function refuseMergedEdges(edges: readonly Edge[]): void {
  const labels = new Map<string, string>();
  for (const { from, to, label, line } of edges) {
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
