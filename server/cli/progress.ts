import type { Verdict } from "../../src/question/verdict.ts";
import type { Verifier } from "../../src/verifier/verifier.ts";
import { progressText } from "../../src/words/index.ts";
import type { Budget, Progress } from "../../src/work/index.ts";
import { showStatus } from "./terminal.ts";

export const PROGRESS_MS = 200;

const isChecking = (verdicts: readonly Verdict[]): boolean =>
  verdicts.some(({ status }) => status === "checking");

/** On a terminal, rewrites one line while any verdict is `checking`, and erases it afterwards. */
export function showProgress(verdicts: readonly Verdict[]): void {
  const total = (key: "timeMs" | "nodes") => verdicts.reduce((sum, { stats }) => sum + stats[key], 0);
  const progress = { stage: "checking", explored: total("nodes"), timeMs: total("timeMs") };
  showStatus(isChecking(verdicts) ? progressText(progress) : "");
}

/** An `onProgress` for work that explores such things. */
export const showWork = (what?: string) => (progress: Progress) => showStatus(progressText(progress, what));

/** The verdicts of the present revision. On a terminal, a long search shows its progress. */
export function settleWithProgress(verifier: Verifier, budget: Budget): Verdict[] {
  if (!process.stderr.isTTY) return verifier.settle(budget);
  for (;;) {
    const verdicts = verifier.advance(PROGRESS_MS, budget);
    showProgress(verdicts);
    if (!isChecking(verdicts)) return verdicts;
  }
}
