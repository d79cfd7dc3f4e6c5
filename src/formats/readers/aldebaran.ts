import { quote } from "../../model/errors.ts";
import { FormatError } from "../errors.ts";
import { checkTransitions } from "../limits.ts";
import type { Reader } from "../source.ts";
import { Builder, type Move } from "./builder.ts";
import { dropProbabilities } from "./labels.ts";
import { filledLines, type Line } from "./lines.ts";

const HEADER = /^des\s*\(([^,]+),\s*(\d+)\s*,\s*(\d+)\s*\)$/i;
/** The internal action of mCRL2 and that of CADP. A file that has the first may use the second for an input. */
const INTERNAL = ["tau", "i"];
/** A smaller probability may be what rounding has left of none. */
const ROUNDING = 1e-12;

/** The labelled transition systems of CADP and mCRL2. */
export const readAldebaran: Reader = (text, context) => {
  checkTransitions(text, /\n[ \t]*\(/g, 7);
  const lines = filledLines(text);
  const header = lines.next().value ?? { text: "", number: 1 };
  const [, initial, transitions, states] = HEADER.exec(header.text) ?? [];
  if (initial === undefined) {
    const reason = `expected "des (initial state, transitions, states)", found ${quote(header.text)}`;
    throw new FormatError(reason, header.number);
  }
  const plant = new Builder();
  plant.expect(Number(transitions), header.number);
  const state = plant.numberStates(Number(states), header.number);
  for (const start of outcomes(initial.trim(), header.number)) plant.initial.add(state(start, header.number));

  const moves: Move[] = [];
  let count = 0;
  for (const line of lines) {
    const move = readMove(line);
    if (++count <= Number(transitions)) moves.push(move);
  }
  if (count !== Number(transitions)) {
    const reason = `the header announces ${transitions} transitions, but the file has ${count}`;
    throw new FormatError(reason, header.number);
  }
  dropProbabilities(moves, context);
  const [internal] = INTERNAL.flatMap((name) => moves.find(({ event }) => event === name) ?? []);
  if (internal?.event === "i") {
    context.warn('"i" is read as the internal action, as in CADP', internal.line, "showInternal");
  }
  for (const { from, event, to, line } of moves) {
    for (const target of outcomes(to, line))
      plant.transition(state(from, line), event === internal?.event ? undefined : event, state(target, line));
  }
  return [plant.finish(internal?.event)];
};

/** mCRL2 writes a distribution as `0 1/3 1 1/6 2`: states with their probabilities, and one that takes the rest. */
function outcomes(text: string, line: number): string[] {
  if (!text.includes("/")) return [text];
  const words = text
    .split(/\s+/)
    .join(" ")
    .replace(/ ?\/ ?/g, "/")
    .split(" ");
  let rest = 1;
  for (let at = 1; at < words.length; at += 2) {
    const [, above, below] = /^(\d+)\/(\d+)$/.exec(words[at]) ?? [];
    const probability = Number(above) / Number(below);
    rest = probability > 0 ? rest - probability : 0;
  }
  if (words.length % 2 === 1 && rest > ROUNDING) return words.filter((_, at) => at % 2 === 0);
  const reason = `expected a distribution like "0 1/3 1" in which every state is possible, found ${quote(text)}`;
  throw new FormatError(reason, line);
}

function readMove({ text, number }: Line): Move {
  const [first, last] = [text.indexOf(","), text.lastIndexOf(",")];
  const label = text.slice(first + 1, last).trim();
  const event = /^"(.*)"$/s.exec(label)?.[1] ?? label;
  const halfQuoted = event === label && /^["\u201c]|["\u201d]$/.test(label);
  if (!text.startsWith("(") || !text.endsWith(")") || first === last || event === "" || halfQuoted) {
    throw new FormatError(`expected (source, "label", target), found ${quote(text)}`, number);
  }
  return { from: text.slice(1, first).trim(), event, to: text.slice(last + 1, -1).trim(), line: number };
}
