import { withSpace } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";

export const NONE = -1;
/** The obligation to cover the start. It has no owner. */
export const START = 0;

/** Flags of an obligation. */
export const OPEN = 1;
/** Some of its positions were matched by the estimate itself rather than covered by a node. */
export const MATCHED = 2;

/**
 * The proof's records, in columns. A node claims that its estimate hides all that its secret positions can
 * do. It has an obligation for each label that leaves them, and a closed obligation lists its covers.
 */
export class Ledger {
  nodes = 0;
  standingNodes = 0;
  secretOf: Int32Array = new Int32Array(64);
  /** NONE once the node is retired. */
  estimateOf: Int32Array = new Int32Array(64);
  /** The node's word is its parent's and then its label. Parents precede their children. */
  parentOf: Int32Array = new Int32Array(64);
  lastLabelOf: Int32Array = new Int32Array(64);
  firstObligationOf: Int32Array = new Int32Array(64);
  /** Heads the chain, through `nextUse`, of the covers that name the node. Some have been replaced since. */
  firstUseOf: Int32Array = new Int32Array(64);

  obligations = 0;
  ownerOf: Int32Array = new Int32Array(128);
  labelOf: Int32Array = new Int32Array(128);
  flagsOf: Int32Array = new Int32Array(128);
  siblingOf: Int32Array = new Int32Array(128);
  /** Its covers are `coverNode[coversFrom]` up to `coverNode[coversTo]`. */
  coversFrom: Int32Array = new Int32Array(128);
  coversTo: Int32Array = new Int32Array(128);

  covers = 0;
  coverNode: Int32Array = new Int32Array(128);
  coverUser: Int32Array = new Int32Array(128);
  nextUse: Int32Array = new Int32Array(128);

  constructor() {
    this.addObligation(NONE, 0);
    this.flagsOf[START] = OPEN;
  }

  get bytes(): number {
    return 24 * this.secretOf.length + 24 * this.ownerOf.length + 12 * this.coverNode.length;
  }

  carry(carrier: Carrier): void {
    this.nodes = carrier.count(this.nodes);
    this.standingNodes = carrier.count(this.standingNodes);
    this.obligations = carrier.count(this.obligations);
    this.covers = carrier.count(this.covers);
    this.secretOf = carrier.table(this.secretOf, this.nodes);
    this.estimateOf = carrier.table(this.estimateOf, this.nodes);
    this.parentOf = carrier.table(this.parentOf, this.nodes);
    this.lastLabelOf = carrier.table(this.lastLabelOf, this.nodes);
    this.firstObligationOf = carrier.table(this.firstObligationOf, this.nodes);
    this.firstUseOf = carrier.table(this.firstUseOf, this.nodes);
    this.ownerOf = carrier.table(this.ownerOf, this.obligations);
    this.labelOf = carrier.table(this.labelOf, this.obligations);
    this.flagsOf = carrier.table(this.flagsOf, this.obligations);
    this.siblingOf = carrier.table(this.siblingOf, this.obligations);
    this.coversFrom = carrier.table(this.coversFrom, this.obligations);
    this.coversTo = carrier.table(this.coversTo, this.obligations);
    this.coverNode = carrier.table(this.coverNode, this.covers);
    this.coverUser = carrier.table(this.coverUser, this.covers);
    this.nextUse = carrier.table(this.nextUse, this.covers);
  }

  addNode(secret: number, estimate: number, parent: number, label: number): number {
    const node = this.nodes++;
    if (node === this.secretOf.length) this.growNodes();
    this.secretOf[node] = secret;
    this.estimateOf[node] = estimate;
    this.parentOf[node] = parent;
    this.lastLabelOf[node] = label;
    this.firstObligationOf[node] = NONE;
    this.firstUseOf[node] = NONE;
    if (estimate !== NONE) this.standingNodes++;
    return node;
  }

  stands(node: number): boolean {
    return this.estimateOf[node] !== NONE;
  }

  /** Withdraws a node's claim. Its word stays, for its descendants. */
  retire(node: number): void {
    this.estimateOf[node] = NONE;
    this.standingNodes--;
  }

  /** The labels that lead from the start to an obligation. */
  wordOf(obligation: number): Int32Array {
    const owner = this.ownerOf[obligation];
    let length = 0;
    for (let node = owner; node !== NONE; node = this.parentOf[node]) length++;
    const word = new Int32Array(length);
    for (let node = owner, label = this.labelOf[obligation]; node !== NONE; node = this.parentOf[node]) {
      word[--length] = label;
      label = this.lastLabelOf[node];
    }
    return word;
  }

  addObligation(owner: number, label: number): number {
    const obligation = this.obligations++;
    if (obligation === this.ownerOf.length) this.growObligations();
    this.ownerOf[obligation] = owner;
    this.labelOf[obligation] = label;
    this.flagsOf[obligation] = 0;
    this.coversFrom[obligation] = 0;
    this.coversTo[obligation] = 0;
    if (owner !== NONE) {
      this.siblingOf[obligation] = this.firstObligationOf[owner];
      this.firstObligationOf[owner] = obligation;
    }
    return obligation;
  }

  findObligation(owner: number, label: number): number {
    let obligation = this.firstObligationOf[owner];
    while (obligation !== NONE && this.labelOf[obligation] !== label) obligation = this.siblingOf[obligation];
    return obligation;
  }

  /** Replaces an obligation's covers by the first `count` of `nodes`. */
  setCovers(obligation: number, nodes: Int32Array, count: number): void {
    if (this.hasCovers(obligation, nodes, count)) return;
    if (this.covers + count > this.coverNode.length) this.growCovers(this.covers + count);
    this.coversFrom[obligation] = this.covers;
    for (let at = 0; at < count; at++) {
      const cover = this.covers++;
      this.coverNode[cover] = nodes[at];
      this.coverUser[cover] = obligation;
      this.nextUse[cover] = this.firstUseOf[nodes[at]];
      this.firstUseOf[nodes[at]] = cover;
    }
    this.coversTo[obligation] = this.covers;
  }

  coversOf(obligation: number): Int32Array {
    return this.coverNode.subarray(this.coversFrom[obligation], this.coversTo[obligation]);
  }

  private hasCovers(obligation: number, nodes: Int32Array, count: number): boolean {
    const from = this.coversFrom[obligation];
    if (this.coversTo[obligation] - from !== count) return false;
    for (let at = 0; at < count; at++) if (this.coverNode[from + at] !== nodes[at]) return false;
    return true;
  }

  private growNodes(): void {
    this.secretOf = withSpace(this.secretOf, this.nodes);
    this.estimateOf = withSpace(this.estimateOf, this.nodes);
    this.parentOf = withSpace(this.parentOf, this.nodes);
    this.lastLabelOf = withSpace(this.lastLabelOf, this.nodes);
    this.firstObligationOf = withSpace(this.firstObligationOf, this.nodes);
    this.firstUseOf = withSpace(this.firstUseOf, this.nodes);
  }

  private growObligations(): void {
    this.ownerOf = withSpace(this.ownerOf, this.obligations);
    this.labelOf = withSpace(this.labelOf, this.obligations);
    this.flagsOf = withSpace(this.flagsOf, this.obligations);
    this.siblingOf = withSpace(this.siblingOf, this.obligations);
    this.coversFrom = withSpace(this.coversFrom, this.obligations);
    this.coversTo = withSpace(this.coversTo, this.obligations);
  }

  private growCovers(length: number): void {
    this.coverNode = withSpace(this.coverNode, length);
    this.coverUser = withSpace(this.coverUser, length);
    this.nextUse = withSpace(this.nextUse, length);
  }
}
