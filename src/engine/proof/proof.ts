import type { Counters } from "../counters.ts";
import type { Arena, Impact } from "../estimates/arena.ts";
import { CoverIndex } from "./cover-index.ts";
import { Frontier } from "./frontier.ts";
import { Grounding } from "./grounding.ts";
import { Holders } from "./holders.ts";
import { Ledger, MATCHED, NONE, OPEN, START } from "./ledger.ts";

/** Which open obligation goes first. Breadth first, from cold, finds a shortest leak. */
export type Order = "smallest" | "depth" | "breadth";

export interface Tactics {
  readonly order: Order;
  /** Whether a smaller estimate covers a larger one. Without this the search builds the whole observer. */
  readonly prunes: boolean;
}

/** A leaking word in the forward sense, or that there is none; undefined while the search goes on. */
export type Outcome = readonly number[] | "opaque" | undefined;

const OBLIGATION_WORK = 30;
/** How many nodes a revision may build on stale ones, beyond a share of the proof, before it checks each. */
const TRUSTED_NODES = 64;

/**
 * A proof of opacity under construction. Its standing nodes are always safe, and it is started and closed but
 * for the open obligations of its frontier. See docs/architecture.md for why edits keep that true.
 */
export class Proof {
  /** Elementary steps spent on this proof. */
  work = 0;
  /** Nodes made since the present revision began. */
  created = 0;
  /** The standing leak, in the arena's direction. */
  leak: number[] | undefined;
  private readonly frontier = new Frontier();
  private readonly covers: CoverIndex;
  private readonly grounding: Grounding;
  private readonly secretHolders: Holders;
  private readonly estimateHolders: Holders;
  /** How many more nodes may be built without checking that their parent is grounded. */
  private trust = 0;
  private epoch: number;
  private ticket = 0;
  private expanding = NONE;

  /** Given a ledger, the proof carries on with it. */
  constructor(
    readonly arena: Arena,
    public tactics: Tactics,
    private readonly counters: Counters,
    readonly ledger = new Ledger(),
  ) {
    const { secret, nonsecret } = arena;
    this.covers = new CoverIndex(secret, nonsecret, ledger, tactics.prunes);
    this.grounding = new Grounding(secret, nonsecret, ledger);
    this.secretHolders = new Holders(secret, ledger, "secretOf");
    this.estimateHolders = new Holders(nonsecret, ledger, "estimateOf");
    this.epoch = arena.epoch;
    for (let obligation = 0; obligation < ledger.obligations; obligation++) {
      if (ledger.flagsOf[obligation] & OPEN) this.frontier.push(this.keyOfReopened(obligation), obligation);
    }
  }

  get bytes(): number {
    const indexes = this.covers.bytes + this.secretHolders.bytes + this.estimateHolders.bytes;
    return this.ledger.bytes + this.frontier.bytes + this.grounding.bytes + indexes;
  }

  get openObligations(): number {
    return this.frontier.size;
  }

