import type { Acceptor } from "./reduce.ts";

export const INCLUSION_FORMATS = ["timbuk", "mata"] as const;
export type InclusionFormat = (typeof INCLUSION_FORMATS)[number];

/** By label, the symbol that stands for it. */
export type Symbols = ReadonlyMap<number, string>;

const LINES_A_CHUNK = 4096;

/** Joined a chunk at a time, since millions of small strings would take many times the room of the text. */
function transitionLines(
  { transitions }: Acceptor,
  symbols: Symbols,
  line: (source: number, symbol: string | undefined, target: number) => string,
): string {
  const chunks: string[] = [];
  for (let at = 0; at < transitions.length; ) {
    const lines: string[] = [];
    for (; at < transitions.length && lines.length < LINES_A_CHUNK; at += 3) {
      lines.push(line(transitions[at], symbols.get(transitions[at + 1]), transitions[at + 2]));
    }
    chunks.push(lines.join(""));
  }
  return chunks.join("");
}

const stateList = (states: readonly number[]) => states.map((state) => ` q${state}`).join("");

function toTimbuk(acceptor: Acceptor, symbols: Symbols, name: string): string {
  return [
    `Ops${[...symbols.values()].map((symbol) => ` ${symbol}:1`).join("")} x:0\n`,
    `Automaton ${name}\n`,
    `States${stateList(Array.from({ length: acceptor.states }, (_, state) => state))}\n`,
    `Final States${stateList(acceptor.final)}\n`,
    "Transitions\n",
    acceptor.initial.map((state) => `x -> q${state}\n`).join(""),
    transitionLines(acceptor, symbols, (source, symbol, target) => `${symbol}(q${source}) -> q${target}\n`),
  ].join("");
}

function toMata(acceptor: Acceptor, symbols: Symbols): string {
  return [
    "@NFA-explicit\n%Alphabet-auto\n",
    `%Initial${stateList(acceptor.initial)}\n`,
    `%Final${stateList(acceptor.final)}\n`,
    transitionLines(acceptor, symbols, (source, symbol, target) => `q${source} ${symbol} q${target}\n`),
  ].join("");
}

export const WRITERS = { timbuk: toTimbuk, mata: toMata } satisfies Record<InclusionFormat, unknown>;
