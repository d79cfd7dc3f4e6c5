import { Deque } from "../../../src/model/deque.ts";
import type { BriefVerdict } from "../../../src/protocol/index.ts";
import { isDecided, type SemigroupProgress, type Verdict } from "../../../src/question/index.ts";

export interface Published {
  /** Rises with each one, so that a subscriber's place is one number. */
  readonly serial: number;
  readonly verdict: Verdict;
  /** Its frame by version of the protocol, encoded once for all subscribers. */
  readonly frames: Uint8Array[];
}

const MAX_PAST_VERDICTS = 2000;
let lastSerial = 0;

/** The latest verdict of each property of a model, and a short memory of earlier ones. */
export class Verdicts {
  /** By property, oldest first. */
  readonly latest = new Map<string, Published>();
  readonly past = new Deque<BriefVerdict>({ maxLength: MAX_PAST_VERDICTS });
  closure: ({ revision: number } & SemigroupProgress) | undefined;
  /** The last revision whose verdicts are all final. */
  settledRevision = 0;

  /** Gives those that it took. A replacement worker finds again what the subscribers already have. */
  add(revision: number, verdicts: readonly Verdict[], settled: boolean): Verdict[] {
    if (revision <= this.settledRevision) return [];
    const fresh = verdicts.filter(({ property }) => {
      const known = this.latest.get(property)?.verdict;
      return known?.revision !== revision || !isDecided(known);
    });
    for (const verdict of fresh) {
      const { witness: _witness, ...brief } = verdict;
      this.publish(verdict);
      if (verdict.status !== "checking") this.past.push(brief);
    }
    if (!settled) return fresh;
    this.settledRevision = revision;
    // Every property of a settled revision has been heard of, so the others have been removed.
    for (const [property, { verdict }] of this.latest)
      if (verdict.revision < revision) this.latest.delete(property);
    return fresh;
  }

  list(): Verdict[] {
    return [...this.latest.values()].map(({ verdict }) => verdict);
  }

  /** Has it sent to the subscribers, even if they have had it before. */
  publish(verdict: Verdict): void {
    this.latest.delete(verdict.property);
    this.latest.set(verdict.property, { serial: ++lastSerial, verdict, frames: [] });
  }
}
