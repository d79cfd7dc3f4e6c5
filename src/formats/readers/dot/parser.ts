/** The DOT language, a statement at a time. A library would build the whole tree, at 4 kB and 25 µs for each edge. */

import { quote } from "../../../model/index.ts";
import { FormatError, lineCounter } from "../../errors.ts";
import { checkLength, checkNesting, checkTransitions, checkWords, LIMITS, tooMany } from "../../limits.ts";
import { unsupported } from "../builder.ts";
import { unescaped, withoutMarkup } from "./text.ts";

/** Keys are in lower case. */
export type Attributes = ReadonlyMap<string, string>;

export type Statement = { readonly line: number } & (
  | { readonly kind: "node"; readonly node: string; readonly attributes: Attributes }
  | { readonly kind: "edge"; readonly ends: string[][]; readonly attributes: Attributes }
  | { readonly kind: "defaults"; readonly of: "node" | "edge"; readonly attributes: Attributes }
  | { readonly kind: "enter" | "leave" }
);

const QUOTED = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"`;
const GAP = /(?:\s+|\/\/.*|#.*|\/\*[\s\S]*?\*\/){1,64}/y;
/** A no-break space, as in text that was pasted from a page, is part of a word only inside it. */
const TOKEN = new RegExp(String.raw`${QUOTED}|[\w.\u0080-\uffff]+(?<!\s)|->|--|[^]`, "y");
const GROUP_THEN_ARROW = new RegExp(String.raw`(?:[^"{}]|${QUOTED}){0,65536}\}\s*->`, "y");
const NAME_START = /^["<\w.\u0080-\uffff]/;

export class DotParser {
  strict = false;
  /** The next token, or "" at the end. It lies from `start` to `end`. */
  private token = "";
  private start = 0;
  private end = 0;
  private statementStart = 0;
  private readonly lineOf: (offset: number) => number;

  constructor(private readonly text: string) {
    checkTransitions(text, /->/g, 3);
    checkWords(text, /"[^"]*"|[\w.\u0080-\uffff]+|#|\/[*/]/g, 2);
    this.lineOf = lineCounter(text);
    this.advance();
  }

  *statements(): Generator<Statement> {
    this.strict = this.takeWord("strict");
    if (this.takeWord("graph"))
      throw new FormatError("an undirected graph is not an automaton; use digraph", this.line);
    if (!this.takeWord("digraph"))
      throw new FormatError(`expected digraph, found ${quote(this.token)}`, this.line);
    this.takeOpening();
    for (let depth = 1, count = 1; depth > 0; count++) {
      const { line, token } = this;
      this.statementStart = this.start;
      if (count > LIMITS.elements) throw tooMany("statements", LIMITS.elements, line);
      if (this.take(";")) continue;
      if (this.take("}")) {
        if (this.token === "->") throw this.subgraphAsEnd();
        if (--depth > 0) yield { kind: "leave", line };
      } else if (token === "{" ? !this.look(GROUP_THEN_ARROW) : this.takeWord("subgraph")) {
        this.takeOpening();
        checkNesting(++depth, line);
        yield { kind: "enter", line };
      } else yield* this.statement(line);
    }
    this.take(";");
    if (this.token !== "")
      throw new FormatError(`${quote(this.token)} follows the graph; a file holds one`, this.line);
  }

  private get line(): number {
    return this.lineOf(this.start);
  }

  private statement(line: number): Statement[] {
    const of = this.takeWord("node")
      ? "node"
      : this.takeWord("edge")
        ? "edge"
        : this.takeWord("graph") && "graph";
    if (of && this.token !== "[") throw this.unexpected();
    const ends = of ? [] : [this.nodes()];
    if (this.take("=")) {
      this.name();
      return [];
    }
    while (this.take("->")) ends.push(this.nodes());
    const attributes = this.attributes(ends.length > 1);
    if (of) return of === "graph" ? [] : [{ kind: "defaults", of, attributes, line }];
    if (ends.length > 1) return [{ kind: "edge", ends, attributes, line }];
    return ends[0].map((node) => ({ kind: "node", node, attributes, line }));
  }

  /** `a`, `a, b` or `{a b}`. Ports are dropped. */
  private nodes(): string[] {
    const nodes: string[] = [];
    const isGroup = this.take("{");
    while (isGroup ? !this.take("}") : nodes.length === 0 || this.take(",")) {
      if (this.takeWord("subgraph") || this.token === "{") throw this.subgraphAsEnd();
      nodes.push(this.name(true));
      while (this.take(":")) this.name();
      if (isGroup && !this.take(",")) this.take(";");
    }
    return nodes;
  }

  private attributes(ofEdge = false): Attributes {
    const attributes = new Map<string, string>();
    while (this.take("[")) {
      while (!this.take("]")) {
        const key = this.name().toLowerCase();
        if (!this.take("=")) throw this.unexpected();
        attributes.set(key, this.name(ofEdge && (key === "label" || key === "xlabel")));
        if (!this.take(",")) this.take(";");
      }
    }
    return attributes;
  }

  /** With `isName`, it names a state or an event, so its markup must be harmless. */
  private name(isName = false): string {
    const sign = this.take("-") ? "-" : "";
    const { token, line } = this;
    if (!NAME_START.test(token)) throw this.unexpected();
    checkLength("a statement", this.end - this.statementStart, line);
    this.advance();
    if (token[0] === "<") return withoutMarkup(token.slice(1, -1), isName ? line : undefined);
    let text = token[0] === '"' ? unescaped(token.slice(1, -1)) : sign + token;
    for (; this.take("+"); this.advance()) {
      if (this.token[0] !== '"') throw this.unexpected();
      text += unescaped(this.token.slice(1, -1));
    }
    return text;
  }

  private takeOpening(): void {
    if (this.token !== "{" && NAME_START.test(this.token.replace(/^-/, "0"))) this.name();
    if (!this.take("{")) throw new FormatError(`expected "{", found ${quote(this.token)}`, this.line);
  }

  private take(mark: string): boolean {
    if (this.token !== mark) return false;
    this.advance();
    return true;
  }

  private takeWord(word: string): boolean {
    if (this.token.length < word.length || this.token.slice(0, word.length).toLowerCase() !== word)
      return false;
    if (/\S/.test(this.token.charAt(word.length))) return false;
    this.end = this.start + word.length;
    this.advance();
    return true;
  }

  /** Whether the pattern matches after the present token. Its `lastIndex` is then where it ends. */
  private look(pattern: RegExp): boolean {
    pattern.lastIndex = this.end;
    try {
      return pattern.test(this.text);
    } catch {
      // Only a string with millions of escapes overflows the stack of a pattern.
      throw tooMany("characters in a token", LIMITS.characters, this.line);
    }
  }

  private advance(): void {
    const { text } = this;
    while (this.look(GAP)) this.end = GAP.lastIndex;
    this.start = this.end;
    if (text[this.start] === "<") this.end = this.endOfHtml();
    else if (this.look(TOKEN)) this.end = TOKEN.lastIndex;
    this.token = text.slice(this.start, this.end);
    if (this.token === '"') throw new FormatError("a quote is not closed", this.line);
    if (this.token === "/" && text[this.end] === "*")
      throw new FormatError("a comment is not closed", this.line);
  }

  private endOfHtml(): number {
    const brackets = /[<>]/g;
    brackets.lastIndex = this.start;
    for (let depth = 0; brackets.test(this.text); ) {
      depth += this.text[brackets.lastIndex - 1] === "<" ? 1 : -1;
      checkNesting(depth, this.line);
      if (depth === 0) return brackets.lastIndex;
    }
    throw new FormatError("an HTML string is not closed", this.line);
  }

  private unexpected(): FormatError {
    const reason = this.token
      ? `not valid DOT: unexpected ${quote(this.token)}`
      : 'the file ends before the graph\'s closing "}"';
    return new FormatError(reason, this.line);
  }

  private subgraphAsEnd(): FormatError {
    return unsupported("a subgraph as the end of an edge", this.line, "write {a b}");
  }
}
