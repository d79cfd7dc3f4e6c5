import { type ArcChanges, type Question, SILENT } from "../../question/index.ts";
import { Layout } from "../core/layout.ts";
import { Sides } from "../core/sides.ts";
import type { Graph } from "../graph.ts";
import { type Painting, paint } from "./painting.ts";
import { PathFinder } from "./paths.ts";
import { type Disturbance, Side } from "./side.ts";
import { assignSlots } from "./slots.ts";

export type Blocks = Pick<Question, "secret" | "nonsecret">;

export type Paintings = Readonly<Record<keyof Blocks, Painting>>;

export const paintBoth = (graph: Graph, { secret, nonsecret }: Blocks): Paintings => ({
  secret: paint(graph, secret),
  nonsecret: paint(graph, nonsecret),
});

/** What an edit means for the proofs in an arena. */
export interface Impact {
  /** Flat pairs (vertex, label) from which the secret side can now do more. */
  readonly secretSteps: number[];
  /** Likewise, from which the nonsecret side can now do less. */
  readonly nonsecretSteps: number[];
  /** One of those holds for the start. */
  readonly start: boolean;
  /** Starts or targets were replaced. */
  readonly blocks: boolean;
  /** Some nonsecret block no longer dominates a secret one. */
  readonly dominanceLost: boolean;
}

/** Both sides of a question in one direction, following edits. */
export class Arena extends Sides {
  declare readonly secret: Side;
  declare readonly nonsecret: Side;
  private finder: PathFinder | undefined;
  /** The dominators of the arena that this one takes over from, until it has followed an edit. */
  private inherited: { dominators: Int32Array; lanes: number } | undefined;

  static bytesFor(graph: Graph, { secret, nonsecret }: Blocks): number {
    const bytes = (blocks: number) => Side.bytesFor(new Layout(graph.vertices, blocks));
    return bytes(secret.length) + bytes(nonsecret.length);
  }

  /** `prepare`, `carry` or `takeOver` must follow. */
  constructor(
    readonly graph: Graph,
    { secret, nonsecret }: Paintings,
    readonly backward: boolean,
  ) {
    super(new Side(graph, secret, backward), new Side(graph, nonsecret, backward));
  }

  get bytes(): number {
    return this.secret.bytes + this.nonsecret.bytes;
  }

  /** Changes whenever an edit matters to either side. */
  get epoch(): number {
    return this.secret.epoch + this.nonsecret.epoch;
  }

  get secretPaths(): PathFinder {
    this.finder ??= new PathFinder(this.secret);
    return this.finder;
  }

  /** Starts from an older arena's live positions, so that the next `follow` sees which ones revive. */
  takeOver({ secret, nonsecret, dominance }: Arena): void {
    this.secret.inheritLiveness(secret);
    this.nonsecret.inheritLiveness(nonsecret);
    this.inherited = { dominators: dominance.dominators, lanes: nonsecret.layout.lanes };
  }

  /** The blocks of a new question in this arena's slots, or the present ones. */
  place(question?: Blocks): Blocks {
    const [secret, nonsecret] = [this.secret.blocks, this.nonsecret.blocks];
    if (!question) return { secret, nonsecret };
    return {
      secret: assignSlots(secret, question.secret),
      nonsecret: assignSlots(nonsecret, question.nonsecret),
    };
  }

  /** If not, a new arena must take over from this one. */
  fits(blocks?: Blocks): boolean {
    const { secret, nonsecret } = this;
    if (secret.layout.vertices !== this.graph.vertices) return false;
    return (
      !blocks ||
      (blocks.secret.length <= secret.layout.blocks && blocks.nonsecret.length <= nonsecret.layout.blocks)
    );
  }

  /** Follows changes already made to the graph, and takes placed blocks. */
  follow(changes: ArcChanges, newBlocks?: Blocks): Impact {
    const { secret, nonsecret } = this;
    const grown: Disturbance = { steps: [], entries: [] };
    const shrunk: Disturbance = { steps: [], entries: [] };
    // The other two cases break no cover: a secret side that does less, and a nonsecret side that does more.
    secret.followArcs(changes, grown, undefined);
    nonsecret.followArcs(changes, undefined, shrunk);

    const blocks = newBlocks ?? (this.inherited ? this.place() : undefined);
    let dominanceLost = false;
    if (blocks) {
      secret.replaceBlocks(blocks.secret, grown);
      nonsecret.replaceBlocks(blocks.nonsecret);
      dominanceLost = this.renewDominance();
    }
    const secretStart = stepsIntoEntries(secret, grown);
    const nonsecretStart = stepsIntoEntries(nonsecret, shrunk);
    return {
      secretSteps: grown.steps,
      nonsecretSteps: shrunk.steps,
      start: secretStart || nonsecretStart,
      blocks: newBlocks !== undefined,
      dominanceLost,
    };
  }

  /** Says whether some of the old dominance is gone. */
  private renewDominance(): boolean {
    const { lanes } = this.nonsecret.layout;
    const old = this.inherited ?? { dominators: this.dominance.dominators, lanes };
    this.inherited = undefined;
    this.dominance.compute();
    const now = (at: number) =>
      this.dominance.dominators[Math.floor(at / old.lanes) * lanes + (at % old.lanes)];
    return old.dominators.some((blocks, at) => (blocks & ~now(at)) !== 0);
  }
}

/** Adds the steps whose silent closure reaches an entry, and says whether that of a start does. */
function stepsIntoEntries(
  { reverseArcs: arcs, layout, starts }: Side,
  { steps, entries }: Disturbance,
): boolean {
  if (entries.length === 0) return false;
  let start = false;
  const reached = new Set(entries);
  for (const vertex of reached) {
    start ||= layout.hasVertex(starts, vertex);
    for (let arc = arcs.start[vertex]; arc < arcs.end[vertex]; arc++) {
      if (arcs.labels[arc] === SILENT) reached.add(arcs.targets[arc]);
      else steps.push(arcs.targets[arc], arcs.labels[arc]);
    }
  }
  return start;
}
