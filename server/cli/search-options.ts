import { type Command, Option } from "commander";
import type { Assembly } from "../../src/formats/assemble.ts";
import { blaming } from "../../src/formats/parts.ts";
import type { Model } from "../../src/model/index.ts";
import { ALGORITHMS, type Algorithm } from "../../src/question/verdict.ts";
import { Verifier } from "../../src/verifier/verifier.ts";
import type { Budget } from "../../src/work/index.ts";
import { addGroup, megabytes, milliseconds } from "./input.ts";

export interface SearchOptions extends Budget {
  algorithm?: Algorithm;
  shortest?: boolean;
}

/** The options of the commands that verify. */
export const addSearchOptions = (command: Command): Command =>
  addGroup(command, "Search:", [
    new Option("--algorithm <name>", "how to search (default: auto)").choices(ALGORITHMS),
    new Option("--shortest", "report a shortest observation that leaks"),
    new Option("--time-ms <ms>", 'answer "unknown" after searching this long').argParser(milliseconds),
    new Option("--memory-mb <mb>", "or once a property's tables take this much").argParser(megabytes),
  ]);

export const budgetOf = ({ timeMs, memoryMb }: SearchOptions): Budget => ({ timeMs, memoryMb });

/** Validates the input, unless its `model` is built already. The commands never undo, so it keeps no past revisions. */
export const verifierOf = (
  input: Assembly,
  { algorithm, shortest }: SearchOptions,
  model?: Model,
): Verifier =>
  blaming(
    input,
    () => new Verifier(model ?? input.document, { algorithm, shortestWitness: shortest, history: 0 }),
  );
