import type { Command } from "commander";
import { vocabularyOf } from "../../src/formats/parts.ts";
import { splitList } from "../../src/formats/secrets/lists.ts";
import { allEventNames, counted, type Model, type Pair, seenName } from "../../src/model/index.ts";
import type { EnumerationResult, Semigroup, SemigroupElement } from "../../src/verifier/semigroup.ts";
import { Verifier } from "../../src/verifier/verifier.ts";
import {
  addInputOptions,
  type InputOptions,
  loadInput,
  milliseconds,
  modelCommand,
  oneAutomatonOf,
  repeated,
  wholeNumber,
} from "./input.ts";
import { PROGRESS_MS } from "./progress.ts";
import { printJson, printLines, shown, showStatus } from "./terminal.ts";

interface SemigroupFlags extends InputOptions {
  json?: boolean;
  elements?: number | true;
  observation?: string[];
  timeMs?: number;
  memoryMb: number;
}

const INCOMPLETE = 3;
const DEFAULT_LISTED = 1000;
const MOST_LISTED = 1_000_000;

const HELP = `
Exit status: 0 complete, 2 bad input, 3 incomplete (the size is then a lower bound).

Examples:
  $ veilwatch semigroup plant.json
  $ veilwatch semigroup plant.json --elements 20
  $ veilwatch semigroup plant.fsm --observation open,close --json`;

export function registerSemigroup(program: Command): void {
  const command = modelCommand(
    program,
    "semigroup",
    "enumerate all that an attacker can come to know about the start and end of a run",
    HELP,
  )
    .option(
      "--elements [count]",
      `list elements with a shortest word each (default: the first ${DEFAULT_LISTED})`,
      wholeNumber(1, MOST_LISTED),
    )
    .option(
      "--observation <events>",
      "show just the element of this observation; '' is the empty one",
      repeated,
    )
    .option("--time-ms <ms>", "stop after this long", milliseconds)
    .option("--memory-mb <mb>", "stop once the tables take this much", wholeNumber(1, 8192), 768)
    .option("--json", "print one JSON object");
  addInputOptions(command).action(async (files: string[], flags: SemigroupFlags) => {
    const input = await loadInput(files, { ...flags, composed: true });
    const model = oneAutomatonOf(input, flags);
    const { semigroup } = new Verifier(model, { semigroupMemoryMb: flags.memoryMb });
    if (flags.observation) showElement(semigroup, readObservation(flags.observation, model), flags);
    else showClosure(semigroup, flags);
  });
}

function readObservation(values: string[], model: Model): string[] {
  const known = allEventNames(model).flatMap((event) => [event, seenName(model, event) ?? event]);
  const events = vocabularyOf("event", known);
  return values.flatMap((value) => (value === "" ? [] : splitList("--observation", value, events)));
}

function describeElement(word: string[], pairs: Pair[]): string {
  const relation = pairs.map(([from, to]) => `${shown(from)} -> ${shown(to)}`).join(", ");
  return `${word.map(shown).join(" ") || "(nothing observed)"}: ${relation || "(no run)"}`;
}

function showElement(semigroup: Semigroup, observation: string[], flags: SemigroupFlags): void {
  const pairs = semigroup.elementOf(observation);
  if (flags.json) printJson({ observation, pairs });
  else printLines([describeElement(observation, pairs)]);
}

function showClosure(semigroup: Semigroup, flags: SemigroupFlags): void {
  const started = performance.now();
  const result = enumerateWithProgress(semigroup, flags.timeMs ?? Number.POSITIVE_INFINITY);
  const timeMs = Math.round(performance.now() - started);
  const { counters } = semigroup;
  const listed = Math.min(result.size, flags.elements === true ? DEFAULT_LISTED : (flags.elements ?? 0));
  const elements = firstElements(semigroup, listed);
  if (!result.complete) process.exitCode = INCOMPLETE;
  if (flags.json) {
    printJson({ ...result, timeMs, counters, ...(flags.elements && { elements }) });
    return;
  }
  const size = counted(result.size, "element");
  printLines([
    ...elements.map(({ word, pairs }) => describeElement(word, pairs)),
    ...(flags.elements && listed < result.size ? [`... and ${counted(result.size - listed, "other")}`] : []),
    result.complete
      ? `${size}, that of the empty observation included (${timeMs} ms)`
      : `incomplete: at least ${size}; raise ${result.reason === "time" ? "--time-ms" : "--memory-mb"} to go further`,
  ]);
}

function firstElements(semigroup: Semigroup, count: number): SemigroupElement[] {
  const elements: SemigroupElement[] = [];
  if (count === 0) return elements;
  for (const element of semigroup.elements()) if (elements.push(element) === count) break;
  return elements;
}

/** A terminal gets one line that is rewritten; a log gets a line a second. */
function enumerateWithProgress(semigroup: Semigroup, timeMs: number): EnumerationResult {
  const { stderr } = process;
  const started = performance.now();
  const elapsed = () => performance.now() - started;
  for (;;) {
    const slice = Math.min(stderr.isTTY ? PROGRESS_MS : 1000, Math.max(0, timeMs - elapsed()));
    const result = semigroup.enumerate({ timeMs: slice });
    if (result.reason !== "time" || elapsed() >= timeMs) return result;
    const megabytes = Math.ceil(semigroup.bytes / 2 ** 20);
    const line = `${counted(result.size, "element")} so far, ${megabytes} MB, ${(elapsed() / 1000).toFixed(1)} s`;
    if (stderr.isTTY) showStatus(line);
    else stderr.write(`${line}\n`);
  }
}
