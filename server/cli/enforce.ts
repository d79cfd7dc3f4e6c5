import { type Command, Option } from "commander";
import { describeEnforcement } from "../../src/enforcement/describe.ts";
import { enforce } from "../../src/enforcement/enforce.ts";
import {
  ENFORCEMENT_METHODS,
  type Enforcement,
  type EnforcementMethod,
  type EnforceOptions,
} from "../../src/enforcement/result.ts";
import { disableableEvents } from "../../src/enforcement/supervisor/synthesis.ts";
import { withCasesMerged } from "../../src/formats/event-cases.ts";
import { vocabularyOf } from "../../src/formats/parts.ts";
import { splitList, type Vocabulary } from "../../src/formats/secrets/lists.ts";
import {
  allEventNames,
  applyEdits,
  createModel,
  type FullDocument,
  type Model,
  quote,
  seenName,
  summarize,
  type Transition,
  toDocument,
} from "../../src/model/index.ts";
import { capitalized } from "../../src/words/index.ts";
import { adviceFor } from "../../src/words/shortfall.ts";
import { BUDGET_FLAGS, componentNames, describeRun } from "./describe-verdict.ts";
import {
  addGroup,
  addInputOptions,
  type InputOptions,
  loadInput,
  megabytes,
  milliseconds,
  modelCommand,
  repeated,
  requireProperties,
} from "./input.ts";
import { formatOption, ModelOutput, type WrittenFormat } from "./output.ts";
import { showWork } from "./progress.ts";
import { printJson, printLines } from "./terminal.ts";
import { WrittenEvents } from "./written-events.ts";

interface EnforceFlags extends InputOptions {
  by: EnforcementMethod;
  json?: boolean;
  output?: string;
  to?: WrittenFormat;
  outputModel?: string;
  property?: string[];
  timeMs?: number;
  memoryMb?: number;
  nonblocking?: boolean;
  reduce?: boolean;
  insertable?: string[];
  erasable?: string[];
  cost?: string[];
  keepObservable?: string[];
  keep?: string[];
}

const HELP = `
Every result is confirmed by the verifier before it is shown. All properties are enforced together.

Exit status: 0 it can be enforced, 1 it is proved impossible, 2 bad input, 3 a budget ran out.

Examples:
  $ veilwatch enforce plant.fsm --secret s3 --by supervisor --nonblocking -o supervisor.fsm
  $ veilwatch enforce model.json --by supervisor --output-model supervised.json
  $ veilwatch enforce model.json --by obfuscator --insertable door,badge --erasable buzzer --json
  $ veilwatch enforce model.json --by hiding --cost badge=5 --keep-observable exit`;

const METHOD_OPTIONS: Record<EnforcementMethod, Option[]> = {
  supervisor: [
    new Option("--nonblocking", "keep a marked state reachable from everywhere"),
    new Option("--reduce", "fewer states, by allowing what the plant cannot do anyway"),
    new Option("--output-model <file>", "write the model with the supervisor as one more component"),
  ],
  obfuscator: [
    new Option("--insertable <events>", "what it may insert (default: all; '' is none)").argParser(repeated),
    new Option("--erasable <events>", "what it may leave out (default: none)").argParser(repeated),
  ],
  hiding: [
    new Option("--cost <pairs>", "EVENT=NUMBER: the price of hiding it (default: 1)").argParser(repeated),
    new Option("--keep-observable <events>", "events that must stay visible").argParser(repeated),
    new Option("--keep <events>").argParser(repeated).hideHelp(),
  ],
};

export function registerEnforce(program: Command): void {
  const command = modelCommand(
    program,
    "enforce",
    "remove the leaks, by a supervisor, an obfuscator or hiding events",
    HELP,
  )
    .addOption(new Option("--by <method>", "how").choices(ENFORCEMENT_METHODS).makeOptionMandatory())
    .option("--json", "print {enforceable, ...}")
    .option(
      "-o, --output <file>",
      "write the supervisor, the obfuscator, or the model with the events hidden",
    )
    .addOption(formatOption())
    .option("--property <name>", "enforce only this property; may be repeated", repeated)
    .option("--time-ms <ms>", "give up after this long (default: 60000)", milliseconds)
    .option("--memory-mb <mb>", "or once the tables take this much (default: 512)", megabytes);
  for (const method of ENFORCEMENT_METHODS) addGroup(command, `With --by ${method}:`, METHOD_OPTIONS[method]);
  addInputOptions(command).action(run);
}

