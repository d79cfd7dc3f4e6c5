import { Attacker, NOWHERE } from "../../attacker/index.ts";
import {
  type Edit,
  hasComponents,
  hasSteps,
  keep,
  type Model,
  mapSides,
  type Property,
  seenName,
  transact,
} from "../../model/index.ts";
import { Verifier } from "../../verifier/verifier.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import { eventLabel } from "../events.ts";
import { findLeak, type Leak } from "../leaks.ts";
import { eventsNear } from "../observations.ts";

/** Of the runs that leaked last. */
const REMEMBERED_RUNS = 8;
/** If it takes longer to show which events matter to a leak, all are taken to. */
const NEAR_MS = 20;

/** A leak that is left when `hidden` is hidden. */
export interface Failure {
  readonly goal: Goal;
  readonly hidden: ReadonlySet<string>;
  /** Those of a run that shows the leak, the latest first, each once. */
  readonly events: readonly string[];
  /** Present if the verifier found it. */
  readonly leak?: Leak;
  /** False for an event whose being hidden or not leaves the leak as it is. */
  readonly matters: (event: string) => boolean;
}

export const hiding = (event: string, observable = false): Edit => ({
  op: "setObservable",
  event,
  observable,
});

/** One property, with a verifier that follows the sets of events tried. */
export class Goal {
  private readonly verifier: Verifier;
  private readonly model: Model;
  private readonly isFlat: boolean;
  /** The events of runs that have leaked, the one that did so last first. */
  private runs: (readonly string[])[] = [];
  private hidden: ReadonlySet<string> = new Set();

  constructor(
    model: Model,
    readonly property: Property,
    private readonly meter: Meter,
    /** Whether another goal implies it, so that it serves only to find leaks. */
    readonly isImplied = false,
  ) {
    this.verifier = new Verifier({ ...model, properties: [property] }, { history: 0 });
    this.model = this.verifier.model;
    this.isFlat = !hasComponents(model);
  }

  /**
   * Whether hiding more never breaks it. Hiding merges periods, which can bring an old secret back within K
   * steps, and can put a secret state into a period that had none.
   */
  get isMonotone(): boolean {
    const { property } = this;
    if (property.kind === "infinite-step") return property.variant !== "separate-type1";
    return property.kind !== "k-step" || (property.k === 0 && !property.variant?.endsWith("type1"));
  }

  /** Undefined if the property is then opaque. */
  *test(hidden: ReadonlySet<string>, timeMs: number): Task<Failure | OutOfBudget | undefined> {
    const { verifier, meter } = this;
    yield;
    const edits = [
      ...[...hidden].filter((event) => !this.hidden.has(event)).map((event) => hiding(event)),
      ...[...this.hidden].filter((event) => !hidden.has(event)).map((event) => hiding(event, true)),
    ];
    // Hiding an event changes most estimates of a flat model, so a new search is quicker than mending the old.
    if (edits.length > 0 && this.isFlat) verifier.release();
    verifier.apply(edits);
    this.hidden = new Set(hidden);
    const leak = yield* meter.attempt(timeMs, findLeak(verifier, meter));
    if (!leak || leak instanceof OutOfBudget) return leak;
    const run = leak.run.map(([, event]) => event);
    this.runs = [run, ...this.runs].slice(0, REMEMBERED_RUNS);
    return { ...(yield* this.failure(verifier.model, this.hidden, run)), leak };
  }

  /**
   * Whether a run that leaked before still does, which costs far less to ask than a verdict. It is asked only
   * where a leak rules out few sets, so that many are tried.
   */
  *retry(hidden: ReadonlySet<string>): Task<Failure | undefined> {
    if (this.isMonotone || this.runs.length === 0) return undefined;
    const model = transact(
      this.model,
      [...hidden].map((event) => hiding(event)),
    ).after;
    const attacker = yield* Attacker.of(model, [this.property], this.meter);
    const atStart = yield* attacker.start(NOWHERE);
    for (const run of this.runs) {
      yield;
      let belief = atStart;
      for (const [at, event] of run.entries()) {
        if (seenName(model, event) === undefined) continue;
        belief = yield* attacker.step(belief, eventLabel(model, event));
        if ((yield* attacker.exposures(belief))[0] !== true) continue;
        this.runs = [run, ...this.runs.filter((other) => other !== run)];
        return yield* this.failure(model, hidden, run.slice(0, at + 1));
      }
    }
    return undefined;
  }

  private *failure(model: Model, hidden: ReadonlySet<string>, run: readonly string[]): Task<Failure> {
    const observation = run.flatMap((event) => seenName(model, event) ?? []);
    const near = yield* this.meter.attempt(NEAR_MS, eventsNear(model, observation, this.meter));
    const events = [...new Set(run.toReversed())];
    return { goal: this, hidden, events, matters: (event) => near instanceof OutOfBudget || near.has(event) };
  }
}

/** Every step notion implies current-state opacity, whose leaks rule out many more sets at once. */
export function goalsOf(model: Model, meter: Meter): Goal[] {
  return model.properties.flatMap((property) => {
    const goal = new Goal(model, property, meter);
    if (goal.isMonotone || !hasSteps(property)) return [goal];
    const implied: Property = { name: property.name, kind: "current-state", ...mapSides(property, keep) };
    return [new Goal(model, implied, meter, true), goal];
  });
}
