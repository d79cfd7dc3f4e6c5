import type { ModelDocument, ModelError } from "../model/index.ts";
import type { Audience } from "../words/index.ts";
import type { FormatError, Warn } from "./errors.ts";
import type { Extended } from "./variables/extended.ts";

export const FORMATS = [
  "json",
  "fsm",
  "gen",
  "supremica",
  "wmod",
  "desuma",
  "timbuk",
  "mata",
  "ba",
  "jflap",
  "dot",
  "csv",
  "ides",
  "tct",
  "aldebaran",
] as const;
export type Format = (typeof FORMATS)[number];

/** One automaton of a file. */
export interface Automaton {
  readonly document: ModelDocument;
  /** Given by formats that hold several automata; any other is named after its file. */
  readonly name?: string;
  /** The role the file gives it, such as `PLANT`. */
  readonly kind?: string;
  /** The unobservable event that stands for moves with no event. It never synchronises. */
  readonly silent?: string;
  /** `.fsm` only: the states with mark 0, which VEiP reads as secret. */
  readonly markedZero?: readonly string[];
  /** The events that the file says in so many words are observable. */
  readonly shown?: ReadonlySet<string>;
  /** Observable events, not said to be so, whose names are those of a silent move. */
  readonly seemingSilent?: readonly string[];
  /** Its events are uncontrollable only for want of any flag, so another component's word counts for more. */
  readonly unflagged?: boolean;
  /** The states that a drawing shows with a text other than their name, by that text. */
  readonly drawnAs?: ReadonlyMap<string, readonly string[]>;
  /** In a module with variables: what it was unfolded from, as that must be done again in other company. */
  readonly extended?: Extended;
}

/** A file that has been read. */
export interface Source {
  readonly file?: string;
  readonly format: Format;
  readonly automata: readonly Automaton[];
  readonly warnings: readonly string[];
  /** Places a fault of one of its documents in the file. */
  blame(error: ModelError): FormatError;
}

export interface ReadOptions {
  /** @internal Whose remedies the warnings end with. */
  readonly audience?: Audience;
  /** The file's name: for messages, and for its extension. */
  readonly name?: string;
  /** Told from the content and the extension by default. */
  readonly format?: Format;
  /** Told from the bytes by default. */
  readonly encoding?: string;
  /** Read a JFLAP label as a sequence of characters, and a label in DOT or a table as a list. */
  readonly splitLabels?: boolean;
  /** Keep what looks like a probability in a label, or like a list of states in a cell, as part of the name. */
  readonly literalLabels?: boolean;
  /** Gives the file of a Waters module that this one has an instance of, or undefined if there is none. */
  readonly openModule?: (fileName: string) => Uint8Array | string | undefined;
}

export interface ReadContext extends ReadOptions {
  readonly warn: Warn;
}

/** `text` is decoded, and its lines end in a line feed alone. */
export type Reader = (text: string, context: ReadContext) => Automaton[];
