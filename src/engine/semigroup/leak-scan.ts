import type { Question } from "../../question/index.ts";
import type { Enumeration } from "./algebra.ts";
import type { Meter } from "./work.ts";

/** Looks through the elements, in their order, for one with a secret pair and no nonsecret pair. */
export class LeakScan {
  private next = 0;
  private readonly leaks: (index: number) => boolean;

  constructor(
    readonly enumeration: Enumeration,
    question: Question,
    private readonly meter: Meter,
  ) {
    this.leaks = enumeration.leakTest(question);
  }

  /** Whether every element so far has passed. */
  get caughtUp(): boolean {
    return this.next === this.enumeration.size;
  }

  /** A leaking word as labels; or undefined when the meter, or an incomplete enumeration, has run out. */
  run(): number[] | "opaque" | undefined {
    const { enumeration, meter } = this;
    for (; this.next < enumeration.size; this.next++) {
      if (meter.left-- <= 0) return undefined;
      if (this.leaks(this.next)) return enumeration.wordAt(this.next);
    }
    return enumeration.complete ? "opaque" : undefined;
  }
}
