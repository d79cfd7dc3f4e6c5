import { type CheckedEdit, counted, type Model, summarize } from "../../src/model/index.ts";
import type { Verdict } from "../../src/question/verdict.ts";
import type { Verifier } from "../../src/verifier/verifier.ts";
import { editPhrase, firstOf, inText, sizeText } from "../../src/words/index.ts";
import { describeVerdict } from "./describe-verdict.ts";
import type { Input } from "./input.ts";
import { printJson, printLines, shown } from "./terminal.ts";
import { WrittenEvents } from "./written-events.ts";

/** How `watch` tells what happens. */
export interface Display {
  /** `edits` is undefined for the first good model. */
  change(verifier: Verifier, edits: readonly CheckedEdit[] | undefined, input: Input): void;
  verdicts(verdicts: Verdict[], model: Model, stale: boolean): void;
  /** `revision` is that of the last good model, if there is one. */
  error(message: string, revision: number | undefined, verdicts: Verdict[]): void;
}

export function jsonDisplay(): Display {
  let written: WrittenEvents;
  return {
    change({ revision, model }, edits, input) {
      written = new WrittenEvents(input);
      printJson({
        type: "change",
        revision,
        edits: edits ?? [],
        counts: summarize(model),
        warnings: input.warnings,
      });
    },
    verdicts(verdicts, _, stale) {
      for (const verdict of verdicts)
        printJson({ type: "verdict", ...written.verdict(verdict), ...(stale && { stale }) });
    },
    error(message, revision) {
      printJson({ type: "error", message, stale: revision !== undefined, revision });
    },
  };
}

const SHOWN_EDITS = 12;

const clock = () => `[${new Date().toTimeString().slice(0, 8)}]`;

function describeWork({ stats }: Verdict): string {
  const { nodesReused, nodesCreated, obligations, timeMs } = stats;
  return `work: ${counted(nodesReused, "proof node")} reused, ${nodesCreated} new, ${counted(obligations, "obligation")} examined, ${timeMs.toFixed(1)} ms`;
}

export function textDisplay(verbose = false): Display {
  let latest: Input;
  return {
    change({ revision, model }, edits, input) {
      latest = input;
      const what = !edits
        ? sizeText(model)
        : edits.length === 0
          ? "no change"
          : counted(edits.length, "edit");
      const told = edits?.slice(0, SHOWN_EDITS).map((edit) => inText(editPhrase(edit), shown)) ?? [];
      printLines([
        `${clock()} ${shown(input.name)}, revision ${revision}: ${what}`,
        ...firstOf(told, SHOWN_EDITS, edits?.length).map((line) => `  ${line}`),
      ]);
    },
    verdicts(verdicts, model, stale) {
      for (const verdict of verdicts) {
        const [heading, ...details] = describeVerdict(verdict, model, latest);
        printLines([
          stale ? `${heading} (stale)` : heading,
          ...details,
          ...(verbose ? [`  ${describeWork(verdict)}`] : []),
        ]);
      }
    },
    error(message, revision, verdicts) {
      printLines([
        `${clock()} error: ${message}`,
        revision === undefined
          ? "  waiting for a good save"
          : `  keeping revision ${revision}, which is now stale`,
        ...verdicts.map(({ property, status }) => `  ${shown(property)}: ${status} (stale)`),
      ]);
    },
  };
}
