import { EPSILON, freshName } from "../readers/builder.ts";
import { someOf, unusedEvents, type Writer, withNamesMended } from "./writer.ts";

const quoted = (name: string) => `"${name.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

/** Graphviz would draw an entity such as `&epsilon;` as another character. */
function mend(name: string, what: string): string {
  const mended = name.replace(/(?!\n)[\p{Cc}\u2028\u2029]|&(?=#?\w+;)/gu, "_");
  return mended === "" && what === "event" ? "_" : mended;
}

export const writeDot: Writer = (original, warn) => {
  const document = withNamesMended(original, mend, warn);
  const unused = unusedEvents(document);
  if (unused.length > 0) warn(`DOT cannot hold events with no transition; left out: ${someOf(unused)}`);
  if (document.unobservable.length > 0) {
    warn(
      "DOT has no unobservable events; they are drawn dashed, with observable=false, which only Veilwatch reads",
    );
  }
  const [marked, hidden] = [new Set(document.marked), new Set(document.unobservable)];
  const start = quoted(freshName("start", new Set(document.states)));
  const look = (event: string) => {
    if (hidden.has(event)) return ", style=dashed, observable=false";
    return event === EPSILON || /[,\n]/.test(event) ? ", observable=true" : "";
  };
  return [
    "digraph model {",
    "  rankdir=LR;",
    "  node [shape=circle];",
    ...document.states.map(
      (state) => `  ${quoted(state)}${marked.has(state) ? " [shape=doublecircle]" : ""};`,
    ),
    ...(document.initial.length > 0 ? [`  ${start} [shape=point];`] : []),
    ...document.initial.map((state) => `  ${start} -> ${quoted(state)};`),
    ...document.transitions.map(
      ([from, event, to]) => `  ${quoted(from)} -> ${quoted(to)} [label=${quoted(event)}${look(event)}];`,
    ),
    "}",
  ];
};
