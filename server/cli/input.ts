import { type Command, InvalidArgumentError, Option } from "commander";
import { FLAG_KINDS } from "../../src/formats/secrets/flags.ts";
import { FORMATS } from "../../src/formats/source.ts";
import { DEFAULT_MAX_STATES } from "../../src/model/compose.ts";
import { MAX_K, type Model, VARIANTS } from "../../src/model/index.ts";
import { MAX_NAMES } from "../../src/model/names.ts";
import { type Input, type InputOptions, propertiesPathBeside, readValidInput } from "../files/load.ts";
import { printWarnings } from "./terminal.ts";

export type { Input, InputOptions };

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** The options of every command that reads model files. */
export function addInputOptions(command: Command): Command {
  const groups: [string, Option[]][] = [
    [
      "Secrets (lists are a,b,c and may be repeated; write a comma in a name as 'a\\,b'):",
      [
        list("--secret <states>", "secret states; in a product also COMPONENT=STATE"),
        list("--nonsecret <states>", "states that may hide the secret (default: all others)"),
        list("--secret-pair <pairs>", "secret FROM:TO pairs, for initial-final opacity"),
        list(
          "--nonsecret-pair <pairs>",
          "pairs that may hide them (default: all others from an initial state)",
        ),
        new Option("--secret-marked", "the marked states are secret"),
        new Option("--nonsecret-marked", "the marked states are the nonsecret ones"),
        new Option("--veip-secrets", "the states with mark 0 in a .fsm file are secret, as in VEiP"),
        new Option("--kind <kind>", "notion of opacity (default: current-state)").choices(FLAG_KINDS),
        new Option("-k, --k <steps>", "K-step opacity, with this K").argParser(wholeNumber(0, MAX_K)),
        new Option("--variant <variant>", "of K-step and infinite-step opacity").choices(VARIANTS),
        new Option("--properties <file>", "a JSON file of properties (default: NAME.properties.json)"),
      ],
    ],
    [
      "Plant:",
      [
        list("--initial <states>", "replace the initial states; '*' is every state"),
        list("--unobservable <events>", "hide these events too"),
        list("--observable <events>", "show these events, whatever the files say"),
        list("--component <names>", "compose only these components"),
        new Option("--max-states <count>", `limit of a product (default: ${DEFAULT_MAX_STATES})`).argParser(
          wholeNumber(1, MAX_NAMES),
        ),
      ],
    ],
    [
      "Files:",
      [
        new Option("--input-format <format>", "instead of telling it from the file").choices(FORMATS),
        new Option("--encoding <name>", "code page of files with no byte-order mark"),
        new Option("--split-labels", "a JFLAP label is a sequence of characters, a DOT label a list a,b"),
      ],
    ],
  ];
  for (const [heading, options] of groups) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
  return command;
}

const list = (flags: string, description: string) => new Option(flags, description).argParser(repeated);

/** Reads, composes and validates, and prints any warnings. Throws an error that names file and line. */
export async function loadInput(
  files: readonly string[],
  options: InputOptions,
): Promise<Input & { model: Model }> {
  const input = await readValidInput(files, options);
  printWarnings(input.warnings);
  return input;
}

/** Says how to give a property, if the input has none. */
export function missingPropertyAdvice({ document, parts }: Input): string | undefined {
  if (document.properties?.length) return undefined;
  const { file = "model" } = parts[0].source;
  const state = parts.length > 1 ? "COMPONENT=STATE" : "STATE";
  const ways = [
    [`--secret ${state},...`, "current-state opacity; --kind or --k chooses another notion"],
    ["--secret-pair FROM:TO,...", "initial-and-final-state opacity"],
    ["--secret-marked", "the marked states are secret"],
    ...(parts.some(({ automaton }) => automaton.markedZero?.length)
      ? [["--veip-secrets", "the states with mark 0 are secret, as in VEiP's files"]]
      : []),
    ["--properties FILE", `a JSON file of properties; ${propertiesPathBeside(file)} needs no flag`],
  ];
  const lines = ways.map(([flag, meaning]) => `  ${flag.padEnd(30)}${meaning}`);
  return ["the model has no property to verify. Say what is secret:", ...lines].join("\n");
}

export function requireProperties(input: Input): void {
  const advice = missingPropertyAdvice(input);
  if (advice) throw new Error(advice);
}
