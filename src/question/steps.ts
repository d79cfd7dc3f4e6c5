import type { Variant } from "../model/index.ts";
import { LayeredMonitor } from "./monitor.ts";
import { type LayerMove, type Monitor, type Question, type Region, SILENT } from "./question.ts";
import { allBut, differingStates, only } from "./regions.ts";

class StepMonitor extends LayeredMonitor {
  /** Taken along the plant's observable transitions. */
  readonly seen: LayerMove[] = [];
  /** Taken along the plant's unobservable transitions. */
  readonly unseen: LayerMove[] = [];

  /** Two monitors of one `shape` differ in their guards alone. */
  constructor(
    private readonly shape: string,
    private readonly guards: readonly Region[],
  ) {
    super();
  }

  statesUnlike(other: Monitor): number[] | undefined {
    if (!(other instanceof StepMonitor) || other.shape !== this.shape) return undefined;
    if (this.guards.some((guard, at) => guard.except !== other.guards[at].except)) return undefined;
    return this.guards.flatMap((guard, at) => differingStates(guard, other.guards[at]));
  }

  /** A layer that a run stays in along all transitions, or along unobservable ones only. */
  layer(along: "all" | "unseen" | "none", guard?: Region): number {
    const layer = this.layers++;
    if (along === "all") this.seen.push([layer, layer, guard]);
    if (along !== "none") this.unseen.push([layer, layer, guard]);
    return layer;
  }

  /** Layers that count observed events up to `k`, after which a run dies. */
  counter(k: number): number[] {
    if (k === Number.POSITIVE_INFINITY) return [this.layer("all")];
    const layers = Array.from({ length: k + 1 }, () => this.layer("unseen"));
    for (let count = 0; count < k; count++) this.seen.push([layers[count], layers[count + 1]]);
    return layers;
  }

  movesAlong(_event: number, label: number): readonly LayerMove[] {
    return label === SILENT ? this.unseen : this.seen;
  }
}

/**
 * K-step and infinite-step opacity. Both sides write the marker in the period in question: the one that must
 * be deniable, or the first of those that must be deniable jointly. A secret run then goes on for at most `k`
 * observed events.
 */
export function stepQuestion(
  initial: readonly number[],
  secret: Region,
  nonsecret: Region,
  { k = Number.POSITIVE_INFINITY, variant = "separate-type2" }: { k?: number; variant?: Variant },
): Question {
  const monitor = new StepMonitor(`${variant} ${k}`, [secret, nonsecret]);
  const secretStart = monitor.layer("all");
  const exposed = monitor.counter(k);
  const joint = variant.startsWith("joint");
  if (joint) {
    const notYet = monitor.counter(k);
    monitor.marks.push([secretStart, notYet[0]]);
    monitor.slips.push(...notYet.map((layer, count): LayerMove => [layer, exposed[count], secret]));
  } else monitor.marks.push([secretStart, exposed[0], secret]);

  const free = monitor.layer("all");
  let nonsecretStart = free;
  let markedIn: LayerMove = [free, free, nonsecret];
  if (variant.endsWith("type1")) {
    // The whole period must be nonsecret, so this layer is entered only as a period begins.
    const clean = monitor.layer("unseen", nonsecret);
    nonsecretStart = monitor.layer("none");
    monitor.slips.push([nonsecretStart, free], [nonsecretStart, clean, nonsecret]);
    monitor.seen.push([free, clean, nonsecret]);
    markedIn = [clean, clean];
  }
  const after = afterMarker(monitor, variant, nonsecret, exposed, k);
  monitor.marks.push([markedIn[0], after.entry, markedIn[2]]);

  return {
    monitor,
    secret: [{ from: only(initial, [secretStart]), to: allBut([], exposed) }],
    nonsecret: [{ from: only(initial, [nonsecretStart]), to: allBut([], after.accepting) }],
  };
}

/** The layers of a nonsecret run once it has written the marker. */
function afterMarker(
  monitor: StepMonitor,
  variant: Variant,
  nonsecret: Region,
  exposed: number[],
  k: number,
) {
  switch (variant) {
    case "separate-type2":
      // Sharing the secret side's layers lets a run that is in both sides cover itself.
      return { entry: exposed[0], accepting: exposed };
    case "separate-type1": {
      const periodOver = monitor.layer("none");
      if (k > 0) monitor.seen.push([periodOver, exposed[Math.min(1, exposed.length - 1)]]);
      return { entry: periodOver, accepting: [...exposed, periodOver] };
    }
    case "joint-type1": {
      const clean = monitor.layer("all", nonsecret);
      return { entry: clean, accepting: [clean] };
    }
    case "joint-type2": {
      const [excused, owing] = [monitor.layer("unseen"), monitor.layer("unseen")];
      monitor.seen.push([excused, owing]);
      monitor.slips.push([owing, excused, nonsecret]);
      return { entry: excused, accepting: [excused] };
    }
  }
}
