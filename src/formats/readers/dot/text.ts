import { characterEntitiesHtml4 } from "character-entities-html4";
import { quote } from "../../../model/errors.ts";
import { unsupported } from "../builder.ts";
import { decodeReferences } from "../markup.ts";

const ENTITIES = new Map(Object.entries({ ...characterEntitiesHtml4, apos: "'" }));
/** Markup that leaves a name what it is. An overline or a table may not. */
const HARMLESS_TAG = /^(?:b|i|font|sub|sup|br)$/;

/** The characters that Graphviz draws for a label. */
export const drawnText = (label: string): string => decodeReferences(label, ENTITIES);

/**
 * An HTML label as one would type it: `x<sub>1</sub>` is `x1`, and `x<sup>1</sup>` is `x^1`. `nameAt` is the line
 * of a label that names an event, whose meaning must not be lost.
 */
export function withoutMarkup(html: string, nameAt?: number): string {
  const text = html.replace(/\s*\n\s*/g, " ").replace(/<(\/?)\s*(\w*)[^<>]*>/g, (tag, closing, written) => {
    const name = written.toLowerCase();
    if (nameAt !== undefined && !HARMLESS_TAG.test(name)) {
      throw unsupported(`an HTML label with ${quote(tag)}`, nameAt);
    }
    if (closing) return "";
    if (name === "br") return "\n";
    return name === "sup" ? "^" : "";
  });
  return text.trim();
}

/**
 * Graphviz draws `\\` as a backslash and `\n` as a line break. So it does `\l` and `\r`, which count here only in a
 * text that ends with one, since people also type `\lambda`.
 */
export function unescaped(text: string): string {
  if (!text.includes("\\")) return text;
  const escapes = /\\[lr]$/.test(text) ? /\\([\\"nlr\n])/g : /\\([\\"n\n])/g;
  return text.replace(escapes, (_, mark) => ("nlr".includes(mark) ? "\n" : mark === "\n" ? "" : mark));
}
