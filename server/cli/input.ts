import { existsSync, statSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { compose } from "../../src/components/composition.ts";
import { FLAG_KINDS } from "../../src/formats/secrets/flags.ts";
import { FORMATS } from "../../src/formats/source.ts";
import { MAX_K, type Model, VARIANTS } from "../../src/model/index.ts";
import { MAX_NAMES } from "../../src/model/names.ts";
import { DEFAULT_MAX_STATES, OutOfBudget } from "../../src/work/index.ts";
import {
  type Input,
  type InputOptions,
  missingPropertyAdvice,
  readInput,
  readValidInput,
} from "../files/load.ts";
import { printWarnings, showStatus } from "./terminal.ts";

export type { Input, InputOptions };

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };

export const milliseconds = wholeNumber(0, Number.MAX_SAFE_INTEGER);
export const megabytes = wholeNumber(1, 65_536);

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const steps = (text: string): number =>
  /^(?:inf|infinite|infinity|∞)$/i.test(text) ? Number.POSITIVE_INFINITY : wholeNumber(0, MAX_K)(text);

const KIND_SYNONYMS = {
  "current-state": ["current", "cso"],
  "initial-state": ["initial", "iso"],
  "initial-final": ["initial-and-final-state", "initial-and-final", "initial-final-state", "ifo", "ifso"],
  "k-step": ["kso"],
  "infinite-step": ["infinite", "inf-step", "∞-step"],
};
const VARIANT_SYNONYMS = { "separate-type2": ["weak"], "joint-type1": ["strong"] };
const FORMAT_SYNONYMS = {
  ides: ["xmd", "nadzoru"],
  tct: ["ads"],
  aldebaran: ["aut"],
  jflap: ["jff"],
  csv: ["tsv"],
};

/** One of some words, in any case and with any punctuation. */
function choice(
  flags: string,
  description: string,
  words: readonly string[],
  synonyms: Record<string, string[]>,
) {
  const folded = (text: string) => text.toLowerCase().replace(/[\s\p{P}]|opacity$/gu, "");
  return new Option(flags, description).choices(words).argParser((text: string) => {
    const word = words.find((one) => [one, ...(synonyms[one] ?? [])].map(folded).includes(folded(text)));
    if (word === undefined) throw new InvalidArgumentError(`Allowed choices are ${words.join(", ")}.`);
    return word;
  });
}

/** A command whose arguments are the files of one model. */
export const modelCommand = (program: Command, name: string, description: string, help: string): Command =>
  program
    .command(name)
    .description(description)
    .argument("<files...>", "the model, or its components; - is standard input")
    .addHelpText("after", help);

/** Adds options that the help lists under a heading. */
export function addGroup(command: Command, heading: string, options: readonly Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(heading));
  return command;
}

/** The options of every command that reads model files. */
export function addInputOptions(command: Command): Command {
  addGroup(command, "Secrets (lists are a,b,c and may be repeated; write a comma in a name as 'a\\,b'):", [
    list("--secret <states>", "secret states; with components also COMPONENT=STATE"),
    list("--nonsecret <states>", "states that may hide the secret (default: all others)"),
    list("--secret-pair <pairs>", "secret FROM:TO pairs, for initial-final opacity"),
    list("--nonsecret-pair <pairs>", "pairs that may hide them (default: all others from an initial state)"),
    new Option("--secret-marked", "the marked states are secret"),
    new Option("--nonsecret-marked", "the marked states are the nonsecret ones"),
    new Option("--veip-secrets", "the states with mark 0 in a .fsm file are secret, as in VEiP"),
    choice("--kind <kind>", "notion of opacity (default: current-state)", FLAG_KINDS, KIND_SYNONYMS),
    new Option("-k, --k <steps>", "K-step opacity, with this K; inf is infinite-step").argParser(steps),
    choice(
      "--variant <variant>",
      "of K-step and infinite-step opacity; also weak, strong",
      VARIANTS,
      VARIANT_SYNONYMS,
    ),
    new Option("--properties <file>", "a JSON file of properties (default: NAME.properties.json)"),
  ]);
  addGroup(command, "Plant:", [
    list(
      "--initial <states>",
      "replace the initial states; '*' is every state, or every reachable one of a composition",
    ),
    list("--unobservable <events>", "hide these events too"),
    list("--observable <events>", "show these events, whatever the files say"),
    list("--observed-as <pairs>", "EVENT=LABEL: what the attacker sees of these events"),
    list("--uncontrollable <events>", "a supervisor cannot disable these events either"),
    list("--controllable <events>", "it can disable these, whatever the files say"),
    list("--component <names>", "take only these components; results are then not about the plant"),
    new Option(
      "--keep-components",
      "read several automata as a document of components, where * and pairs mean something else",
    ),
    new Option(
      "--max-states <count>",
      `limit of a parallel composition that is built; no verdict depends on it (default: ${DEFAULT_MAX_STATES})`,
    ).argParser(wholeNumber(1, MAX_NAMES)),
  ]);
  return addGroup(command, "Files:", [
    choice("--input-format <format>", "instead of telling it from the file", FORMATS, FORMAT_SYNONYMS),
    new Option("--encoding <name>", "code page of files with no byte-order mark"),
    new Option(
      "--split-labels",
      "a JFLAP label is a sequence of characters, one in DOT or a table a list a,b or a range [1-3]",
    ),
    new Option("--literal-labels", "go:0.3 is not an event with a probability, nor the cell 1,2 a list"),
  ]);
}

const list = (flags: string, description: string) => new Option(flags, description).argParser(repeated);

/** Reads and validates, and prints any warnings. Throws an error that names file and line. */
export function loadInput(
  files: readonly string[],
  options: InputOptions,
): Promise<Input & { model: Model }> {
  return withWarnings(readValidInput, files, options);
}

/** Likewise, but the document is validated by whoever builds its model. */
export const loadDocument = (files: readonly string[], options: InputOptions): Promise<Input> =>
  withWarnings(readInput, files, options);

const SMALL_FILE_BYTES = 50_000;

const isSmallFile = (path: string) => existsSync(path) && statSync(path).size < SMALL_FILE_BYTES;

async function withWarnings<Read extends Input>(
  read: (files: readonly string[], options: InputOptions) => Promise<Read>,
  files: readonly string[],
  options: InputOptions,
) {
  // Someone may be typing the model.
  if (!files.includes("-"))
    showStatus(`reading ${files.join(", ")}`, !options.composed && files.every(isSmallFile));
  const input = await read(files, options);
  printWarnings(input.warnings);
  return input;
}

export function requireProperties(input: Input): void {
  const advice = missingPropertyAdvice(input);
  if (advice) throw new Error(advice);
}

/** For input that was read as `composed`. A plant that reading found too large is not tried again. */
export function oneAutomatonOf({ model, tooLarge }: Input & { model: Model }, options: InputOptions): Model {
  if (tooLarge) throw new OutOfBudget("states", undefined, tooLarge);
  return compose(model, options);
}
