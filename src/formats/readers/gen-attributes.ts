import { quote } from "../../model/errors.ts";
import { FormatError, type Warn } from "../errors.ts";
import type { Tokens } from "./gen-tokens.ts";
import type { Tag } from "./xml.ts";

export interface Attributes {
  observable?: boolean;
  initial?: boolean;
  marked?: boolean;
}

const OBSERVABLE_BIT = 2n;
/** Elements that are members of a list, and so never an attribute of the member before. */
const MEMBER = /^(?:event|state|transition|consecutive)$/;
const TIMING = /^(?:timing|guard|invariant)$/;
const NONE: Attributes = {};

function hasObservableBit(text: string, line: number): boolean {
  if (/^(?:0x[\da-f]+|\d+)$/i.test(text)) return (BigInt(text) & OBSERVABLE_BIT) !== 0n;
  throw new FormatError(`expected flags such as 0x2, found ${quote(text)}`, line);
}

/** Reads the options, hexadecimal flags and sections that follow an event, a state or a triple. */
export function readAttributes(tokens: Tokens, warn: Warn, ofEvent: boolean): Attributes {
  let attributes = NONE;
  for (let flagged = false; ; ) {
    const token = tokens.next;
    if (token.kind === "open" && !MEMBER.test(token.tag.name)) {
      tokens.take();
      attributes = { ...attributes, ...readSection(token.tag, warn) };
      tokens.skipElement();
    } else if (token.kind === "option" || token.kind === "hex") {
      tokens.take();
      // Upper case sets a flag and lower case clears it; lower case wins.
      const observable =
        token.kind === "hex" ? hasObservableBit(token.text, token.line) : !token.text.includes("o");
      if (!flagged) attributes = { ...attributes, observable };
      else if (ofEvent && !observable && attributes.observable) {
        warn(
          `${token.text} is ignored, as libFAUDES reads only an event's first flags; write them as one, like +Co+`,
          token.line,
        );
      }
      flagged = true;
    } else return attributes;
  }
}

function readSection(tag: Tag, warn: Warn): Attributes {
  if (TIMING.test(tag.name))
    warn("guards and invariants are ignored: only the discrete transitions are read", tag.line);
  if (tag.name === "flags") return { observable: hasObservableBit(tag.required("value").trim(), tag.line) };
  if (tag.name === "unobservable") return { observable: !(tag.flag("value") ?? true) };
  if (tag.name !== "observable" && tag.name !== "initial" && tag.name !== "marked") return NONE;
  return { [tag.name]: tag.flag("value") ?? true };
}
