import { quote } from "../../../model/errors.ts";
import { freshName } from "../../../model/names.ts";
import type { ReadContext, Reader } from "../../source.ts";
import { Builder, type Move, unsupported } from "../builder.ts";
import { rangeMembers } from "../labels.ts";
import { IdTable } from "../xml.ts";
import { readVersion7 } from "./version7.ts";
import { readVersion8 } from "./version8.ts";

/** JFLAP's finite automata. An empty label is a silent move. */
export const readJflap: Reader = (text, context) => {
  const plant = new Builder();
  const states = new IdTable<string>("state id");
  const isVersion8 = !text.includes("<type>") && /<structure\s[^<>]*\btype\s*=/.test(text);
  const moves = (isVersion8 ? readVersion8 : readVersion7)(text, plant, states, context.warn);
  // Only version 8 declares an alphabet, whose symbols may have several characters.
  const symbols = new Set(plant.events.keys());
  const hasLongSymbols = [...symbols].some((symbol) => [...symbol].length > 1);

  for (const { from: source, event, to: target, line } of moves) {
    const [from, to] = [states.get(source, line), states.get(target, line)];
    if (event !== "" && symbols.has(event)) plant.transition(from, event, to);
    else if (hasLongSymbols && context.splitLabels && [...event].length > 1)
      throw unsupported(
        `the sequence ${quote(event)}, where symbols have several characters,`,
        line,
        "give each symbol a transition",
      );
    else addLabelled(plant, { from, event, to, line }, !isVersion8, context);
  }
  return [plant.finish()];
};

function addLabelled(
  plant: Builder,
  { from, event: label, to, line }: Move,
  hasRanges: boolean,
  context: ReadContext,
): void {
  const characters = [...label];
  const range = hasRanges && /^\[.-.\]$/u.test(label);
  // A formatter may have broken an empty <read></read> over lines.
  if (label === "" || (label.includes("\n") && label.trim() === "")) plant.transition(from, undefined, to);
  else if (characters.length === 1) plant.transition(from, label, to);
  else if (!context.splitLabels) {
    const own = range ? "a range of characters" : "a sequence of characters";
    context.warn(`the label ${quote(label)} is read as one event, not as ${own}`, line, "asJflap");
    plant.transition(from, label, to);
  } else if (range) {
    for (const event of rangeMembers(label, line) ?? []) plant.transition(from, event, to);
  } else {
    if (/[,()]/.test(label)) {
      context.warn(
        `the label ${quote(label)} is read as JFLAP does: its commas and brackets are events too`,
        line,
      );
    }
    let state = from;
    characters.forEach((character, at) => {
      const between = () => freshName(`${from}>${to}#${plant.states.size}`, plant.states);
      const next = at === characters.length - 1 ? to : between();
      plant.transition(state, character, next);
      state = next;
    });
  }
}
