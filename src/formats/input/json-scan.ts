import { type JSONVisitor, printParseErrorCode, visit } from "jsonc-parser";
import { type Path, quote } from "../../model/errors.ts";
import { FormatError, type Warn } from "../errors.ts";

/**
 * Walks JSON to say what `JSON.parse` does not: the line of a fault, a repeated key, and the line of each
 * value. Only errors and odd numbers pay for it.
 */
export function scanJson(text: string, onValue?: (path: Path, line: number, offset: number) => void): void {
  const keys: Set<string>[] = [];
  const value = (offset: number, _length: number, line: number, _column: number, path: () => Path) =>
    onValue?.(path(), line + 1, offset);
  const visitor: JSONVisitor = {
    onArrayBegin: value,
    onLiteralValue: (_, ...place) => value(...place),
    onObjectBegin(...place) {
      keys.push(new Set());
      value(...place);
    },
    onObjectEnd: () => keys.pop(),
    onObjectProperty(key, _offset, _length, line) {
      if (keys[keys.length - 1].has(key))
        throw new FormatError(`the key ${quote(key)} is given twice`, line + 1);
      keys[keys.length - 1].add(key);
    },
    onError(code, offset, _length, line) {
      // The library's names are such as "ValueExpected" and "InvalidSymbol".
      const words = printParseErrorCode(code)
        .replace(/\B[A-Z]/g, " $&")
        .toLowerCase();
      const found = offset < text.length ? quote(text.slice(offset, offset + 20).split("\n")[0]) : "the end";
      throw new FormatError(`not valid JSON: ${words}, found ${found}`, line + 1);
    },
  };
  visit(text, visitor, { disallowComments: true });
}

/** Finds, with some false alarms, a number that may not be written as JavaScript writes it. */
const ODD_NUMBER = /[[,:]\s*(?:-?\d+[.eE]|-?\d{16}|-0)/;
const NUMERAL = /"?(-?\d[\d.eE+-]*)(")?/y;

/** Where a model or an edit has a number that is no name. */
const isQuantity = (path: Path): boolean =>
  (path.at(-3) === "positions" && path.at(-1) !== 0) ||
  path.at(-2) === "position" ||
  (/^(?:k|version|index)$/.test(String(path.at(-1))) &&
    !path.some((key) => /^(?:secret|nonsecret|item|observedAs)$/.test(String(key))));

/** The same for two numerals of exactly the same value. */
function exactValue(numeral: string): string {
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(numeral) ?? [];
  const digits = `${whole}${fraction}`;
  const [first, end] = [digits.search(/[1-9]/), digits.search(/[1-9]0*$/) + 1];
  return first < 0 ? "0" : `${sign}.${digits.slice(first, end)}e${Number(exponent) + whole.length - first}`;
}

/**
 * A number that is a name stands for its shortest decimal text, so `1.0` and `1`, or two long fractions, would
 * silently be one name. That is refused, and a harmless change of spelling is pointed out. With `only`, the other
 * keys of the outermost object hold no names.
 */
export function checkNumbers(text: string, warn?: Warn, only?: string): void {
  if (!ODD_NUMBER.test(text)) return;
  const spellings = new Map<string, string>();
  scanJson(text, (path, line, offset) => {
    NUMERAL.lastIndex = offset;
    const [, written, closed] = NUMERAL.exec(text) ?? [];
    const isString = text[offset] === '"';
    if (written === undefined || (isString && !closed) || isQuantity(path) || (only && path[0] !== only))
      return;
    const name = isString ? written : String(Number(written));
    const other = spellings.get(name) ?? written;
    spellings.set(name, written);
    if (other === written && name === written) return;
    const remedy = "write it in double quotes";
    if (name !== written && (name.includes("Infinity") || exactValue(name) !== exactValue(written))) {
      throw new FormatError(`the number ${quote(written)} cannot be held exactly as a name; ${remedy}`, line);
    }
    if (other !== written) {
      throw new FormatError(
        `${quote(other)} and ${quote(written)} would be the same name; ${remedy}, or spell both alike`,
        line,
      );
    }
    warn?.(`the number ${quote(written)} is read as the name ${quote(name)}; to keep it, ${remedy}`, line);
  });
}
