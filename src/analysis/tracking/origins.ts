import { ascending } from "../../question/index.ts";
import type { Estimate, Observer } from "./observer.ts";

/** Origins are given up once their estimates hold this many states between them. */
const MAX_STATES = 500_000;

/** The start states that can still explain an observation, grouped by where each may have got to. */
export class Origins {
  private groups: Map<Estimate, readonly number[]> | undefined;

  constructor(observer: Observer, starts: readonly number[]) {
    this.groups = new Map(starts.map((start) => [[start], [start]]));
    this.map((estimate) => observer.estimateOf(estimate));
  }

  get states(): number[] | undefined {
    return this.groups && ascending([...this.groups.values()].flat());
  }

  map(advance: (estimate: Estimate) => Estimate): void {
    const before = this.groups;
    if (!before) return;
    this.groups = undefined;
    const groups = new Map<Estimate, readonly number[]>();
    let size = 0;
    for (const [estimate, starts] of before) {
      const next = advance(estimate);
      size += next.length;
      if (size > MAX_STATES) return;
      if (next.length > 0) groups.set(next, groups.get(next)?.concat(starts) ?? starts);
    }
    this.groups = groups;
  }
}
