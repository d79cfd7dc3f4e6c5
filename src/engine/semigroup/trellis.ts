import { type ArcChanges, ascending, type Question } from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { Closure } from "./closure.ts";
import { LeakScan } from "./leak-scan.ts";
import { verticesOf } from "./tuples.ts";

/** Steps of enumeration between two looks for a leak. */
const STRIDE = 512;

/**
 * Algorithm 1 of Masopust and Osička: generates the semigroup element by element, that of the empty observation
 * first, and stops at one that leaks. Only the rows of the question's start vertices are kept.
 */
export class TrellisSearch {
  private readonly closure: Closure;
  private scan: LeakScan | undefined;
  private aimed = false;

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
    return this.aimed ? this.closure.size : 0;
  }

  /** Over all revisions. */
  get products(): number {
    return this.closure.counters.products;
  }

  /** The graph has already changed. */
  update({ added, removed }: ArcChanges, question: Question): void {
    if (added.length === 0 && removed.length === 0 && question === this.question) return;
    this.closure.note(added);
    this.closure.note(removed);
    this.question = question;
    this.scan = undefined;
    this.aimed = false;
  }

  /** A shortest leaking word as labels, "opaque", or undefined after about `work` steps. */
  run(work: number): number[] | "opaque" | undefined {
    const { closure } = this;
    if (!this.aimed) closure.aim({ starts: this.starts(), labels: [] });
    this.aimed = true;
    for (let left = work; left > 0; left -= STRIDE) {
      closure.insistOnShortestWords();
      const { enumeration } = closure;
      if (enumeration && this.scan?.enumeration !== enumeration)
        this.scan = new LeakScan(enumeration, this.question, closure.meter);
      closure.meter.left = Math.min(left, STRIDE);
      const answer = enumeration && this.scan?.run();
      if (answer) return answer;
      if (!enumeration || this.scan?.caughtUp) closure.run(Math.min(left, STRIDE));
      // One product of large elements can overdraw the meter many times.
      left += Math.min(0, closure.meter.left);
    }
    return undefined;
  }

  private starts(): number[] {
    const { secret, nonsecret, monitor } = this.question;
    const blocks = [...secret, ...nonsecret];
    return ascending(blocks.flatMap(({ from }) => verticesOf(from, monitor.layers, this.graph.vertices)));
  }
}
