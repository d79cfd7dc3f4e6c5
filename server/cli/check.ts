import type { Command } from "commander";
import { propertiesNamed } from "../../src/model/subject.ts";
import type { Verdict } from "../../src/question/verdict.ts";
import type { Verifier } from "../../src/verifier/verifier.ts";
import type { Budget } from "../../src/work/index.ts";
import { describeVerdict } from "./describe-verdict.ts";
import {
  addInputOptions,
  type Input,
  type InputOptions,
  loadDocument,
  modelCommand,
  repeated,
  requireProperties,
} from "./input.ts";
import { settleWithProgress } from "./progress.ts";
import { addSearchOptions, budgetOf, type SearchOptions, verifierOf } from "./search-options.ts";
import { printJson, printLines, printWarnings, shown, showStatus } from "./terminal.ts";
import { WrittenEvents } from "./written-events.ts";

interface CheckFlags extends InputOptions, SearchOptions {
  json?: boolean;
  property?: string[];
  certificate?: string;
}

const EXIT = { opaque: 0, leaky: 1, unknown: 3 };

const HELP = `
Exit status: 0 all opaque, 1 a leak, 2 bad input, 3 unknown.

Examples:
  $ veilwatch check model.json
  $ veilwatch check plant.fsm --secret s3,s4 --unobservable tick
  $ veilwatch check plant.gen --secret vault --k 2 --shortest
  $ veilwatch check robot.fsm doors.fsm --secret robot=room3
  $ cat plant.fsm | veilwatch check - --secret-pair s0:s3 --json
  $ veilwatch check model.json --time-ms 5000 --certificate proof.json`;

export function registerCheck(program: Command): void {
  const command = modelCommand(program, "check", "verify a model's properties, and explain any leak", HELP)
    .option("--json", "print {verdicts: [...]}")
    .option("--property <name>", "verify only this property; may be repeated", repeated)
    .option("--certificate <file>", "save the proof of an opaque verdict, for `certify`");
  addSearchOptions(addInputOptions(command)).action(check);
}

async function check(files: string[], flags: CheckFlags): Promise<void> {
  // A JSON verdict has the semigroup of one automaton, and a certificate names its states.
  const input = await loadDocument(files, {
    ...flags,
    composed: flags.json || flags.certificate !== undefined,
  });
  let verifier = verifierOf(input, flags);
  requireProperties(input);
  if (flags.property) {
    const properties = propertiesNamed(verifier.model, flags.property, ["--property"]);
    verifier = verifierOf(input, flags, { ...verifier.model, properties });
  }
  const saveProof =
    flags.certificate === undefined ? undefined : await proofSaver(verifier, flags.certificate, input.paths);

  const verdicts = settleWithProgress(verifier, budgetOf(flags));
  const alarms = verdicts.flatMap((verdict) => alarmOf(verdict, input));
  const warnings = [...input.warnings, ...alarms];
  const written = new WrittenEvents(input);
  if (flags.json)
    printJson({
      verdicts: verdicts.map((one) => written.verdict(one)),
      ...(warnings.length > 0 && { warnings }),
    });
  else printLines(verdicts.flatMap((verdict) => describeVerdict(verdict, verifier.model, input)));
  printWarnings(alarms);
  await saveProof?.(verdicts[0], budgetOf(flags));
  const has = (wanted: string) => verdicts.some(({ status }) => status === wanted);
  process.exitCode = has("leaky") ? EXIT.leaky : has("unknown") ? EXIT.unknown : EXIT.opaque;
}

/** A misread file most often shows as a secret that cannot occur. */
function alarmOf({ property, vacuous }: Verdict, { doubts }: Input): string[] {
  if (!vacuous || doubts === 0) return [];
  return [
    `DO NOT RELY ON THIS VERDICT: ${shown(property)} is opaque only because its secret can never occur, and the input may have been misread; settle the ${doubts === 1 ? "warning" : "warnings"} above first`,
  ];
}

/** Refuses what it can before the search, which may be long. */
async function proofSaver(verifier: Verifier, path: string, inputs: readonly string[]) {
  if (verifier.model.properties.length > 1) {
    throw new Error("a certificate is the proof of one property; choose it with --property");
  }
  const { refuseOverwriting, saveText } = await import("../files/save.ts");
  await refuseOverwriting(path, inputs);
  return async ({ property, status }: Verdict, budget: Budget) => {
    showStatus("writing the certificate");
    if (status === "opaque")
      await saveText(path, `${JSON.stringify(verifier.certificate(property, budget))}\n`);
    else printWarnings([`the verdict is ${status}, so no certificate is written to ${path}`]);
  };
}
