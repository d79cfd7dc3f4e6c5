import { once } from "node:events";
import type { Command } from "commander";
import { firstValueFrom, Subject } from "rxjs";
import { assemble } from "../../src/formats/assemble.ts";
import { FormatError } from "../../src/formats/errors.ts";
import { openText } from "../../src/formats/input/open.ts";
import { parseJson, readJson } from "../../src/formats/readers/json.ts";
import { type Batch, ModelError } from "../../src/model/index.ts";
import { verifyLive } from "../../src/stream/verify-live.ts";
import type { Verifier } from "../../src/verifier/verifier.ts";
import type { Budget } from "../../src/work/index.ts";
import { STDIN } from "../files/bytes.ts";
import { type InputLine, streamLines } from "../files/lines.ts";
import { readInput } from "../files/load.ts";
import { addInputOptions, type InputOptions } from "./input.ts";
import { PROGRESS_MS } from "./progress.ts";
import { addSearchOptions, budgetOf, type SearchOptions, verifierOf } from "./search-options.ts";
import { printJson, printWarnings } from "./terminal.ts";
import { WrittenEvents } from "./written-events.ts";

interface StreamFlags extends InputOptions, SearchOptions {
  latest?: boolean;
}

const MAX_LINE_BYTES = 64 * 2 ** 20;

const HELP = `
Each input line is an edit, or an array of edits that apply together. Each output line is one of
  {"type":"verdict","line":3,"property":...,"revision":...,"status":...}   one for each property
  {"type":"ack","line":3,"revision":...}                                   if there is no property
  {"type":"rejected","line":3,"message":...,"revision":...}                nothing changed; reading goes on
The verdicts of the files themselves come first, as line 0.

Exit status: 0 at the end of the input, 2 if the files cannot be read.

Examples:
  $ simulator | veilwatch stream model.json
  $ echo '{"op":"addTransition","from":"s0","event":"a","to":"s3"}' | veilwatch stream plant.fsm --secret s3`;

export function registerStream(program: Command): void {
  const command = program
    .command("stream")
    .description("read edits as JSON Lines on standard input, and write a verdict for each")
    .argument("[files...]", "the model to start from (default: an empty one)")
    .option("--latest", "let a newer line take over from an unfinished search, and report progress")
    .option("--json", "has no effect: the output is always JSON Lines")
    .addHelpText("after", HELP);
  addSearchOptions(addInputOptions(command)).action(stream);
}

async function stream(files: string[], flags: StreamFlags): Promise<void> {
  if ([...files, flags.properties].includes(STDIN)) {
    throw new Error('standard input carries the edits; name a file, or send the model as a "load" edit');
  }
  if (files.length === 0 && flags.properties) throw new Error("--properties needs a model file");
  const input =
    files.length > 0
      ? await readInput(files, { ...flags, composed: true })
      : assemble([openText("{}", {}).readWith(readJson)], flags);
  printWarnings(input.warnings);
  await answerLines(verifierOf(input, flags), new WrittenEvents(input), budgetOf(flags), flags.latest);
}

async function* filledLines(): AsyncGenerator<InputLine> {
  for await (const line of streamLines(process.stdin, MAX_LINE_BYTES)) {
    if ("fault" in line || line.text.trim() !== "") yield line;
    // A slow reader holds back the input, rather than having verdicts pile up in memory.
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
  }
}

/** A recorded stream may wrap each batch as `{edit}` or `{edits}`, with notes of its own beside it. */
function batchOf(line: InputLine): Batch {
  if ("fault" in line) throw new FormatError(line.fault);
  const value = parseJson(line.text);
  if (typeof value !== "object" || value === null || "op" in value) return value as Batch;
  if ("edit" in value && "edits" in value) throw new FormatError('a line has "edit" or "edits", not both');
  return ("edit" in value ? value.edit : "edits" in value ? value.edits : value) as Batch;
}

async function answerLines(
  verifier: Verifier,
  written: WrittenEvents,
  budget: Budget,
  latest = false,
): Promise<void> {
  /** The one that made the present revision. */
  let line = 0;
  function* apply(inputs: InputLine[]) {
    for (const input of inputs) {
      try {
        verifier.apply(batchOf(input));
        line = input.number;
      } catch (error) {
        if (!(error instanceof ModelError || error instanceof FormatError)) throw error;
        const message = error instanceof FormatError ? error.reason : error.message;
        yield { type: "rejected" as const, line: input.number, message, revision: verifier.revision };
      }
    }
  }
  const lines = new Subject<InputLine>();
  const answered = new Subject<void>();
  const options = { budget, progressMs: PROGRESS_MS, ...(latest && { maxWaitMs: 0 }) };
  const printing = lines.pipe(verifyLive(verifier, apply, options)).forEach((event) => {
    if (event.type === "rejected") printJson(event);
    else if (event.settled || latest) {
      const { revision, verdicts } = event;
      for (const verdict of verdicts) printJson({ type: "verdict", line, ...written.verdict(verdict) });
      if (verdicts.length === 0 && line > 0) printJson({ type: "ack", line, revision });
    } else return;
    answered.next();
  });
  const read = async () => {
    if (!latest) await firstValueFrom(answered);
    for await (const input of filledLines()) {
      lines.next(input);
      if (!latest) await firstValueFrom(answered);
    }
    lines.complete();
  };
  await Promise.all([printing, read()]);
}
