import { SILENT, type View } from "../../question/index.ts";
import { hasState, successors } from "./arcs.ts";

/** Remembered estimates are forgotten once they hold this many positions between them. */
const MAX_REMEMBERED = 1_000_000;

/** Ascending positions, closed under silent arcs. A position is `vertex * blocks + block`. */
export type Estimate = readonly number[];

/**
 * The subset construction, built only along the words asked for. Equal estimates are one array, and steps are
 * remembered, so that replaying a long run costs a look-up an event.
 */
export class Observer {
  private readonly interned = new Map<string, Estimate>();
  private readonly steps = new Map<Estimate, Map<number, Estimate>>();
  private remembered = 0;

  constructor(
    readonly view: View,
    private readonly blocks = 1,
  ) {}

  /** Leaves out the positions whose state the model lacks. */
  estimateOf(positions: readonly number[]): Estimate {
    const perState = this.blocks * this.view.monitor.layers;
    const present = positions.filter((at) => hasState(this.view.model, Math.floor(at / perState)));
    return this.close(new Set(present));
  }

  after(estimate: Estimate, label: number): Estimate {
    const known = this.steps.get(estimate)?.get(label);
    if (known) return known;
    const reached = new Set<number>();
    this.follow(estimate, label, reached);
    const next = this.close(reached);
    this.steps.set(estimate, (this.steps.get(estimate) ?? new Map()).set(label, next));
    return next;
  }

  private follow(positions: Iterable<number>, label: number, reached: Set<number>): void {
    const { blocks, view } = this;
    for (const position of positions) {
      const block = position % blocks;
      successors(view, (position - block) / blocks, label, (vertex) => reached.add(vertex * blocks + block));
    }
  }

  private close(positions: Set<number>): Estimate {
    // A set's iterator also visits what is added meanwhile.
    this.follow(positions, SILENT, positions);
    const estimate = Array.from(Float64Array.from(positions).sort());
    const key = estimate.join();
    const known = this.interned.get(key);
    if (known) return known;
    this.remembered += estimate.length + 16;
    if (this.remembered > MAX_REMEMBERED) {
      this.interned.clear();
      this.steps.clear();
      this.remembered = 0;
    }
    this.interned.set(key, estimate);
    return estimate;
  }
}
