import type { Command } from "commander";
import type { ObserverGraph } from "../../src/attacker/graph.ts";
import { buildObserver, DEFAULT_MAX_ESTIMATES } from "../../src/attacker/observer.ts";
import { observerFigure } from "../../src/figures/observer.ts";
import { counted, type Model } from "../../src/model/index.ts";
import { chooseProperty } from "../../src/model/subject.ts";
import { Verifier } from "../../src/verifier/verifier.ts";
import { MAX_LISTED } from "../../src/words/index.ts";
import { addFigureOptions, type FigureFlags, figureSaver } from "./draw-output.ts";
import {
  addInputOptions,
  type Input,
  type InputOptions,
  loadInput,
  megabytes,
  milliseconds,
  modelCommand,
  wholeNumber,
} from "./input.ts";
import { describeObserver } from "./observer-text.ts";
import { settleWithProgress, showWork } from "./progress.ts";
import { printJson, printLines, printWarnings, shown } from "./terminal.ts";

interface ObserverFlags extends InputOptions, FigureFlags {
  json?: boolean;
  property?: string;
  maxEstimates?: number;
  timeMs?: number;
  memoryMb?: number;
  proof?: boolean;
}

const DEFAULT_TIME_MS = 30_000;

const HELP = `
A state is an estimate: the states that the plant can be in after an observation. It is revealing if a secret run
fits and no nonsecret one does. For initial-and-final-state opacity the observer is the trellis, whose elements are
sets of start-end pairs. The model needs no property.
An estimate of a large plant is given by its size, and by the states that some components may be in.

Examples:
  $ veilwatch observer model.json
  $ veilwatch observer plant.fsm --secret s3 --json
  $ veilwatch observer model.json -o observer.svg
  $ veilwatch observer factory.wmod --secret Press=down --proof`;

export function registerObserver(program: Command): void {
  const command = modelCommand(
    program,
    "observer",
    "list or draw what the attacker knows after each observation",
    HELP,
  )
    .option("--json", "print {states, transitions, complete}")
    .option("--property <name>", "follow only this property")
    .option(
      "--max-estimates <count>",
      `stop at this many (default: ${DEFAULT_MAX_ESTIMATES})`,
      wholeNumber(1, 1_000_000),
    )
    .option("--time-ms <ms>", `or after this long (default: ${DEFAULT_TIME_MS})`, milliseconds)
    .option("--memory-mb <mb>", "or once its tables take this much (default: 512)", megabytes)
    .option("--proof", "show the small observer that an opaque verdict on a plant rests on");
  addInputOptions(addFigureOptions(command)).action(observe);
}

async function observe(files: string[], flags: ObserverFlags): Promise<void> {
  const isFigure = flags.output !== undefined || flags.to !== undefined;
  if (isFigure && flags.json)
    throw new Error("--json prints to standard output; -o and --to are for figures");
  const input = await loadInput(files, flags);
  if (isFigure) return drawObserver(input, flags);
  const graph = observerOf(input.model, flags);
  if (!graph.complete) {
    const built = counted(graph.states.length, "estimate");
    printWarnings([
      `the observer is incomplete: it stops at ${built}; see --max-estimates, --time-ms and --memory-mb`,
    ]);
  }
  if (flags.json) printJson(toJson(graph));
  else printLines(describeObserver(graph));
}

export async function drawObserver({ model, paths }: Input & { model: Model }, flags: ObserverFlags) {
  const save = await figureSaver(flags, paths);
  await save(observerFigure(observerOf(model, flags), flags));
}

function observerOf(model: Model, flags: ObserverFlags): ObserverGraph {
  const options = { timeMs: DEFAULT_TIME_MS, ...flags, ...(!flags.json && { maxStates: MAX_LISTED }) };
  return buildObserver(model, {
    ...options,
    restsOn: flags.proof ? proofOf(model, options) : undefined,
    onProgress: showWork(),
  });
}

function proofOf(model: Model, { property: name, timeMs, memoryMb }: ObserverFlags): string[] {
  const verifier = new Verifier({ ...model, properties: [chooseProperty(model, name)] });
  const [{ property, status, restsOn }] = settleWithProgress(verifier, { timeMs, memoryMb });
  if (status !== "opaque")
    throw new Error(`--proof needs an opaque verdict, and ${shown(property)} is ${status}`);
  if (!restsOn)
    throw new Error("--proof is for a plant of components; the proof of one automaton rests on all of it");
  return restsOn;
}

/** A state has further fields only where its estimate does not tell all. */
function toJson({ states, transitions, complete, properties, trellis, components, restsOn }: ObserverGraph) {
  const ofThePast = !trellis && properties.some(({ kind }) => kind !== "current-state");
  return {
    states: states.map(({ estimate, size, parts, revealing, pairs, suspicions, expanded }) => ({
      estimate,
      size,
      ...(size !== estimate.length && { parts }),
      revealing,
      pairs,
      ...(ofThePast && { suspicions }),
      ...(!expanded && { expanded }),
    })),
    transitions,
    complete,
    components: components?.map(({ name }) => name),
    restsOn,
  };
}
