import { someOf, type Writer, withNamesMended } from "./writer.ts";

const ENTITIES = new Map(Object.entries({ "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" }));

/** Quoted, since a bare number would be an index. */
const quoted = (name: string) => `"${name.replace(/[&<>"]/g, (mark) => ENTITIES.get(mark) ?? mark)}"`;

const mend = (name: string) => name.replace(/\p{Cc}|#(?=\d+$)/gu, "_") || "_";

/** libFAUDES's token style. */
export const writeGen: Writer = (original, warn) => {
  const document = withNamesMended(original, mend, warn);
  const foreign = [...document.states, ...document.events].filter((name) => /[^!-~]|["#]/.test(name));
  if (foreign.length > 0) {
    warn(`libFAUDES may refuse names with blanks, quotes, "#" or letters outside ASCII: ${someOf(foreign)}`);
  }
  const hidden = new Set(document.unobservable);
  const sections = {
    Alphabet: document.events.map((event) => `${quoted(event)} ${hidden.has(event) ? "+Co+" : "+C+"}`),
    States: document.states.map(quoted),
    TransRel: document.transitions.map((transition) => transition.map(quoted).join(" ")),
    InitStates: document.initial.map(quoted),
    MarkedStates: document.marked.map(quoted),
  };
  const body = Object.entries(sections).flatMap(([name, lines]) => [`<${name}>`, ...lines, `</${name}>`, ""]);
  return ['<Generator name="model" ftype="System">', "", ...body, "</Generator>"];
};
