import { allEventNames, type Model, seenName } from "../../model/index.ts";
import { seenLabels } from "../../question/index.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import { eventLabel } from "../events.ts";
import { type Leak, leakIn, leakWithout } from "../leaks.ts";
import { keepsEvent, type Reply, type Strategy, unchangedReply } from "../loops/machines.ts";
import { labelsNamed } from "../options.ts";
import { type Solver, solve } from "../plants.ts";
import type { EnforceOptions, Finding, ObfuscatorResult } from "../result.ts";
import type { Subplant } from "../subplant.ts";
import type { Powers } from "./game.ts";
import { canDisguise, type Synthesis, synthesize, toObfuscator } from "./synthesis.ts";
import { publicVerdict } from "./verify.ts";

export function* findObfuscator(
  model: Model,
  options: EnforceOptions,
  meter: Meter,
): Task<Finding<ObfuscatorResult>> {
  const { strategy, ...found } = yield* solve(model, new ObfuscatorSolver(model, options, meter), meter);
  if (!strategy) return { enforceable: false, ...found };
  const ifKnown = changesNothing(strategy)
    ? { status: "opaque" as const }
    : yield* publicVerdict(model, strategy, meter);
  return { enforceable: true, obfuscator: toObfuscator(model, strategy), ...found, ifKnown };
}

/** Shows these labels as they are, and stays in its state. */
const unchanged = (labels: readonly number[], next: number) =>
  new Map<number, Reply>(labels.map((label) => [label, unchangedReply(next)]));

function changesNothing(strategy: Strategy): boolean {
  return strategy.every((replies) => [...replies.values()].every(keepsEvent));
}

class ObfuscatorSolver implements Solver<Synthesis> {
  /** Of the whole plant, for as long as it may serve to show that there is no obfuscator. */
  private leak: Leak | undefined;

  constructor(
    private readonly plant: Model,
    private readonly options: EnforceOptions,
    private readonly meter: Meter,
  ) {}

  whole(model: Model): Task<Synthesis> {
    return synthesize(model, this.powersIn(model), this.meter);
  }

  *unaided(model: Model): Task<Synthesis | undefined> {
    const seen = allEventNames(model).filter((event) => seenName(model, event) !== undefined);
    const obstacle = yield* leakWithout(model, seen, this.meter);
    if (obstacle) return { obstacle };
    this.leak = yield* leakIn(model, this.meter);
    return this.leak ? undefined : { strategy: [unchanged(seenLabels(model), 0)], leastChanges: true };
  }

  *part(subplant: Subplant): Task<Synthesis | undefined> {
    return (
      (subplant.isSeparate ? yield* this.madeFor(subplant) : undefined) ?? (yield* this.refutedBy(subplant))
    );
  }

  /**
   * What a safe observation of the whole shows of a part is safe against an attacker who watches that part alone.
   * So a leak that cannot be disguised from that attacker cannot be disguised at all.
   */
  private *refutedBy(subplant: Subplant): Task<Synthesis | undefined> {
    const { plant: whole, leak, meter } = this;
    // With runs that are neither secret nor nonsecret, knowing more can make a leak vanish.
    const leaksPersist = whole.properties.every(
      ({ kind, nonsecret }) => (kind === "current-state" || kind === "initial-state") && !nonsecret,
    );
    if (!leak || !leaksPersist) return undefined;
    const { insertable, erasable } = this.powersIn(whole);
    const { run: steps } = leak;
    function* disguising() {
      const model = subplant.understated;
      const read = (events: string[]) =>
        events.filter((event) => subplant.readable.has(event)).map((event) => eventLabel(model, event));
      const among = (labels: ReadonlySet<number>) =>
        new Set(read([...subplant.events].filter((event) => labels.has(eventLabel(whole, event)))));
      const word = read(steps.map(([, event]) => event));
      return yield* canDisguise(
        model,
        word,
        { insertable: among(insertable), erasable: among(erasable) },
        meter,
      );
    }
    const disguised = yield* meter.attempt(meter.timeLeft / 2, disguising());
    // A larger part would be harder still.
    if (disguised instanceof OutOfBudget) this.leak = undefined;
    if (disguised) return undefined;
    const { property: _, ...run } = leak;
    return { obstacle: { ...run, cause: "no-output" } };
  }

  /** It changes only events of the part's own, so the rest of the plant can go along with all that is shown. */
  private *madeFor(subplant: Subplant): Task<Synthesis | undefined> {
    const model = subplant.plant;
    const labelsOf = (events: Iterable<string>) =>
      new Set([...events].map((event) => eventLabel(model, event)));
    const [own, shared] = [labelsOf(subplant.events), labelsOf(subplant.shared)];
    const changeable = (labels: ReadonlySet<number>) =>
      new Set([...labels].filter((label) => own.has(label) && !shared.has(label)));
    const { insertable, erasable } = this.powersIn(model);
    const powers = { insertable: changeable(insertable), erasable: changeable(erasable) };
    const { strategy: inPart } = yield* synthesize(model, powers, this.meter);
    const rest = seenLabels(model).filter((label) => !own.has(label));
    const strategy = inPart?.map((replies, state) => new Map([...replies, ...unchanged(rest, state)]));
    return strategy && { strategy, leastChanges: changesNothing(strategy), focus: subplant.names };
  }

  isBest({ strategy, leastChanges }: Synthesis): boolean {
    return !strategy || leastChanges === true;
  }

  private powersIn(model: Model): Powers {
    const { insertable, erasable = [] } = this.options;
    return {
      insertable: insertable ? labelsNamed(model, "insertable", insertable) : new Set(seenLabels(model)),
      erasable: labelsNamed(model, "erasable", erasable),
    };
  }
}
