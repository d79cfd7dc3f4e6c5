import { escapeControls, quote } from "../../src/model/errors.ts";
import { CLOCK_COLUMNS, startClock, stopClock } from "./status-clock.ts";

/** Text whose control characters and direction overrides cannot act on a terminal. Line feeds stay. */
export const printable = (text: string): string => text.split("\n").map(escapeControls).join("\n");

/** A name as it stands among other words: bare if that is unmistakable, else quoted. */
export const shown = (name: string): string => (/^[^\s"\p{C}]+$/u.test(name) ? name : quote(name));

let isStatusShown = false;

/** On a terminal, rewrites the one line that says what takes the time. An empty text erases it, and so does printing. */
export function showStatus(text: string, isBrief = false): void {
  const { stderr } = process;
  if (!(text || isStatusShown) || !stderr.isTTY) return;
  stopClock();
  stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - CLOCK_COLUMNS)}`);
  isStatusShown = text !== "";
  // The clock takes some 30 ms to start.
  if (isStatusShown && !isBrief) startClock();
}

export function print(text: string, stream: NodeJS.WriteStream = process.stdout): void {
  showStatus("");
  stream.write(text);
}

/** A line of ours on standard error. */
export const printNote = (text: string): void => print(`veilwatch: ${printable(text)}\n`, process.stderr);

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) print(`${printable(lines.join("\n"))}\n`);
}

/** One value on one line. The escapes of `printable` are JSON's own, so the value is unchanged. */
export const printJson = (value: unknown): void => printLines([JSON.stringify(value)]);

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) printNote(`warning: ${warning}`);
}
