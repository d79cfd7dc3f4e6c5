import type { ModelDocument, ModelError } from "../model/index.ts";
import type { FormatError, Warn } from "./errors.ts";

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
  /** The file's name: for messages, and for its extension. */
  readonly name?: string;
  /** Told from the content and the extension by default. */
  readonly format?: Format;
  /** Told from the bytes by default. */
  readonly encoding?: string;
  /** Read a JFLAP label as a sequence of characters, and a DOT label as a comma-separated list. */
  readonly splitLabels?: boolean;
}

export interface ReadContext extends ReadOptions {
  readonly warn: Warn;
}

/** `text` is decoded, and its lines end in a line feed alone. */
export type Reader = (text: string, context: ReadContext) => Automaton[];
