import { FormatError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { Format } from "../source.ts";
import { refuseByExtension, refuseByOpening } from "./other-formats.ts";

const BY_EXTENSION = new Map<string, Format>([
  ["json", "json"],
  ["fsm", "fsm"],
  ["pfa", "fsm"],
  ["gen", "gen"],
  ["wmod", "wmod"],
  ["timbuk", "timbuk"],
  ["tmb", "timbuk"],
  ["mata", "mata"],
  ["vtf", "mata"],
  ["ba", "ba"],
  ["jff", "jflap"],
  ["jflap", "jflap"],
  ["dot", "dot"],
  ["gv", "dot"],
  ["csv", "csv"],
  ["tsv", "csv"],
  ["xmd", "ides"],
  ["ads", "tct"],
  ["aut", "aldebaran"],
]);

const BY_ROOT_ELEMENT = new Map<string, Format>([
  ["automata", "supremica"],
  ["module", "wmod"],
  ["xmlautomaton", "desuma"],
  ["structure", "jflap"],
  ["generator", "gen"],
  ["cgenerator", "gen"],
  ["generatorvector", "gen"],
  ["systemvector", "gen"],
  ["model", "ides"],
]);

/** A file's name without its folders, split at its extension. A closing `.gz` does not count. */
export function nameParts(file = ""): { stem: string; extension: string } {
  const base = file.slice(Math.max(file.lastIndexOf("/"), file.lastIndexOf("\\")) + 1).replace(/\.gz$/i, "");
  const dot = base.lastIndexOf(".");
  if (dot <= 0) return { stem: base, extension: "" };
  return { stem: base.slice(0, dot), extension: base.slice(dot + 1).toLowerCase() };
}

export const formatOfName = (file?: string): Format | undefined =>
  BY_EXTENSION.get(nameParts(file).extension);

/** An unmistakable opening decides; then the extension; then the look of the first lines. */
export function detectFormat(text: string, file?: string): Format {
  const head = afterComments(text);
  const root = /^<(?:[\w.-]+:)?([\w.-]+)[\s>/]/.exec(head)?.[1];
  const certain = BY_ROOT_ELEMENT.get(root?.toLowerCase() ?? "") ?? bySignature(head);
  if (certain) return certain;
  refuseByOpening(head);
  const named = formatOfName(file);
  if (named === "aldebaran" || named === "tct") {
    // Other tools give these extensions to files of other formats.
    const look = byLook(head);
    const hasOwnCommas = /^(?:des)?\s*\(|\bstate\s+size\b/i.test(head);
    return look === undefined || (look === "csv" && hasOwnCommas) ? named : look;
  }
  if (named) return named;
  if (root === undefined) refuseByExtension(nameParts(file).extension);
  if (root !== undefined) {
    throw new FormatError(
      `the root element <${root}> is not that of Supremica, Waters, IDES, DESUMA, JFLAP or libFAUDES`,
    );
  }
  const guess = byLook(head);
  if (guess) return guess;
  throw new FormatError("cannot tell the format", undefined, undefined, "format");
}

const HEAD_CHARACTERS = 8192;
const COMMENTS = [
  ["<?", "?>"],
  ["<!--", "-->"],
  ["<!", ">"],
  ["]>", ""],
  ["/*", "*/"],
  ["//", "\n"],
  ["%", "\n"],
  ["#", "\n"],
];

/** The start of the text, past the comments and declarations of all formats. */
function afterComments(text: string): string {
  const blank = /\s*/y;
  for (let at = 0, skipped = 0; ; skipped++) {
    blank.lastIndex = at;
    blank.test(text);
    at = blank.lastIndex;
    const comment = COMMENTS.find(([open]) => text.startsWith(open, at));
    const end = comment ? text.indexOf(comment[1], at + comment[0].length) : -1;
    if (!comment || end < 0 || skipped > LIMITS.rows) return text.slice(at, at + HEAD_CHARACTERS);
    at = end + comment[1].length;
  }
}

function bySignature(head: string): Format | undefined {
  if (/^\{\s*(?:"[^"\n]*"\s*:|\}\s*$)/.test(head)) return "json";
  if (/^(?:strict\s+)?(?:di)?graph\s*(?:"(?:[^"\\]|\\.)*"\s*|[^\s{",;]+\s*)?\{/i.test(head)) return "dot";
  if (/^@[A-Z]{3}[\w-]*\s/.test(head)) return "mata";
  if (/^Ops\s+\S+:\d/.test(head)) return "timbuk";
  if (/^des\s*\(\s*\d/i.test(head)) return "aldebaran";
  if (/^[^\S\n]*state\s+size\b.*\s[\s\S]*^[^\S\n]*marker\s+states\b/im.test(head)) return "tct";
  return undefined;
}

function byLook(head: string): Format | undefined {
  if (/^\d+(?:[^\S\n]+\d+)?[^\S\n]*(?:\n|$)/.test(head)) return /^.*,.*->/m.test(head) ? "ba" : "fsm";
  if (/^(?:ops|automaton|states|final\s+states)\s/i.test(head) && /^\s*transitions\s*$/im.test(head)) {
    return "timbuk";
  }
  if (/^(?:strict\s+)?digraph\s/i.test(head)) return "dot";
  const lines = head.split("\n", 20).filter((line) => line.trim() !== "");
  const isMove = (line = "") => line.includes(",") && line.includes("->", line.indexOf(","));
  if (isMove(lines[0]) || isMove(lines[1])) return "ba";
  if (/^(?:\{\s*["'\n]|\{\s*\w+\s*:|\[\s*[[{"])/.test(head)) return "json";
  if (lines.some((line) => line.split(/[,;\t]/).length >= 3)) return "csv";
  return /^\s*(?:from|source)\s+event\s+(?:to|target)\b/im.test(head) ? "csv" : undefined;
}
