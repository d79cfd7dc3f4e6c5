import type { Batch, Edit } from "../../model/index.ts";
import { isDecided, type Verdict } from "../../question/index.ts";
import { Verifier } from "../../verifier/verifier.ts";
import { easiestToLift, type Meter, type Shortfall, type Task } from "../../work/index.ts";
import type { RepairEdit, RepairSubject } from "./repair.ts";

export const editKey = (edit: RepairEdit): string =>
  JSON.stringify(
    edit.op === "setObservable" ? [edit.event] : [edit.component, edit.from, edit.event, edit.to, edit.op],
  );

export const batchKey = (edits: readonly RepairEdit[]): string => edits.map(editKey).sort().join();

const trialKey = (edits: readonly RepairEdit[], property: string) =>
  JSON.stringify(property) + batchKey(edits);

/** Asks what-if questions within the time of a meter, and remembers the answers. */
export class Trials {
  /** Why some question that the search cared about went unanswered, if one did. */
  cutShort: Shortfall | undefined;
  private readonly verdicts = new Map<string, Verdict>();

  constructor(
    readonly subject: RepairSubject,
    readonly meter: Meter,
  ) {}

  /** The verdicts as they stand, or after a batch. A subject of the user's own cannot be paused. */
  *ask(timeMs: number, batch?: Batch): Task<Verdict[]> {
    const { subject, meter } = this;
    const budget = { timeMs: Math.min(timeMs, meter.timeLeft), memoryMb: meter.memoryMb };
    if (subject instanceof Verifier)
      return yield* batch ? subject.trying(batch, budget) : subject.settling(budget);
    return batch ? subject.whatIf(batch, budget) : subject.settle(budget);
  }

  /** The verdict on one property after `edits`. The others are left out, or a hard one would use up every trial. */
  *askOf(property: string, edits: readonly Edit[], timeMs: number): Task<Verdict> {
    const others = this.subject.model.properties.filter(({ name }) => name !== property);
    return (yield* this.ask(timeMs, [
      ...edits,
      ...others.map(({ name }): Edit => ({ op: "removeProperty", name })),
    ]))[0];
  }

  /** Likewise, unless `timeMs` does not suffice. */
  *attempt(edits: readonly RepairEdit[], property: string, timeMs: number): Task<Verdict | undefined> {
    const key = trialKey(edits, property);
    let verdict = this.verdicts.get(key);
    if (!verdict || !isDecided(verdict)) {
      yield;
      this.meter.explored++;
      verdict = yield* this.askOf(property, edits, timeMs);
      this.verdicts.set(key, verdict);
    }
    return isDecided(verdict) ? verdict : undefined;
  }

  /** Why `attempt` gave no verdict. */
  whyOpen(edits: readonly RepairEdit[], property: string): Shortfall {
    return this.verdicts.get(trialKey(edits, property)) ?? { reason: "time" };
  }

  /** Like `attempt`, with a share of the time that leaves some for other candidates. */
  *decide(edits: readonly RepairEdit[], property: string): Task<Verdict | undefined> {
    const verdict = yield* this.attempt(edits, property, Math.max(this.meter.timeLeft / 3, 50));
    if (!verdict) this.noteShortfall(this.whyOpen(edits, property));
    return verdict;
  }

  /** Gives a part of the search at most `timeMs`. */
  *within(timeMs: number, task: Task<void>): Task<void> {
    const stop = yield* this.meter.attempt(timeMs, task);
    if (stop) this.noteShortfall(stop.shortfall);
  }

  private noteShortfall(shortfall: Shortfall): void {
    this.cutShort = easiestToLift([this.cutShort ?? shortfall, shortfall]);
  }
}