async function run(files: string[], flags: EnforceFlags): Promise<void> {
  refuseStrayFlags(flags);
  const input = await loadInput(files, flags);
  requireProperties(input);
  const { model } = input;
  const output = await ModelOutput.open(flags.output, flags, input);
  const modelOutput = await ModelOutput.open(flags.outputModel, { ...flags, to: undefined }, input);
  if (flags.by === "obfuscator" && output && output.format !== "json")
    throw new Error("an obfuscator shows several events for one, which only JSON can hold");

  const written = new WrittenEvents(input);
  const found = enforce(model, {
    ...optionsOf(model, written, flags),
    onProgress: showWork(flags.by === "hiding" ? "set" : "estimate"),
  });
  const result = asWritten(found, written);
  if (result.enforceable) {
    const mended = () => toDocument(applyEdits(model, "edits" in result ? result.edits : []).after);
    if (result.by === "hiding") await output?.write(mended());
    if (result.by === "obfuscator") await output?.writeText(`${JSON.stringify(result.obfuscator)}\n`);
    if (result.by === "supervisor" && result.supervisor) {
      await output?.write(output.holdsAlphabet ? result.supervisor : withEveryEventUsed(result.supervisor));
      await modelOutput?.write(mended());
    }
  }
  if (flags.json) printJson({ ...result, ...(input.warnings.length > 0 && { warnings: input.warnings }) });
  else if (!result.enforceable || !(output?.isStandard || modelOutput?.isStandard)) {
    printLines(describe(result, found.obstacle, model, componentNames(input)));
  }
  process.exitCode = result.enforceable ? 0 : result.enforceable === false ? 1 : 3;
}

/** A supervisor that names events as the files do can be one more of them. `edits` stay those of the document. */
function asWritten(result: Enforcement, written: WrittenEvents): Enforcement {
  if (written.cases.size === 0) return result;
  if (result.obstacle) return { ...result, obstacle: written.witness(result.obstacle) };
  if (result.by === "hiding" && result.hide) return { ...result, hide: written.names(result.hide) };
  if (result.by !== "supervisor" || !result.supervisor) return result;
  return {
    ...result,
    supervisor: toDocument(
      createModel(withCasesMerged(result.supervisor, (event) => written.name(event) !== event)),
    ),
    disabled: result.disabled?.map((rule) => ({ ...rule, events: written.names(rule.events) })),
  };
}

function refuseStrayFlags(flags: EnforceFlags): void {
  for (const method of ENFORCEMENT_METHODS.filter((other) => other !== flags.by)) {
    const stray = METHOD_OPTIONS[method].find((option) => option.attributeName() in flags);
    if (stray) throw new Error(`${stray.long} goes with --by ${method}, not with --by ${flags.by}`);
  }
}

function optionsOf(model: Model, written: WrittenEvents, flags: EnforceFlags): EnforceOptions {
  const { by, property, timeMs, memoryMb, maxStates, nonblocking, reduce } = flags;
  const common = { by, properties: property, timeMs, memoryMb, maxStates };
  if (by === "supervisor") return { ...common, nonblocking, reduce };
  const events = allEventNames(model);
  if (by === "obfuscator") {
    const own = new Set([...events, ...events.flatMap((event) => seenName(model, event) ?? [])]);
    const known = vocabularyOf("event", [...own, ...written.omitted]);
    const names = (flag: string, lists?: string[]) =>
      lists
        ?.flatMap((list) => (list === "" ? [] : splitList(flag, list, known)))
        .filter((name) => own.has(name));
    return {
      ...common,
      insertable: names("--insertable", flags.insertable),
      erasable: names("--erasable", flags.erasable),
    };
  }
  const kept = [...(flags.keepObservable ?? []), ...(flags.keep ?? [])];
  const costs = (flags.cost ?? []).flatMap((list) => splitCosts(list, written.vocabulary(events)));
  return {
    ...common,
    keepObservable: written.listed("--keep-observable", kept, events),
    costs: Object.fromEntries(
      costs.flatMap(([name, cost]) => written.casesOf(name).map((event) => [event, cost])),
    ),
    // The user can only hide all the cases of an event.
    together: [...written.cases.values()],
  };
}

function splitCosts(list: string, events: Vocabulary): [string, number][] {
  const parse = (text: string) => /^(.*)=(\d+(?:\.\d+)?)$/s.exec(text);
  const pairs: Vocabulary = {
    has: (text) => parse(text) !== null && events.has(parse(text)?.[1] ?? ""),
    explain(text) {
      const event = parse(text)?.[1];
      return event === undefined ? `expected EVENT=NUMBER, found ${quote(text)}` : events.explain(event);
    },
  };
  return splitList("--cost", list, pairs).map((text) => {
    const [, event, cost] = parse(text) as RegExpExecArray;
    return [event, Number(cost)];
  });
}

/** A supervisor disables only what is in its alphabet, so a state that nothing reaches keeps the rest there. */
function withEveryEventUsed(supervisor: FullDocument): FullDocument {
  const used = new Set(supervisor.transitions.map(([, event]) => event));
  const loops = supervisor.events
    .filter((event) => !used.has(event))
    .map((event): Transition => ["unreachable", event, "unreachable"]);
  return { ...supervisor, transitions: [...supervisor.transitions, ...loops] };
}

function describe(
  result: Enforcement,
  obstacle: Enforcement["obstacle"],
  model: Model,
  components: string[],
): string[] {
  const [summary, ...details] = describeEnforcement(result);
  const advice = result.reason && adviceFor(result, BUDGET_FLAGS);
  if (obstacle) details.push(...describeRun(obstacle, model, components));
  if (obstacle && result.by === "supervisor" && disableableEvents(model).length === 0)
    details.push("No observable event is controllable; --controllable names those that are.");
  if (obstacle?.cause === "blocking" && summarize(model).marked === 0)
    details.push("The model has no marked state.");
  if (advice) details.push(`${capitalized([advice])} to go further.`);
  return [summary, ...details.map((line) => `  ${line}`)];
}
