import type { Command } from "commander";
import {
  describeEdit,
  describeEffects,
  type Exposures,
  REPAIR_KINDS,
  type Repair,
  type RepairKind,
  type RepairOptions,
  type Suggestions,
} from "../../src/enforcement/repairs/repair.ts";
import { exposedSecrets, suggestRepairs } from "../../src/enforcement/repairs/suggest.ts";
import { vocabularyOf } from "../../src/formats/parts.ts";
import { splitList } from "../../src/formats/secrets/lists.ts";
import { allEventNames, counted, type Model, quote } from "../../src/model/index.ts";
import type { Verifier } from "../../src/verifier/verifier.ts";
import { describeSecret, listed, when } from "../../src/words/index.ts";
import { describeShortfall } from "../../src/words/shortfall.ts";
import type { Shortfall } from "../../src/work/index.ts";
import {
  addInputOptions,
  type InputOptions,
  loadDocument,
  milliseconds,
  modelCommand,
  repeated,
  requireProperties,
  wholeNumber,
} from "./input.ts";
import { formatOption, ModelOutput, type WrittenFormat } from "./output.ts";
import { showWork } from "./progress.ts";
import { verifierOf } from "./search-options.ts";
import { printJson, printLines, printNote, printWarnings, shown } from "./terminal.ts";
import { WrittenEvents } from "./written-events.ts";

interface SuggestFlags extends InputOptions {
  json?: boolean;
  property?: string;
  timeMs?: number;
  limit?: number;
  keep?: string[];
  keepObservable?: string[];
  keepEvents?: string[];
  only?: string[];
  removeUncontrollable?: boolean;
  exposed?: boolean;
  output?: string;
  to?: WrittenFormat;
  pick?: number;
}

const SHOWN_SECRETS = 10;

/** Time is the only budget that this command lets the user set. */
const why = (shortfall: Shortfall) =>
  shortfall.reason ? ` (${describeShortfall(shortfall, { time: "--time-ms" })})` : "";

const HELP = `
Every repair is verified before it is offered, and needs all of its edits. Those that cost the plant
least come first. With several automata, each edit names its component. No input file is changed.

Exit status: 0 every leak has a repair (or nothing leaks), 1 a leak has none, 2 bad input, 3 unknown.

Examples:
  $ veilwatch suggest model.json
  $ veilwatch suggest plant.fsm --secret s3 --keep alarm,stop
  $ veilwatch suggest model.json --only hide,decoy --time-ms 60000 --json
  $ veilwatch suggest model.json --pick 2 -o mended.json
  $ veilwatch suggest plant.fsm --secret s3,s4,s9 --exposed`;

export function registerSuggest(program: Command): void {
  const command = modelCommand(program, "suggest", "find small changes that repair a leak", HELP)
    .option("--json", "print {repairs: [{edits: [...], ...}], ...}")
    .option("--property <name>", "repair only this property")
    .option("--keep <events>", "events that can be neither hidden nor removed", repeated)
    .option("--keep-observable <events>", "events that cannot be hidden", repeated)
    .option("--keep-events <events>", "events whose transitions cannot be removed", repeated)
    .option("--remove-uncontrollable", "offer to remove transitions of uncontrollable events too")
    .option("--only <kinds>", `the kinds of edit allowed: ${REPAIR_KINDS.join(",")}`, repeated)
    .option("--limit <count>", "the most repairs for a property (default: 10)", wholeNumber(1, 1000))
    .option("--time-ms <ms>", "stop searching after this long", milliseconds)
    .option("-o, --output <file>", "write the mended model")
    .addOption(formatOption())
    .option("--pick <number>", "with -o, which repair of the first leak (default: 1)", wholeNumber(1, 1000))
    .option("--exposed", "only list every secret that can be exposed");
  addInputOptions(command).action(suggest);
}

async function suggest(files: string[], flags: SuggestFlags): Promise<void> {
  const input = await loadDocument(files, flags);
  const verifier = verifierOf(input, {});
  requireProperties(input);
  const output = await ModelOutput.open(flags.output, flags, input);
  if (flags.pick !== undefined && !output)
    throw new Error("--pick chooses the repair that -o writes; add -o FILE");
  if (flags.exposed && output) throw new Error("--exposed looks for no repair, so there is nothing to write");
  if (flags.exposed) return listExposed(verifier, flags);

  const written = new WrittenEvents(input);
  const options = optionsOf(verifier.model, written, flags);
  const suggestions = suggestRepairs(verifier, options);
  const mended = new Set(suggestions.repairs.map(({ property }) => property));
  let left = suggestions.properties
    .filter(({ property }) => !mended.has(property))
    .map(({ status }) => status);
  if (flags.json) printJson(suggestions);
  else if (!output?.isStandard) printLines(describeSuggestions(suggestions, verifier.model, written));
  if (output && left.some((status) => status !== "opaque")) {
    printWarnings([`not every leak has a repair, so nothing is written to ${output.path}`]);
  } else if (output) {
    left = mend(verifier, suggestions, options, flags.pick ?? 1);
    await output.write(verifier.document());
  }
  process.exitCode = left.includes("leaky") ? 1 : left.includes("unknown") ? 3 : 0;
}

