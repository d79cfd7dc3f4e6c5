import { type ArcChanges, type Question, SILENT } from "../../question/index.ts";
import type { Graph } from "../graph.ts";
import { Dominance } from "./dominance.ts";
import { Layout } from "./layout.ts";
import { PathFinder } from "./paths.ts";
import { type Disturbance, Side } from "./side.ts";
import { assignSlots } from "./slots.ts";

export type Blocks = Pick<Question, "secret" | "nonsecret">;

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

/** Both sides of a question in one direction. Searches in the same direction share its estimates. */
export class Arena {
  readonly secret: Side;
  readonly nonsecret: Side;
  dominance: Dominance;
  private finder: PathFinder | undefined;
  /** Built over an older arena and not yet given its blocks. */
  private provisional: boolean;

  static bytesFor(graph: Graph, { secret, nonsecret }: Blocks): number {
    const bytes = (blocks: number) => Side.bytesFor(new Layout(graph.vertices, blocks));
    return bytes(secret.length) + bytes(nonsecret.length);
  }

  constructor(
    readonly graph: Graph,
    blocks: Blocks,
    readonly backward: boolean,
    older?: Arena,
  ) {
    this.secret = new Side(graph, blocks.secret, backward, older?.secret);
    this.nonsecret = new Side(graph, blocks.nonsecret, backward, older?.nonsecret);
    this.dominance = older?.dominance ?? new Dominance(this.secret, this.nonsecret);
    this.provisional = older !== undefined;
  }

  get bytes(): number {
    return this.secret.bytes + this.nonsecret.bytes;
  }

  get work(): number {
    return this.secret.work + this.nonsecret.work;
  }

  /** Changes whenever an edit matters to either side. */
  get epoch(): number {
    return this.secret.epoch + this.nonsecret.epoch;
  }

  get secretPaths(): PathFinder {
    this.finder ??= new PathFinder(this.secret);
    return this.finder;
  }

  /** Whether a word, read in the arena's direction, is secret and not nonsecret. */
  leaks(word: readonly number[]): boolean {
    return (
      this.secret.accepts(this.secret.after(word)) && !this.nonsecret.accepts(this.nonsecret.after(word))
    );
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

    const blocks = newBlocks ?? (this.provisional ? this.place() : undefined);
    let dominanceLost = false;
    if (blocks) {
      secret.replaceBlocks(blocks.secret, grown);
      nonsecret.replaceBlocks(blocks.nonsecret);
      const older = this.dominance;
      this.dominance = new Dominance(secret, nonsecret);
      dominanceLost = !this.dominance.includes(older);
      this.provisional = false;
    }
    const start = [stepsIntoEntries(secret, grown), stepsIntoEntries(nonsecret, shrunk)].includes(true);
    const steps = { secretSteps: grown.steps, nonsecretSteps: shrunk.steps };
    return { ...steps, start, blocks: newBlocks !== undefined, dominanceLost };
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
