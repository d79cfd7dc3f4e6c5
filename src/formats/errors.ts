import { type Audience, type Remedy, remedyText } from "../words/index.ts";

const placed = (reason: string, line?: number, file?: string): string => {
  if (file === undefined) return line === undefined ? reason : `line ${line}: ${reason}`;
  return line === undefined ? `${file}: ${reason}` : `${file}:${line}: ${reason}`;
};

/** Input that cannot be read as a model. The message is `file:line: reason`, as far as those are known. */
export class FormatError extends Error {
  override readonly name = "FormatError";
  readonly reason: string;

  constructor(
    private readonly fault: string,
    readonly line?: number,
    readonly file?: string,
    readonly remedy?: Remedy,
  ) {
    super(placed(fault + remedyText(remedy), line, file));
    this.reason = fault + remedyText(remedy);
  }

  messageFor(audience: Audience): string {
    return placed(this.fault + remedyText(this.remedy, audience), this.line, this.file);
  }

  within(file: string | undefined): FormatError {
    return new FormatError(this.fault, this.line, this.file ?? file, this.remedy);
  }
}

/** Runs `read`, and names `file` in any `FormatError` that names none yet. */
export function inFile<T>(file: string | undefined, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof FormatError ? error.within(file) : error;
  }
}

export type Warn = (reason: string, line?: number, remedy?: Remedy) => void;

const MAX_WARNINGS = 20;

/** Adds to `warnings`, once for each reason and within a bound, so that a big file cannot flood a terminal. */
export function warnInto(warnings: string[], file?: string, audience?: Audience): Warn {
  const given = new Set<string>();
  return (fault, line, remedy) => {
    const reason = fault + remedyText(remedy, audience);
    if (given.size > MAX_WARNINGS || given.has(reason)) return;
    given.add(reason);
    const full = given.size > MAX_WARNINGS;
    warnings.push(
      full ? placed("further warnings are not shown", undefined, file) : placed(reason, line, file),
    );
  };
}

/** Gives the line of an offset in `text`, in linear time overall while the offsets ascend. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let next = text.indexOf("\n");
  return (offset) => {
    for (; next >= 0 && next < offset; next = text.indexOf("\n", next + 1)) line++;
    return line;
  };
}
