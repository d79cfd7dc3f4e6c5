import type { Verdict } from "../../src/question/verdict.ts";
import { counted } from "./terminal.ts";

const ERASE_LINE = "\r\x1b[K";

export const isChecking = (verdicts: readonly Verdict[]): boolean =>
  verdicts.some(({ status }) => status === "checking");

/** On a terminal, rewrites one line while any verdict is `checking`, and erases it afterwards. */
export function showProgress(verdicts: readonly Verdict[]): void {
  const { stderr } = process;
  if (!stderr.isTTY) return;
  const total = (key: "timeMs" | "nodes" | "frontier") =>
    verdicts.reduce((sum, { stats }) => sum + stats[key], 0);
  const seconds = (total("timeMs") / 1000).toFixed(1);
  // The trellis has no frontier.
  const open = total("frontier") > 0 ? `, ${counted(total("frontier"), "open obligation")}` : "";
  const line = `checking: ${counted(total("nodes"), "node")}${open}, ${seconds} s`;
  stderr.write(ERASE_LINE + (isChecking(verdicts) ? line.slice(0, (stderr.columns || 80) - 1) : ""));
}
