import type { Component } from "../model/compose.ts";
import { createModel, ModelError, nearestName, quote } from "../model/index.ts";
import { parseDocument } from "../model/parse.ts";
import { FormatError } from "./errors.ts";
import { nameParts } from "./input/detect.ts";
import { LIMITS, tooMany } from "./limits.ts";
import { freshName } from "./readers/builder.ts";
import { splitList, type Vocabulary } from "./secrets/lists.ts";
import type { Automaton, Source } from "./source.ts";

/** An automaton of the input, with the name that secrets call it by. */
export interface Part {
  readonly name: string;
  readonly automaton: Automaton;
  readonly source: Source;
}

/** Runs `work`, and places any fault of a document in the file it came from. */
export function blaming<T>(origin: { blame(error: ModelError): Error }, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof ModelError ? origin.blame(error) : error;
  }
}

export function vocabularyOf(what: string, names: Iterable<string>): Vocabulary {
  const known = new Set(names);
  return {
    has: (name) => known.has(name),
    explain(name) {
      const nearest = nearestName(name, known);
      const offer = nearest === undefined ? `the model has no ${what}` : `did you mean ${quote(nearest)}?`;
      return `unknown ${what} ${quote(name)}; ${offer}`;
    },
  };
}

/** The automata of all sources under distinct names, or only those that `chosen` lists. */
export function partsOf(sources: readonly Source[], chosen?: readonly string[]): Part[] {
  const count = sources.reduce((sum, { automata }) => sum + automata.length, 0);
  if (count > LIMITS.components) throw tooMany("components", LIMITS.components);
  const taken = new Set<string>();
  const parts = sources.flatMap((source) =>
    source.automata.map((automaton) => {
      const name = freshName(automaton.name ?? (nameParts(source.file).stem || "model"), taken);
      taken.add(name);
      return { name, automaton, source };
    }),
  );
  if (parts.length === 0) throw new FormatError("there is no automaton", undefined, sources[0]?.file);
  if (!chosen) return parts;
  const components = vocabularyOf("component", taken);
  const wanted = new Set(chosen.flatMap((value) => splitList("--component", value, components)));
  return parts.filter(({ name }) => wanted.has(name));
}

/** The part's plant. Its properties are left for later, as flags may yet give them an initial state. */
export function componentOf({ name, automaton, source }: Part): Component {
  const model = blaming(source, () => createModel({ ...parseDocument(automaton.document), properties: [] }));
  return { name, model, silent: automaton.silent };
}
