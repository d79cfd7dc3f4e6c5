import type { Carrier } from "./carrier.ts";
import type { Counters } from "./counters.ts";
import { CoverIndex } from "./cover-index.ts";
import { Frontier } from "./frontier.ts";
import { Grounding } from "./grounding.ts";
import { type Ledger, MATCHED, NONE, OPEN } from "./ledger.ts";
import type { Sides } from "./sides.ts";

/** Which open obligation goes first. Breadth first, from cold, finds a shortest leak. */
export const SMALLEST_FIRST = 0;
export const DEPTH_FIRST = 1;
export const BREADTH_FIRST = 2;
/**
 * Breadth first, and one position stands for each estimate, which bounds the proof by a polynomial. That works
 * whenever the observer property holds; at the first sign that it does not, the order becomes smallest first.
 */
export const ONE_FOR_ALL = 3;

const OBLIGATION_WORK = 60;

/**
 * A proof of opacity under construction. Its standing nodes are always safe, and it is started and closed but
 * for the open obligations of its frontier. See docs/architecture.md for why that makes it a proof.
 */
export class Search {
  /** Nodes made since the present revision began. */
  created = 0;
  /** A word that leaks, in the search's direction. It pauses the search, which keeps its frontier. */
  leak: Int32Array | null = null;
  readonly frontier: Frontier = new Frontier();
  protected readonly covers: CoverIndex;
  protected readonly grounding: Grounding;
  /** How many more nodes may be built without checking that their parent is grounded. */
  protected trust = 0;
  private ticket = 0;

  /** Carries on with the ledger. Unless it `prunes`, no smaller estimate covers a larger: it builds the observer. */
  constructor(
    private readonly sides: Sides,
    readonly ledger: Ledger,
    public order: number,
    readonly prunes: boolean,
    protected readonly counters: Counters,
  ) {
    this.covers = new CoverIndex(sides.secret, sides.nonsecret, ledger, prunes);
    this.grounding = new Grounding(sides.secret, sides.nonsecret, ledger);
    for (let obligation = 0; obligation < ledger.obligations; obligation++) {
      if ((ledger.flagsOf[obligation] & OPEN) !== 0)
        this.frontier.push(this.keyOfReopened(obligation), obligation);
    }
  }

  carry(carrier: Carrier): void {
    this.created = carrier.count(this.created);
    this.order = carrier.count(this.order);
    this.ticket = carrier.count(this.ticket);
    const leak = this.leak === null ? new Int32Array(0) : (this.leak as Int32Array);
    if (carrier.count(this.leak === null ? 0 : 1) === 1) this.leak = carrier.table(leak, leak.length);
    this.ledger.carry(carrier);
    this.frontier.carry(carrier);
    this.covers.carry(carrier);
    this.grounding.carry(carrier);
  }

  /** Works until it has a leak, a whole proof, or about `allowance` steps done. Returns the steps. */
  advance(allowance: number): number {
    const { sides, covers, frontier } = this;
    // The clocks start again each turn, so they stay small integers.
    sides.secret.work = 0;
    sides.nonsecret.work = 0;
    covers.work = 0;
    const computedBefore = sides.successorsComputed;
    if (this.leak !== null && !sides.leaks(this.leak as Int32Array)) {
      // The nodes that led to it are stale now, and so is much of the frontier.
      this.leak = null;
      this.distrust();
    }
    for (let going = true; going && frontier.size > 0 && this.leak === null; ) {
      this.examine(frontier.pop());
      covers.work += OBLIGATION_WORK;
      going = sides.work + covers.work < allowance;
    }
    this.counters.successors += sides.successorsComputed - computedBefore;
    return sides.work + covers.work;
  }

  protected isSafe(positions: number, estimate: number): boolean {
    return !this.sides.secret.accepts(positions) || this.sides.nonsecret.accepts(estimate);
  }

