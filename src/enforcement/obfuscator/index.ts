import { allEventNames, eventId, type Model, seenName } from "../../model/index.ts";
import { labelOf, seenLabels, seenText } from "../../question/index.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import { type Leak, leakIn, leakWithout } from "../leaks.ts";
import { labelsNamed } from "../options.ts";
import { composedPart, type Solver, solve } from "../plants.ts";
import {
  type EnforceOptions,
  type Finding,
  isUnchanged,
  type ObfuscatorResult,
  type ObfuscatorTransition,
} from "../result.ts";
import type { Subplant } from "../subplant.ts";
import type { Powers } from "./game.ts";
import { canDisguise, changingNothing, synthesize, toObfuscator } from "./synthesis.ts";

type Found = Finding<ObfuscatorResult>;

const labelNamed = (model: Model, event: string) => labelOf(model, eventId(model, event));

export function* findObfuscator(model: Model, options: EnforceOptions, meter: Meter): Task<Found> {
  return yield* solve(model, new ObfuscatorSolver(model, options, meter), meter);
}

class ObfuscatorSolver implements Solver<Found> {
  /** Of the whole plant, for as long as it may serve to show that there is no obfuscator. */
  private leak: Leak | undefined;

  constructor(
    private readonly whole: Model,
    private readonly options: EnforceOptions,
    private readonly meter: Meter,
  ) {}

  *flat(model: Model): Task<Found> {
    const { meter } = this;
    return yield* synthesize(model, this.powersIn(model), meter.maxStates, meter);
  }

  *unaided(model: Model): Task<Found | undefined> {
    const seen = allEventNames(model).filter((event) => seenName(model, event) !== undefined);
    const obstacle = yield* leakWithout(model, seen, this.meter);
    if (obstacle) return { enforceable: false, obstacle };
    this.leak = yield* leakIn(model, this.meter);
    if (this.leak) return undefined;
    const obfuscator = toObfuscator(model, changingNothing(model));
    return { enforceable: true, obfuscator, leastChanges: true, ifKnown: { status: "opaque" } };
  }

  *part(subplant: Subplant): Task<Found | undefined> {
    return (
      (subplant.isSeparate ? yield* this.madeFor(subplant) : undefined) ?? (yield* this.refutedBy(subplant))
    );
  }

  /**
   * What a safe observation of the whole shows of a part is safe against an attacker who watches that part alone.
   * So a leak that cannot be disguised from that attacker cannot be disguised at all.
   */
  private *refutedBy(subplant: Subplant): Task<Found | undefined> {
    const { whole, leak, meter } = this;
    // With runs that are neither secret nor nonsecret, knowing more can make a leak vanish.
    const leaksPersist = whole.properties.every(
      ({ kind, nonsecret }) => (kind === "current-state" || kind === "initial-state") && !nonsecret,
    );
    if (!leak || !leaksPersist) return undefined;
    const { insertable, erasable } = this.powersIn(whole);
    const { run: steps } = leak;
    function* disguising() {
      const model = yield* composedPart(subplant.understated, meter);
      const read = (events: string[]) =>
        events.filter((event) => subplant.readable.has(event)).map((event) => labelNamed(model, event));
      const among = (labels: ReadonlySet<number>) =>
        new Set(read([...subplant.events].filter((event) => labels.has(labelNamed(whole, event)))));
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
    return { enforceable: false, obstacle: { ...run, cause: "no-output" } };
  }

  /** It changes only events of the part's own, so the rest of the plant can go along with all that is shown. */
  private *madeFor(subplant: Subplant): Task<Found | undefined> {
    const { whole, meter } = this;
    const model = yield* composedPart(subplant.plant, meter);
    const labelsOf = (events: Iterable<string>) =>
      new Set([...events].map((event) => labelNamed(model, event)));
    const [own, shared] = [labelsOf(subplant.events), labelsOf(subplant.shared)];
    const changeable = (labels: ReadonlySet<number>) =>
      new Set([...labels].filter((label) => own.has(label) && !shared.has(label)));
    const { insertable, erasable } = this.powersIn(model);
    const found = yield* synthesize(
      model,
      { insertable: changeable(insertable), erasable: changeable(erasable) },
      0,
      meter,
    );
    if (!found.obfuscator) return undefined;

    const { transitions } = found.obfuscator;
    const states = new Set([0, ...transitions.map(([, , , next]) => next)]);
    const rest = seenLabels(model)
      .filter((label) => !own.has(label))
      .map((label) => seenText(model, label));
    const loops = [...states].flatMap((state) =>
      rest.map((seen): ObfuscatorTransition => [state, seen, [seen], state]),
    );
    return {
      ...found,
      obfuscator: { ...toObfuscator(whole, []), transitions: [...transitions, ...loops] },
      leastChanges: transitions.every(([, seen, shown]) => isUnchanged(seen, shown)),
      focus: subplant.names,
    };
  }

  isBest({ enforceable, leastChanges }: Found): boolean {
    return !enforceable || leastChanges === true;
  }

  private powersIn(model: Model): Powers {
    const { insertable, erasable = [] } = this.options;
    return {
      insertable: insertable ? labelsNamed(model, "insertable", insertable) : new Set(seenLabels(model)),
      erasable: labelsNamed(model, "erasable", erasable),
    };
  }
}
