import type { Verdict } from "../../question/index.ts";
import type { RepairEdit, RepairSubject } from "./repair.ts";

export const editKey = (edit: RepairEdit): string =>
  JSON.stringify(edit.op === "setObservable" ? [edit.event] : [edit.from, edit.event, edit.to, edit.op]);

export const batchKey = (edits: readonly RepairEdit[]): string => edits.map(editKey).sort().join();

/** Asks what-if questions until a deadline, and remembers the answers. */
export class Trials {
  count = 0;
  /** Whether some question that the search cared about went unanswered. */
  cutShort = false;
  deadline = Number.POSITIVE_INFINITY;
  private readonly answers = new Map<string, Verdict[]>();

  constructor(private readonly subject: RepairSubject) {}

  get timeLeft(): number {
    return this.deadline - performance.now();
  }

  /** Whether to stop. Asking implies that there was more to do. */
  expired(): boolean {
    const expired = this.timeLeft <= 0;
    this.cutShort ||= expired;
    return expired;
  }

  /** All verdicts from the last time these edits were tried. */
  recall(edits: readonly RepairEdit[]): Verdict[] {
    return this.answers.get(batchKey(edits)) ?? [];
  }

  /** The verdict on the property at `index` after `edits`, unless `timeMs` does not suffice. */
  attempt(edits: readonly RepairEdit[], index: number, timeMs: number): Verdict | undefined {
    if (!isDecided(this.recall(edits)[index]) && this.timeLeft > 0) {
      this.count++;
      const verdicts = this.subject.whatIf(edits, { timeMs: Math.min(timeMs, this.timeLeft) });
      const earlier = this.recall(edits);
      this.answers.set(
        batchKey(edits),
        verdicts.map((verdict, at) => (isDecided(earlier[at]) ? earlier[at] : verdict)),
      );
    }
    const verdict = this.recall(edits)[index];
    return isDecided(verdict) ? verdict : undefined;
  }

  /** Like `attempt`, with a share of the time that leaves some for other candidates. */
  decide(edits: readonly RepairEdit[], index: number): Verdict | undefined {
    const verdict = this.attempt(edits, index, Math.max(this.timeLeft / 3, 50));
    this.cutShort ||= !verdict;
    return verdict;
  }
}

export const isDecided = (verdict: Verdict | undefined): boolean =>
  verdict?.status === "opaque" || verdict?.status === "leaky";
