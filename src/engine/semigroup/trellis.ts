import { ascending } from "../../model/sorted.ts";
import { type ArcChanges, type Question, verticesIn } from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { Closure } from "./closure.ts";
import type { Enumeration } from "./search.ts";

/** Steps of enumeration between two looks for a leak. */
const STRIDE = 512;

/** Looks through the elements of one revision, by length of word, for one with a secret pair and no nonsecret pair. */
export class LeakScan {
  private next = 0;
  private enumeration: Enumeration | undefined;
  private leaks: (index: number) => boolean = () => false;

  constructor(
    private readonly closure: Closure,
    private readonly question: Question,
  ) {}

  /** A shortest leaking word as labels, "opaque", or undefined after about `work` steps or out of memory. */
  run(work: number): number[] | "opaque" | undefined {
    const { closure } = this;
    const { meter } = closure;
    for (let left = work; left > 0; ) {
      const { enumeration } = closure;
      const stride = Math.min(left, STRIDE);
      meter.steps = stride;
      if (enumeration && this.next < enumeration.size) {
        if (this.findLeak(enumeration)) return enumeration.wordAt(this.next);
      } else if (enumeration?.complete) return "opaque";
      else if (!closure.run(stride, "words") && !closure.enumeration?.complete) break;
      left -= Math.max(1, stride - meter.steps);
    }
    return undefined;
  }

  /** Moves on to a leak, as far as the elements and the steps go. */
  private findLeak(enumeration: Enumeration): boolean {
    if (enumeration !== this.enumeration) this.leaks = enumeration.leakTest(this.question);
    this.enumeration = enumeration;
    for (; this.next < enumeration.size && this.closure.meter.steps-- > 0; this.next++) {
      if (this.leaks(this.next)) return true;
    }
    return false;
  }
}

/**
 * Algorithm 1 of Masopust and Osička: generates the semigroup element by element, that of the empty observation
 * first, and stops at one that leaks. Only the rows of the question's start vertices are kept.
 */
export class TrellisSearch {
  private readonly closure: Closure;
  private scan: LeakScan | undefined;

  constructor(
    private readonly graph: Graph,
    private question: Question,
  ) {
    this.closure = new Closure(graph);
  }

  get bytes(): number {
    return this.closure.bytes;
  }

  /** Elements reached in this revision. */
  get size(): number {
    return this.scan ? this.closure.size : 0;
  }

  /** Over all revisions. */
  get products(): number {
    return this.closure.meter.counters.products;
  }

  /** The graph has already changed. */
  update(changes: ArcChanges, question: Question): void {
    if (changes.added.length + changes.removed.length === 0 && question === this.question) return;
    this.closure.noteChanges(changes);
    this.question = question;
    this.scan = undefined;
  }

  /** A shortest leaking word as labels, "opaque", or undefined after about `work` steps. */
  run(work: number): number[] | "opaque" | undefined {
    if (!this.scan) {
      this.closure.setScope({ starts: this.starts(), labels: [] });
      this.scan = new LeakScan(this.closure, this.question);
    }
    return this.scan.run(work);
  }

  private starts(): number[] {
    const { secret, nonsecret, monitor } = this.question;
    const blocks = [...secret, ...nonsecret];
    return ascending(blocks.flatMap(({ from }) => verticesIn(from, monitor.layers, this.graph.vertices)));
  }
}
