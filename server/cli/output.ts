import { Option } from "commander";
import { formatOfName } from "../../src/formats/input/detect.ts";
import { OUTPUT_FORMATS, type OutputFormat, writeModel } from "../../src/formats/write.ts";
import type { ModelDocument } from "../../src/model/index.ts";
import { refuseOverwriting, saveText } from "../files/save.ts";
import { print, printWarnings, showStatus } from "./terminal.ts";

export type WrittenFormat = OutputFormat | "mdesops";

interface OutputFlags {
  readonly to?: WrittenFormat;
  readonly json?: boolean;
  readonly maxStates?: number;
}

const STDOUT = "-";

export const formatOption = (): Option =>
  new Option("--to <format>", "default: that of the output's extension, else json").choices([
    ...OUTPUT_FORMATS,
    "mdesops",
  ]);

/** A file, or standard output, that a command writes a model to. */
export class ModelOutput {
  private constructor(
    readonly path: string,
    readonly format: WrittenFormat,
    private readonly flags: OutputFlags,
  ) {}

  /** Refuses what it can before the work, which may be long. A format without a path means standard output. */
  static async open(
    given: string | undefined,
    flags: OutputFlags,
    input: { readonly paths: readonly string[] },
  ): Promise<ModelOutput | undefined> {
    const path = given ?? (flags.to && STDOUT);
    if (path === undefined) return undefined;
    if (path !== STDOUT) await refuseOverwriting(path, input.paths);
    else if (flags.json)
      throw new Error("--json uses standard output; write the model to a file, with -o FILE");
    return new ModelOutput(path, flags.to ?? (path === STDOUT ? "json" : formatOfOutput(path)), flags);
  }

  get isStandard(): boolean {
    return this.path === STDOUT;
  }

  /** Whether every reader of the format keeps an event that has no transition. */
  get holdsAlphabet(): boolean {
    return this.format === "json" || this.format === "gen";
  }

  async write(document: ModelDocument): Promise<void> {
    showStatus("writing the model");
    const { text, warnings } = writeModel(document, this.format, this.flags);
    printWarnings(warnings);
    await this.writeText(text);
  }

  async writeText(text: string): Promise<void> {
    if (this.isStandard) print(text);
    else await saveText(this.path, text);
  }
}

function formatOfOutput(path: string): OutputFormat {
  const format = OUTPUT_FORMATS.find((candidate) => candidate === formatOfName(path));
  if (format) return format;
  throw new Error(`cannot tell from ${path} which format to write; add --to (${OUTPUT_FORMATS.join(", ")})`);
}
