import fc from "fast-check";
import { expect, test } from "vitest";
import { loadGraphviz } from "../../src/figures/layout/graphviz.ts";
import { DotParser } from "../../src/formats/readers/dot/parser.ts";
import { runs } from "../support/arbitraries.ts";
import { check, read, warningsOf } from "./support.ts";

const graph = (body) => `digraph {\n${body}\n}`;

check("a.dot", {
  "chains, groups and ports": [
    graph("{a b} -> c:n -> {d} [label=x]"),
    { transitions: ["a x c", "b x c", "c x d"] },
  ],
  "a quoted number is the bare one, and keeps its spelling": [
    graph('"1" -> 1 -> 01 -> -1.0 [label=x]'),
    { states: ["-1.0", "01", "1"] },
  ],
  "defaults hold from where they stand, within their subgraph": [
    graph("a; subgraph s { node [shape=doublecircle]; edge [label=x] a -> b } c -> a [label=y]"),
    { marked: ["b"], transitions: ["a x b", "c y a"] },
  ],
  "the idiom of Graphviz's own gallery": [
    graph("node [shape = doublecircle]; 0 3\nnode [shape = circle]\n0 -> 2 [label = x]"),
    { marked: ["0", "3"] },
  ],
  "names that begin like keywords": [
    graph("node1 -> edge2 -> subgraph3 [label=graph4]"),
    { events: ["graph4"] },
  ],
  "comments anywhere": [graph("a /* b */ -> // c\n d # e\n [label=x]"), { transitions: ["a x d"] }],
  "lists of nodes and of attributes": [
    graph('a, b [color=red][peripheries=2]; a -> b [label="x" + "y"]'),
    { marked: ["a", "b"], events: ["xy"] },
  ],
  "a list of nodes at the end of an edge": [
    graph("a -> b, c [label=x]"),
    { transitions: ["a x b", "a x c"] },
  ],
  "start arrows": [
    graph('"" [shape=none]; i [style=invis]; "" -> a; i -> b'),
    { states: ["a", "b"], initial: ["a", "b"] },
  ],
  "a plain node with events is a state": [
    graph("a [shape=plaintext]; a -> b [label=x]"),
    { states: ["a", "b"], initial: [] },
  ],
  "plain nodes with no edges are states too": [graph("node [shape=plaintext]; a; b"), { states: ["a", "b"] }],
  "a silent move": [graph('a -> b [label="&epsilon;"]'), { unobservable: ["ε"] }],
  "a semicolon after the graph": ["digraph g { a };", { states: ["a"] }],
  "an edge with no label": [graph("a -> b"), 'a.dot:2: the edge from "a" to "b" has no label'],
  "an undirected graph": ["graph { a -- b }", "undirected"],
  "an undirected edge": [graph("a -- b"), "a.dot:2: not valid DOT"],
  "an arrow drawn backwards": [graph("a -> b [label=x, dir=back]"), 'dir="back"'],
  "edges that strict merges": [`strict ${graph("a -> b [label=x]; a -> b [label=y]")}`, "strict"],
  "a subgraph as an end": [graph("a -> subgraph { b } [label=x]"), "a subgraph as the end of an edge"],
  "markup in a label": [
    graph("a -> b [label=<<b>x</b><sub>1</sub>>]; a -> b [label=<x<SUP>1</SUP>&amp;>]"),
    { events: ["x1", "x^1&"] },
  ],
  "markup that may be part of a name": [graph("a -> b [label=<<o>x</o>>]"), 'an HTML label with "<o>"'],
  "half a file": ["digraph {\na -> b [label=x];", "the file ends before"],
  "two graphs": [graph("a").repeat(2), "a file holds one"],
  "deep nesting": [graph("{".repeat(100_000)), "limit of 64"],
  "groups past the limit": [
    graph(`{${"a ".repeat(4000)}} -> {${"b ".repeat(4000)}} [label=x]`),
    "limit of 10000000",
  ],
});

test("a label with commas is one event unless a list is asked for", () => {
  const text = graph('a -> b [label="x, y", style=dashed]');
  expect(read(text).events).toEqual(["x, y"]);
  expect(warningsOf(text)).toEqual([
    expect.stringContaining("read as observable"),
    expect.stringContaining("--split-labels"),
  ]);
  expect(read(text, "a.dot", { splitLabels: true }).events).toEqual(["x", "y"]);
});

test("nodes, edges and labels are read as Graphviz reads them", async () => {
  const viz = await loadGraphviz();
  const id = fc.constantFrom(
    "a",
    "node1",
    "é",
    "07",
    "-1.5",
    '"a b"',
    '"\\""',
    '"\\\\"',
    '"\\\\\\""',
    '"x\\ny"',
    '"x\ny"',
    '"];"',
    '""',
  );
  const gap = fc.constantFrom("", " ", "\t", "\n");
  const pair = fc
    .tuple(fc.constantFrom("label", '"Shape"'), gap, id, fc.constantFrom(" ", ",", ";"))
    .map(([key, space, value, end]) => `${key}${space}=${value}${end}`);
  const list = fc.option(
    fc.array(pair, { maxLength: 3 }).map((pairs) => `[${pairs.join("")}]`),
    { nil: "" },
  );
  const statement = fc
    .tuple(fc.array(id, { minLength: 1, maxLength: 3 }), gap, list, fc.constantFrom(";", "\n", " ;\n"))
    .map(([ids, space, attributes, end]) => `${ids.join(`${space}->`)}${space}${attributes}${end}`);
  fc.assert(
    fc.property(fc.array(statement, { maxLength: 4 }), (statements) => {
      const text = graph(statements.join(""));
      const read = [...new DotParser(text).statements()];
      const { objects = [], edges = [] } = JSON.parse(viz.renderString(text, { format: "dot_json" }));
      const ours = read.flatMap(({ ends = [], attributes }) =>
        ends.slice(1).map(([to], at) => [ends[at][0], to, attributes.get("label") ?? ""]),
      );
      // Graphviz keeps the escapes of a text until it draws it.
      const drawn = (raw) => raw.replace(/\\([\\n])/g, (_, mark) => (mark === "n" ? "\n" : mark));
      const theirs = edges.map(({ tail, head, label = "" }) =>
        [objects[tail].name, objects[head].name, label].map(drawn),
      );
      expect(read).toHaveLength(statements.length);
      expect(ours.sort()).toEqual(theirs.sort());
    }),
    runs(500),
  );
});
