import { type Path, quote } from "../../model/errors.ts";
import { FormatError, lineCounter } from "../errors.ts";
import { checkNesting } from "../limits.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids exactly these in a string.
const STRING = /"[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\0-\x1f]*)*"/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const BLANK = /[ \t\n\r]*/y;

/**
 * Walks JSON to say what `JSON.parse` does not: the line of a fault, a repeated key, and the line of each
 * value. Only errors pay for it.
 */
export function scanJson(text: string, visit?: (path: Path, line: number) => void): void {
  const lineOf = lineCounter(text);
  const path: (string | number)[] = [];
  let at = 0;

  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    if (!pattern.test(text)) return false;
    at = pattern.lastIndex;
    return true;
  };
  const takeMark = (mark: string): boolean => {
    take(BLANK);
    if (text[at] !== mark) return false;
    at++;
    take(BLANK);
    return true;
  };
  const expected = (what: string): FormatError => {
    const found = at < text.length ? quote(text.slice(at, at + 20).split("\n")[0]) : "the end";
    return new FormatError(`not valid JSON: expected ${what}, found ${found}`, lineOf(at));
  };
  const key = (taken: Set<string>): string => {
    const start = at;
    if (!take(STRING)) throw expected("a key in double quotes");
    const name: string = JSON.parse(text.slice(start, at));
    if (taken.has(name)) throw new FormatError(`the key ${quote(name)} is given twice`, lineOf(at));
    taken.add(name);
    if (!takeMark(":")) throw expected('":"');
    return name;
  };
  const members = (close: string, keys?: Set<string>) => {
    if (takeMark(close)) return;
    for (let index = 0; index === 0 || takeMark(","); index++) {
      path.push(keys ? key(keys) : index);
      value();
      path.pop();
    }
    if (!takeMark(close)) throw expected(`"," or "${close}"`);
  };
  const value = () => {
    checkNesting(path.length, lineOf(at));
    visit?.(path, lineOf(at));
    if (takeMark("[")) members("]");
    else if (takeMark("{")) members("}", new Set());
    else if (!take(STRING) && !take(SCALAR)) throw expected("a value");
  };

  take(BLANK);
  value();
  take(BLANK);
  if (at < text.length) throw expected("the end");
}