  /** Works for about `allowance` steps. A leak pauses the search and keeps its frontier. */
  run(allowance: number): Outcome {
    const { arena, covers, frontier } = this;
    const spentBefore = arena.work + covers.work;
    const computedBefore = arena.secret.successorsComputed + arena.nonsecret.successorsComputed;
    if (this.leak && !arena.leaks(this.leak)) {
      // The nodes that led to it are stale now, and so is much of the frontier.
      this.leak = undefined;
      this.trust = 0;
    }
    while (frontier.size > 0 && !this.leak && arena.work + covers.work - spentBefore < allowance) {
      this.examine(frontier.pop());
      covers.work += OBLIGATION_WORK;
    }
    this.work += arena.work + covers.work - spentBefore;
    this.counters.successors +=
      arena.secret.successorsComputed + arena.nonsecret.successorsComputed - computedBefore;
    if (this.leak) return arena.backward ? this.leak.toReversed() : this.leak;
    return frontier.size === 0 ? "opaque" : undefined;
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

  private examine(obligation: number): void {
    const { ledger, covers, arena } = this;
    const { secret, nonsecret } = arena;
    const owner = ledger.ownerOf[obligation];
    const label = ledger.labelOf[obligation];
    ledger.flagsOf[obligation] = 0;
    if (owner !== NONE && !ledger.stands(owner)) return;
    this.counters.obligations++;

    if (owner === NONE) secret.sets.load(secret.start(), secret.scratch);
    else secret.step(ledger.secretOf[owner], label);
    covers.foundCount = 0;
    if (secret.scratch.count > 0) {
      const estimate =
        owner === NONE ? nonsecret.start() : nonsecret.successor(ledger.estimateOf[owner], label);
      if (this.tactics.prunes && arena.dominance.dropMatched(estimate)) ledger.flagsOf[obligation] = MATCHED;
      covers.cover(obligation, estimate);
      if (secret.scratch.count > 0 && !this.coverByNewNode(obligation, estimate)) return;
    }
    ledger.setCovers(obligation, covers.found, covers.foundCount);
  }

  /** Deals with the positions left in the secret scratch set. If they get no node, there is a leak or a stale owner. */
  private coverByNewNode(obligation: number, estimate: number): boolean {
    const { ledger, arena, grounding } = this;
    const owner = ledger.ownerOf[obligation];
    const label = ledger.labelOf[obligation];
    const positions = arena.secret.sets.intern(arena.secret.scratch);
    if (!this.isSafe(positions, estimate)) {
      const word = owner === NONE ? [] : [...ledger.wordOf(owner), label];
      if (arena.leaks(word)) {
        this.leak = word;
        this.open(obligation, 0);
      } else {
        this.trust = 0;
        this.retire(owner);
      }
      return false;
    }
    if (
      owner !== NONE &&
      !grounding.isKnownGrounded(owner) &&
      --this.trust < 0 &&
      !grounding.isGrounded(owner)
    ) {
      this.retire(owner);
      return false;
    }
    const node = ledger.addNode(positions, estimate, owner, label);
    this.created++;
    this.counters.nodesCreated++;
    grounding.inherit(node, owner);
    this.covers.file(node);
    this.covers.addFound(node);
    this.expanding = node;
    arena.secret.forEachLabel(positions, this.addObligation);
    return true;
  }

  private readonly addObligation = (label: number): void => {
    const { ledger, expanding } = this;
    const { nonsecret } = this.arena;
    const key =
      this.tactics.order === "smallest"
        ? nonsecret.sets.size(nonsecret.successor(ledger.estimateOf[expanding], label))
        : this.nextTicket();
    this.open(ledger.addObligation(expanding, label), key);
  };

  private isSafe(positions: number, estimate: number): boolean {
    return !this.arena.secret.accepts(positions) || this.arena.nonsecret.accepts(estimate);
  }

  private retire(node: number): void {
    this.counters.nodesRetired++;
    this.ledger.retire(node, this.reopen);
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

  private readonly reopen = (obligation: number): void => {
    const { ledger } = this;
    const owner = ledger.ownerOf[obligation];
    if (ledger.flagsOf[obligation] & OPEN || (owner !== NONE && !ledger.stands(owner))) return;
    this.counters.reopened++;
    this.open(obligation, this.keyOfReopened(obligation));
  };

  private open(obligation: number, key: number): void {
    this.ledger.flagsOf[obligation] = OPEN;
    this.frontier.push(key, obligation);
  }

  /** Its own estimate is not known until it is examined, so its owner's stands in. */
  private keyOfReopened(obligation: number): number {
    if (this.tactics.order !== "smallest") return this.nextTicket();
    const owner = this.ledger.ownerOf[obligation];
    return owner === NONE ? 0 : this.arena.nonsecret.sets.size(this.ledger.estimateOf[owner]);
  }

  private nextTicket(): number {
    return this.tactics.order === "depth" ? --this.ticket : ++this.ticket;
  }
}
