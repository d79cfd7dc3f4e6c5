import { withRoom } from "../arrays.ts";
import { Buckets } from "./buckets.ts";
import type { Carrier } from "./carrier.ts";
import type { Estimator } from "./estimator.ts";
import { type Ledger, NONE } from "./ledger.ts";

const WIDTH = 4;
const BITS = 0;
const SIGNATURE_LOW = 1;
const SIGNATURE_HIGH = 2;
const NODE = 3;

/**
 * Finds the nodes that cover an obligation: those that hold some of its secret positions with a subset of its
 * estimate. Nodes are filed under their secret positions, beside their estimates' signatures.
 */
export class CoverIndex {
  /** The covers found by the last `cover`. */
  found: Int32Array = new Int32Array(16);
  foundCount = 0;
  work = 0;
  /** A list per secret word, and in the narrow layout also one per vertex, for nodes with few in a word. */
  private readonly lists: Buckets;
  /** By estimate: the query that last tested it, negated if it was no subset. */
  private verdicts: Int32Array = new Int32Array(64);
  private query = 0;
  /** Chains of the nodes that share an estimate, newest first, as ids plus one. */
  private lastWith: Int32Array = new Int32Array(64);
  private previousWith: Int32Array = new Int32Array(64);

  /** Unless `subsets` is set, only a node with the very same estimate covers. */
  constructor(
    private readonly secret: Estimator,
    private readonly nonsecret: Estimator,
    private readonly ledger: Ledger,
    private readonly subsets: boolean,
  ) {
    const { words, wide, vertices } = secret.layout;
    this.lists = new Buckets(words + (wide ? 0 : vertices), WIDTH);
    for (let node = 0; node < ledger.nodes; node++) if (ledger.stands(node)) this.file(node);
  }

  get bytes(): number {
    return this.lists.bytes + 2 * this.verdicts.byteLength + this.previousWith.byteLength;
  }

  carry(carrier: Carrier): void {
    this.lists.carry(carrier);
    this.query = carrier.count(this.query);
    this.verdicts = carrier.table(this.verdicts, this.verdicts.length);
    this.lastWith = carrier.table(this.lastWith, this.lastWith.length);
    this.previousWith = carrier.table(this.previousWith, this.previousWith.length);
  }

  file(node: number): void {
    const { layout, sets } = this.secret;
    const set = this.ledger.secretOf[node];
    const estimate = this.ledger.estimateOf[node];
    this.verdicts = withRoom(this.verdicts, estimate + 1);
    this.lastWith = withRoom(this.lastWith, estimate + 1);
    this.previousWith = withRoom(this.previousWith, node + 1);
    this.previousWith[node] = this.lastWith[estimate];
    this.lastWith[estimate] = node + 1;
    if (!this.subsets) return;
    for (let at = sets.offsets[set]; at < sets.offsets[set + 1]; at += 2) {
      const word = sets.data[at];
      let bits = sets.data[at + 1];
      const rest = bits & (bits - 1);
      if (layout.wide || (rest & (rest - 1)) !== 0) this.enter(word, bits, node, estimate);
      else
        for (; bits !== 0; bits &= bits - 1)
          this.enter(layout.words + layout.vertexAt(word, bits), bits, node, estimate);
    }
  }

  /** Takes what is covered out of the secret scratch set. The obligation's last covers are tried first. */
  cover(obligation: number, estimate: number): void {
    const { ledger, secret } = this;
    const { scratch, layout, sets } = secret;
    const { words, used } = scratch;
    this.foundCount = 0;
    if (++this.query === 0x7fffffff) {
      this.query = 1;
      this.verdicts.fill(0);
    }
    for (let at = ledger.coversFrom[obligation]; at < ledger.coversTo[obligation]; at++) {
      if (sets.meets(ledger.secretOf[ledger.coverNode[at]], words))
        this.tryNode(ledger.coverNode[at], estimate);
    }
    let twin = estimate < this.lastWith.length ? this.lastWith[estimate] - 1 : NONE;
    for (; twin !== NONE; twin = this.subsets ? NONE : this.previousWith[twin] - 1, this.work++) {
      if (sets.meets(ledger.secretOf[twin], words)) this.tryNode(twin, estimate);
    }
    for (let at = 0; at < scratch.count && this.subsets; at++) {
      const word = used[at];
      if (words[word] !== 0) this.scan(word, word, -1, estimate);
      if (layout.wide) continue;
      for (let bits = words[word]; bits !== 0; bits &= bits - 1) {
        const bit = bits & -bits & words[word];
        if (bit !== 0) this.scan(layout.words + layout.vertexAt(word, bit), word, bit, estimate);
      }
    }
    scratch.tidy();
  }

  addFound(node: number): void {
    this.found = withRoom(this.found, this.foundCount + 1);
    this.found[this.foundCount++] = node;
  }

  /** Goes through a list, newest first, until the `wanted` bits of the word are covered. */
  private scan(key: number, word: number, wanted: number, estimate: number): void {
    const { entries, bounds } = this.lists;
    const { words } = this.secret.scratch;
    const lacksLow = ~this.nonsecret.sets.signatureLow(estimate);
    const lacksHigh = ~this.nonsecret.sets.signatureHigh(estimate);
    const first = bounds[2 * key];
    let left = words[word] & wanted;
    let at = bounds[2 * key + 1] - WIDTH;
    for (; at >= first; at -= WIDTH) {
      const excess = (entries[at + SIGNATURE_LOW] & lacksLow) | (entries[at + SIGNATURE_HIGH] & lacksHigh);
      if (excess !== 0 || (entries[at + BITS] & left) === 0) continue;
      this.tryNode(entries[at + NODE], estimate);
      left = words[word] & wanted;
      if (left === 0) break;
    }
    this.work += 2 + ((bounds[2 * key + 1] - at) >> 3);
  }

  private tryNode(node: number, estimate: number): void {
    const own = this.ledger.estimateOf[node];
    if (own === NONE || (own !== estimate && !this.isProperSubset(own, estimate))) return;
    this.secret.sets.subtractFrom(this.ledger.secretOf[node], this.secret.scratch.words);
    this.addFound(node);
  }

  private isProperSubset(own: number, estimate: number): boolean {
    const { verdicts, query, nonsecret } = this;
    this.work += 2;
    if (!this.subsets || verdicts[own] === -query) return false;
    if (verdicts[own] === query) return true;
    const within =
      nonsecret.sets.size(own) < nonsecret.sets.size(estimate) && nonsecret.isWithin(own, estimate);
    verdicts[own] = within ? query : -query;
    this.work += 4;
    return within;
  }

  private enter(key: number, bits: number, node: number, estimate: number): void {
    const at = this.lists.append(key);
    const { entries } = this.lists;
    entries[at + BITS] = bits;
    entries[at + SIGNATURE_LOW] = this.nonsecret.sets.signatureLow(estimate);
    entries[at + SIGNATURE_HIGH] = this.nonsecret.sets.signatureHigh(estimate);
    entries[at + NODE] = node;
    this.work += 4;
  }
}