  /** Drops a node and reopens what it covered. */
  protected retire(node: number): void {
    const { ledger } = this;
    this.counters.nodesRetired++;
    ledger.retire(node);
    for (let cover = ledger.firstUseOf[node]; cover !== NONE; cover = ledger.nextUse[cover]) {
      const user = ledger.coverUser[cover];
      if (cover >= ledger.coversFrom[user] && cover < ledger.coversTo[user]) this.reopen(user);
    }
  }

  protected reopen(obligation: number): void {
    const { ledger } = this;
    const owner = ledger.ownerOf[obligation];
    if ((ledger.flagsOf[obligation] & OPEN) !== 0 || (owner !== NONE && !ledger.stands(owner))) return;
    this.counters.reopened++;
    this.open(obligation, this.keyOfReopened(obligation));
  }

  protected open(obligation: number, key: number): void {
    this.ledger.flagsOf[obligation] = OPEN;
    this.frontier.push(key, obligation);
  }

  /** Its own estimate is not known until it is examined, so its owner's stands in. */
  protected keyOfReopened(obligation: number): number {
    if (this.order !== SMALLEST_FIRST) return this.nextTicket();
    const owner = this.ledger.ownerOf[obligation];
    return owner === NONE ? 0 : this.sides.nonsecret.sets.size(this.ledger.estimateOf[owner]);
  }

  private examine(obligation: number): void {
    const { ledger, covers, sides } = this;
    const { secret, nonsecret } = sides;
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
      if (this.prunes && sides.dominance.dropMatched(estimate)) ledger.flagsOf[obligation] = MATCHED;
      covers.cover(obligation, estimate);
      if (secret.scratch.count > 0 && !this.coverByNewNode(obligation, estimate)) return;
    }
    ledger.setCovers(obligation, covers.found, covers.foundCount);
  }

  /** Gives the positions left in the secret scratch set a node, unless they leak or their owner is stale. */
  private coverByNewNode(obligation: number, estimate: number): boolean {
    const { ledger, sides, grounding } = this;
    const owner = ledger.ownerOf[obligation];
    const positions = sides.secret.sets.intern(sides.secret.scratch);
    if (!this.isSafe(positions, estimate)) {
      const word = ledger.wordOf(obligation);
      if (sides.leaks(word)) {
        this.leak = word;
        this.open(obligation, 0);
      } else {
        this.distrust();
        this.retire(owner);
      }
      return false;
    }
    const kept = this.order === ONE_FOR_ALL ? this.narrowed(positions, estimate) : estimate;
    if (this.order !== ONE_FOR_ALL && owner !== NONE && !this.mayBuildOn(owner)) {
      this.retire(owner);
      return false;
    }
    const node = ledger.addNode(positions, kept, owner, ledger.labelOf[obligation]);
    this.created++;
    this.counters.nodesCreated++;
    if (kept === estimate) grounding.inherit(node, owner);
    this.covers.file(node);
    this.covers.addFound(node);
    this.expand(node);
    return true;
  }

  private mayBuildOn(node: number): boolean {
    return this.grounding.isKnownGrounded(node) || --this.trust >= 0 || this.grounding.isGrounded(node);
  }

  private narrowed(positions: number, estimate: number): number {
    const one = this.sides.nonsecret.oneOf(estimate);
    if (this.isSafe(positions, one)) return one;
    this.distrust();
    return estimate;
  }

  /** From here on only grounded nodes are made. */
  private distrust(): void {
    this.trust = 0;
    if (this.order === ONE_FOR_ALL) this.order = SMALLEST_FIRST;
  }

  private expand(node: number): void {
    const { ledger } = this;
    const { secret, nonsecret } = this.sides;
    const count = secret.findLabels(ledger.secretOf[node]);
    for (let at = 0; at < count; at++) {
      const label = secret.labels[at];
      const key =
        this.order === SMALLEST_FIRST
          ? nonsecret.sets.size(nonsecret.successor(ledger.estimateOf[node], label))
          : this.nextTicket();
      this.open(ledger.addObligation(node, label), key);
    }
  }

  private nextTicket(): number {
    return this.order === DEPTH_FIRST ? --this.ticket : ++this.ticket;
  }
}
