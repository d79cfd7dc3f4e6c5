/** What later events tell the attacker of where the plant was. */

import { append } from "../model/lists.ts";
import { atOnce, type Task } from "../work/index.ts";
import type { Backend, Estimate, Estimates } from "./estimates.ts";

/** Groups are given up once their estimates hold this many numbers between them. */
const MAX_GROUPED = 500_000;

/** Follows the states that a run may have been in at one moment. Its methods are given the present estimate. */
export interface Origins {
  /** Without a label, the back end has moved to another model. */
  step(estimate: Estimate, label?: number): Task<void>;
  /** Undefined if they took too much room to follow. */
  states(): Task<Estimate | undefined>;
  /** The estimates that it still needs. */
  readonly live: Estimate[];
}

/** Begins to follow `starts`, from which silent moves lead to `estimate`. */
export function* originsOf(states: Backend, starts: Estimate, estimate: Estimate): Task<Origins> {
  const singles = yield* states.compute(() => states.singles(starts));
  if (!singles) return new Retraced(states, starts, estimate);
  const origins = new Grouped(states, singles);
  yield* origins.step(estimate);
  return origins;
}

/** Goes forward from each start, with one estimate for all that have got to the same. It keeps nothing of the past. */
class Grouped implements Origins {
  /** Pairs of an estimate and its starts. */
  private groups: Estimate[][] | undefined;

  constructor(
    private readonly backend: Backend,
    singles: Estimate[],
  ) {
    this.groups = singles.map((single) => [single, single]);
  }

  get live(): Estimate[] {
    return this.groups?.flat() ?? [];
  }

  *step(_estimate: Estimate, label?: number): Task<void> {
    const { backend, groups } = this;
    const { forward } = backend;
    this.groups = yield* backend.compute(() => {
      const merged = new Map<Estimate, Estimate[]>();
      let size = 0;
      for (const [estimate, starts] of groups ?? []) {
        const next = label === undefined ? forward.close(estimate) : forward.after(estimate, label);
        size += next.length;
        if (size > MAX_GROUPED) return undefined;
        if (next.length > 0) append(merged, next, starts);
      }
      return groups && [...merged].map(([estimate, starts]) => [estimate, backend.union(starts)]);
    });
  }

  states(): Task<Estimate | undefined> {
    const { backend, groups } = this;
    return backend.compute(() => groups && backend.union(groups.map(([, starts]) => starts)));
  }
}

/** One estimate of a run, and those of its states from which the rest of the run could be shown when last asked. */
interface Moment {
  readonly estimate: Estimate;
  /** It led here from the moment before. */
  readonly label: number | undefined;
  readonly backward: Estimates;
  leading?: Estimate;
}

/** Keeps each estimate and goes backward through them, for starts that are too many to follow one by one. */
export class Retraced implements Origins {
  private readonly moments: Moment[];

  constructor(
    private readonly backend: Backend,
    private readonly starts: Estimate,
    estimate: Estimate,
  ) {
    this.moments = [{ estimate, label: undefined, backward: backend.backward }];
  }

  get live(): Estimate[] {
    return [this.starts, ...this.moments.flatMap(({ estimate, leading = estimate }) => [estimate, leading])];
  }

  step(estimate: Estimate, label?: number): Task<void> {
    return atOnce(() => void this.moments.push({ estimate, label, backward: this.backend.backward }));
  }

  *states(): Task<Estimate> {
    const { backend, moments } = this;
    let leading = moments[moments.length - 1].estimate;
    // Where an earlier pass found the same, it found the same at each moment before.
    for (let at = moments.length - 1; moments[at].leading !== leading; at--) {
      moments[at].leading = leading;
      if (at === 0) break;
      const [{ label }, { estimate, backward }, later] = [moments[at], moments[at - 1], leading];
      leading = yield* backend.compute(() => {
        const closed = backward.close(later);
        return backend.intersection(label === undefined ? closed : backward.after(closed, label), estimate);
      });
      yield;
    }
    return yield* backend.compute(() => backend.intersection(this.starts, moments[0].leading as Estimate));
  }
}
