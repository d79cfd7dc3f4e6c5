import { BEYOND, MATCHED, NONE, ProofTable, START } from "../core/proof-table.ts";
import { type Counters, Search } from "../core/search.ts";
import type { Estimates, Impact } from "../estimates/estimates.ts";
import type { Changes } from "../estimates/side.ts";
import { VertexIndex } from "./vertex-index.ts";

export type SearchOptions = Pick<Search, "order" | "prunes">;

/** A leaking word in the forward sense, or that there is none; undefined while the search goes on. */
export type Decision = readonly number[] | "opaque" | undefined;

/** How many nodes a revision may build on stale ones, beyond a share of the proof, before it checks each. */
const UNCHECKED_NODES = 64;

/** A search that survives edits. */
export class Proof extends Search {
  private readonly bySecret: VertexIndex;
  private readonly byEstimate: VertexIndex;
  private epoch: number;

  constructor(
    readonly estimates: Estimates,
    { order, prunes }: SearchOptions,
    counters: Counters,
    table = new ProofTable(),
  ) {
    super(estimates, table, order, prunes, counters);
    this.bySecret = new VertexIndex(estimates.secret, table, "secretOf");
    this.byEstimate = new VertexIndex(estimates.nonsecret, table, "estimateOf");
    this.epoch = estimates.epoch;
  }

  /** Without its estimates, which it may share. */
  get bytes(): number {
    const indexes = this.antichain.bytes + this.bySecret.bytes + this.byEstimate.bytes;
    return this.table.bytes + this.frontier.bytes + this.grounding.bytes + indexes;
  }

  /** As of the last `advance`. */
  get outcome(): Decision {
    if (this.leak) return this.estimates.backward ? [...this.leak].reverse() : [...this.leak];
    return this.frontier.size === 0 ? "opaque" : undefined;
  }

  /** Opens what an edit has put in doubt. Searches nothing. Throws if its indexes need over `spareBytes` more. */
  reopenAfter(
    { secretGains, nonsecretLosses, dominanceLost, horizonRaised }: Impact,
    spareBytes: number,
  ): void {
    this.uncheckedNodes = UNCHECKED_NODES + (this.table.standingNodes >> 2);
    if (this.epoch !== this.estimates.epoch) this.grounding.forget();
    this.epoch = this.estimates.epoch;
    this.reopenHolders(this.bySecret, secretGains, this.openStep, spareBytes);
    this.reopenHolders(this.byEstimate, nonsecretLosses, this.reopenStep, spareBytes);
    if (dominanceLost) this.reopenFlagged(MATCHED);
    if (horizonRaised && this.heedsDepth) this.reopenFlagged(BEYOND);
  }

  reopenFlagged(flag: number): void {
    const { flagsOf, obligations } = this.table;
    for (let obligation = 0; obligation < obligations; obligation++)
      if (flagsOf[obligation] & flag) this.reopen(obligation);
  }

  private reopenHolders(
    index: VertexIndex,
    { start, steps, targets }: Changes,
    open: (node: number, label: number) => void,
    spareBytes: number,
  ): void {
    if (start) this.reopen(START);
    if (steps.length + targets.length === 0) return;
    index.catchUp(spareBytes);
    for (let at = 0; at < steps.length; at += 2) index.find(steps[at], steps[at + 1], open);
    // A node may hold many of the vertices, and a vertex may be a target of many blocks.
    const holders = new Set<number>();
    for (const vertex of new Set(targets)) index.find(vertex, NONE, (node) => holders.add(node));
    const { secretOf, estimateOf } = this.table;
    for (const node of holders) if (!this.isSafe(secretOf[node], estimateOf[node])) this.retire(node);
  }

  private readonly openStep = (node: number, label: number): void => {
    const known = this.table.findObligation(node, label);
    if (known === NONE) this.open(this.table.addObligation(node, label));
    else this.reopen(known);
  };

  private readonly reopenStep = (node: number, label: number): void => {
    const known = this.table.findObligation(node, label);
    if (known !== NONE) this.reopen(known);
  };
}
