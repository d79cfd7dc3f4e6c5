import type { Counters } from "../core/counters.ts";
import { Ledger, MATCHED, NONE, START } from "../core/ledger.ts";
import { Search } from "../core/search.ts";
import type { Arena, Impact } from "../estimates/arena.ts";
import { Holders } from "./holders.ts";

export type Tactics = Pick<Search, "order" | "prunes">;

/** A leaking word in the forward sense, or that there is none; undefined while the search goes on. */
export type Outcome = readonly number[] | "opaque" | undefined;

/** How many nodes a revision may build on stale ones, beyond a share of the proof, before it checks each. */
const TRUSTED_NODES = 64;

/** A search that survives edits. */
export class Proof extends Search {
  private readonly secretHolders: Holders;
  private readonly estimateHolders: Holders;
  private epoch: number;

  constructor(
    readonly arena: Arena,
    { order, prunes }: Tactics,
    counters: Counters,
    ledger = new Ledger(),
  ) {
    super(arena, ledger, order, prunes, counters);
    this.secretHolders = new Holders(arena.secret, ledger, "secretOf");
    this.estimateHolders = new Holders(arena.nonsecret, ledger, "estimateOf");
    this.epoch = arena.epoch;
  }

  get bytes(): number {
    const indexes = this.covers.bytes + this.secretHolders.bytes + this.estimateHolders.bytes;
    return this.ledger.bytes + this.frontier.bytes + this.grounding.bytes + indexes;
  }

  /** As of the last `advance`. */
  get outcome(): Outcome {
    if (this.leak) return this.arena.backward ? [...this.leak].reverse() : [...this.leak];
    return this.frontier.size === 0 ? "opaque" : undefined;
  }

  /** Opens what an edit has put in doubt. Searches nothing. */
  absorb(impact: Impact): void {
    const { ledger, arena } = this;
    this.trust = TRUSTED_NODES + (ledger.standingNodes >> 2);
    if (this.epoch !== arena.epoch) this.grounding.forget();
    this.epoch = arena.epoch;
    if (impact.start || impact.blocks) this.reopen(START);
    this.secretHolders.find(impact.secretSteps, this.openStep);
    this.estimateHolders.find(impact.nonsecretSteps, this.reopenStep);
    for (let node = 0; impact.blocks && node < ledger.nodes; node++) {
      if (ledger.stands(node) && !this.isSafe(ledger.secretOf[node], ledger.estimateOf[node]))
        this.retire(node);
    }
    for (let obligation = 0; impact.dominanceLost && obligation < ledger.obligations; obligation++) {
      if (ledger.flagsOf[obligation] & MATCHED) this.reopen(obligation);
    }
  }

  private readonly openStep = (node: number, label: number): void => {
    const known = this.ledger.findObligation(node, label);
    if (known !== NONE) this.reopen(known);
    else {
      const obligation = this.ledger.addObligation(node, label);
      this.open(obligation, this.keyOfReopened(obligation));
    }
  };

  private readonly reopenStep = (node: number, label: number): void => {
    const known = this.ledger.findObligation(node, label);
    if (known !== NONE) this.reopen(known);
  };
}