function optionsOf(model: Model, written: WrittenEvents, flags: SuggestFlags): RepairOptions {
  const events = (flag: string, lists?: string[]) => written.listed(flag, lists, allEventNames(model));
  const kept = events("--keep", flags.keep);
  const kinds = flags.only?.flatMap((list) => splitList("--only", list, vocabularyOf("kind", REPAIR_KINDS)));
  return {
    property: flags.property,
    timeMs: flags.timeMs,
    limit: flags.limit,
    keepObservable: [...kept, ...events("--keep-observable", flags.keepObservable)],
    keepEvents: [...kept, ...events("--keep-events", flags.keepEvents)],
    kinds: kinds as RepairKind[] | undefined,
    removeUncontrollable: flags.removeUncontrollable,
    onProgress: showWork("change"),
  };
}

/**
 * Applies the chosen repair of the first property that leaks. That may mend or break others, so what leaks then
 * gets the best repair of a new search. Gives the statuses of the properties asked about.
 */
function mend(verifier: Verifier, first: Suggestions, options: RepairOptions, pick: number) {
  const own = first.repairs.filter(({ property }) => property === first.repairs[0].property);
  if (own.length > 0 && pick > own.length)
    throw new Error(`--pick ${pick}: ${quote(own[0].property)} has only ${counted(own.length, "repair")}`);
  let [{ properties }, repair] = [first, own.at(pick - 1)];
  for (let rounds = 2 * properties.length; repair && rounds > 0; rounds--) {
    verifier.apply(repair.edits);
    printNote(`applied: ${repair.description}`);
    if (repair.cost?.cripples) printWarnings(["that repair cripples the plant"]);
    const next = suggestRepairs(verifier, options);
    [properties, repair] = [next.properties, next.repairs.at(0)];
  }
  const open = properties.filter(({ status }) => status !== "opaque");
  printWarnings(
    open.map(({ property, status }) => `in the model that is written, ${quote(property)} is ${status}`),
  );
  return properties.map(({ status }) => status);
}

function listExposed(verifier: Verifier, { property, timeMs, json }: SuggestFlags): void {
  const exposures = exposedSecrets(verifier, { property, timeMs, onProgress: showWork("change") });
  if (exposures.length === 0)
    throw new Error("--exposed needs a property whose secret lists states or pairs");
  const describe = (own: Exposures) => {
    const [summary, ...details] = describeExposures(own, verifier.model, Number.POSITIVE_INFINITY);
    return [`${shown(own.property)}: ${summary}`, ...details];
  };
  if (json) printJson({ exposures });
  else printLines(exposures.flatMap(describe));
  const has = (key: "exposed" | "undecided") => exposures.some((own) => own[key].length > 0);
  process.exitCode = has("exposed") ? 1 : has("undecided") ? 3 : 0;
}

function secretsOf({ properties }: Model, name: string) {
  const property = properties.find((one) => one.name === name);
  return {
    count: Array.isArray(property?.secret) ? property.secret.length : 0,
    arePairs: property?.kind === "initial-final",
  };
}

function describeExposures(
  { property, exposed, undecided, ...shortfall }: Exposures,
  model: Model,
  most: number,
): string[] {
  const { count, arePairs } = secretsOf(model, property);
  const open = undecided.length > 0 ? `, and ${undecided.length} more were not decided${why(shortfall)}` : "";
  const lines = exposed
    .slice(0, most)
    .map(({ secret, observation }) => `  ${describeSecret(secret, arePairs)} ${when(observation)}`);
  if (exposed.length > most) lines.push(`  and ${exposed.length - most} more; --exposed lists them all`);
  return [`${exposed.length} of ${counted(count, "secret")} can be exposed${open}`, ...lines];
}

function describeSuggestions(suggestions: Suggestions, model: Model, written: WrittenEvents): string[] {
  const { properties, repairs, complete, undecided, uncontrollable, exposures } = suggestions;
  const lines = properties.flatMap(({ property, status, ...shortfall }) => {
    if (status !== "leaky") return [`${shown(property)}: ${status}${why(shortfall)}`];
    const own = repairs.filter((repair) => repair.property === property);
    const heading = own.length > 0 ? "any one of these repairs it" : "no repair was found";
    const exposed = exposures?.find((one) => one.property === property);
    const secrets =
      exposed && secretsOf(model, property).count > 1 ? describeExposures(exposed, model, SHOWN_SECRETS) : [];
    return [
      `${shown(property)}: leaky; ${heading}`,
      ...own.flatMap(describeRepair),
      ...secrets.map((line) => `  ${line}`),
    ];
  });
  const edited = repairs.flatMap(({ edits }) => edits.map(({ event }) => event));
  const someCase = edited.find((event) => written.name(event) !== event);
  if (someCase !== undefined) {
    lines.push(
      `${quote(someCase)} is ${quote(written.name(someCase))} on some of its edges or values only; \`veilwatch convert\` shows which.`,
    );
  }
  if (uncontrollable) {
    lines.push(
      `Uncontrollable, so not removed (--remove-uncontrollable allows it): ${listed(written.names(uncontrollable))}`,
    );
  }
  if (!complete) lines.push(`The search was cut short${why(suggestions)}.`);
  if (undecided.length > 0) lines.push(`Not decided: hiding ${undecided.map(shown).join(", ")}`);
  return lines;
}

const describeRepair = (repair: Repair, at: number): string[] =>
  [...repair.edits.map(describeEdit), ...describeEffects(repair).map((effect) => `  ${effect}`)].map(
    (line, row) => `${(row === 0 ? `${at + 1}.` : "").padStart(4)} ${line}`,
  );
