import { countBits, lowestBit } from "../arrays.ts";
import { Worklist } from "./bit-set.ts";
import { imageOf, type Matrices, tabulateRowPairs } from "./dense-search.ts";
import { type ClosureMeter, NO_INTEGERS } from "./meter.ts";

/** All the products of `identity` and `generators`, as a bit table that does not change again. */
export interface Submonoid {
  readonly identity: number;
  readonly generators: readonly number[];
  readonly members: Int32Array;
  readonly size: number;
}

const MOST_SUBMONOIDS = 16;

/** How many different images the 32 rows have. No product has more than its factors. */
const rowSpaceSize = (matrix: number): number =>
  new Set(Array.from({ length: 32 }, (_, row) => imageOf(row, matrix))).size;

/**
 * The set of elements of a semigroup on at most five vertices, without their words. A word of the bit table
 * holds 32 matrices that differ in the first row alone, and so do their products: all 32 are multiplied at once.
 *
 * Generators are added one at a time, and one that is a member already is skipped. The submonoids on the way are
 * kept. After an edit the closure goes on from the largest whose generators it is known to hold.
 */
export class DenseClosure {
  size = 0;
  complete = false;
  /** Factors before their products, so that the products are skipped. */
  private readonly wanted: ReadonlySet<number>;
  /** Those added so far. Every member has been multiplied by them, but for the work listed below. */
  private generators: readonly number[] = [];
  members = NO_INTEGERS;
  /** The members from this word on have not been multiplied by the last generator. */
  private memberCursor: number;
  /** The members that have not been multiplied by any. They are not in `size` yet. */
  private waiting: Worklist;
  private rowPairImages = NO_INTEGERS;
  /** At `(256 * byte + bits) * generators.length + letter`, the images of the first rows in a byte of a word. */
  private byteImages = NO_INTEGERS;

  /** `submonoids`, the latest first, is shared with the closures of other revisions. */
  constructor(
    private readonly matrices: Matrices,
    private readonly submonoids: Submonoid[],
    private readonly meter: ClosureMeter,
  ) {
    const ranked = matrices.generators.map((matrix) => ({ matrix, rank: rowSpaceSize(matrix) }));
    this.wanted = new Set(ranked.sort((one, other) => other.rank - one.rank).map(({ matrix }) => matrix));
    this.memberCursor = matrices.tableLength;
    this.waiting = new Worklist(meter);
  }

  /** Without `members`, which a submonoid may share. */
  get bytes(): number {
    return this.waiting.bytes + this.rowPairImages.byteLength + this.byteImages.byteLength;
  }

  /** The largest kept submonoid that is known to lie within this closure, if it has more members than it. */
  largestSubmonoid(): Submonoid | undefined {
    const { identity, tableLength } = this.matrices;
    let largest: Submonoid | undefined;
    for (const submonoid of this.submonoids) {
      if (submonoid.identity !== identity || submonoid.members.length !== tableLength) continue;
      if (submonoid.size <= (largest ?? this).size) continue;
      if (submonoid.generators.every((matrix) => this.wanted.has(matrix) || this.has(matrix)))
        largest = submonoid;
    }
    return largest;
  }

  /** Goes on until it is complete or the steps run out. */
  run(): void {
    while (!this.complete && this.meter.steps > 0) {
      if (this.memberCursor < this.members.length) this.multiplyMembers();
      else this.step();
    }
  }

  private has(matrix: number): boolean {
    return (this.members[matrix >> 5] & (1 << matrix)) !== 0;
  }

  private step(): void {
    const submonoid = this.largestSubmonoid();
    if (submonoid) this.continueFrom(submonoid);
    else if (this.size === 0) this.addIdentity();
    else if (this.waiting.peek() >= 0) this.multiplyWaiting();
    else {
      const next = [...this.wanted].find((matrix) => !this.has(matrix));
      if (next === undefined) this.finish();
      else this.addGenerator(next);
    }
  }

  private addIdentity(): void {
    const { identity, tableLength } = this.matrices;
    this.members = this.meter.allocate(tableLength);
    this.members[identity >> 5] = 1 << identity;
    this.size = 1;
    this.meter.counters.created++;
  }

  private continueFrom(submonoid: Submonoid): void {
    this.meter.counters.found += submonoid.size - this.size;
    ({ generators: this.generators, members: this.members, size: this.size } = submonoid);
    this.waiting = new Worklist(this.meter);
    this.keep(submonoid.generators);
  }

  private addGenerator(matrix: number): void {
    const { meter, members } = this;
    const generators = [...this.generators, matrix];
    const isKept = this.submonoids.some((submonoid) => submonoid.members === members);
    this.waiting.reserve(members.length, members.length);
    this.rowPairImages = tabulateRowPairs(
      generators,
      meter.allocate(1024 * generators.length, this.rowPairImages),
    );
    this.byteImages = tabulateBytes(generators, meter.allocate(1024 * generators.length, this.byteImages));
    // A small submonoid is sooner found again than copied.
    if (isKept || (32 * this.size > members.length && members.byteLength <= meter.freeBytes)) {
      this.members = meter.allocate(members.length);
      this.members.set(members);
      this.keep(this.generators, members);
    }
    this.generators = generators;
    this.memberCursor = 0;
    meter.counters.products += this.size;
  }

  private finish(): void {
    // An undo must find it by the generators of this revision, not by those of a submonoid it went on from.
    const areOwn = this.generators.every((matrix) => this.wanted.has(matrix));
    this.keep(areOwn ? this.generators : [...this.wanted]);
    this.waiting = new Worklist(this.meter);
    this.complete = true;
  }

  private keep(generators: readonly number[], members = this.members): void {
    const { submonoids, size } = this;
    const others = submonoids.filter((other) => other.generators !== generators);
    const latest = { identity: this.matrices.identity, generators, members, size };
    submonoids.splice(0, submonoids.length, latest, ...others.slice(0, MOST_SUBMONOIDS - 1));
  }

  private multiplyMembers(): void {
    const { members } = this;
    const waiting = this.waiting.words;
    const last = this.generators.length - 1;
    const end = Math.min(members.length, this.memberCursor + 1024);
    for (let word = this.memberCursor; word < end; word++) {
      if (members[word] !== 0) this.multiplyWord(word, members[word] & ~waiting[word], last);
    }
    this.meter.steps -= (end - this.memberCursor) >> 2;
    this.memberCursor = end;
  }

  /** In the order of the table, since the products of adjacent words are close to each other. */
  private multiplyWaiting(): void {
    const { waiting, meter } = this;
    const letters = this.generators.length;
    let count = 0;
    for (let word = waiting.peek(); word >= 0 && meter.steps > 0; word = waiting.peek()) {
      const bits = waiting.take(word);
      count += countBits(bits);
      this.multiplyWord(word, bits, 0);
      meter.steps -= 1 + (letters >> 2);
    }
    this.size += count;
    meter.counters.created += count;
    meter.counters.products += count * letters;
  }

  /** Adds the products of some matrices of one word by the generators from `firstLetter` on. */
  private multiplyWord(word: number, bits: number, firstLetter: number): void {
    const { members, waiting, rowPairImages, byteImages } = this;
    const letters = this.generators.length;
    for (let letter = firstLetter; letter < letters; letter++) {
      const target =
        rowPairImages[(word & 1023) * letters + letter] |
        (rowPairImages[(word >> 10) * letters + letter] << 10);
      const products =
        byteImages[(bits & 255) * letters + letter] |
        byteImages[(256 + ((bits >> 8) & 255)) * letters + letter] |
        byteImages[(512 + ((bits >> 16) & 255)) * letters + letter] |
        byteImages[(768 + (bits >>> 24)) * letters + letter];
      const added = products & ~members[target];
      if (added === 0) continue;
      members[target] |= added;
      waiting.add(target, added);
    }
  }
}

function tabulateBytes(matrices: readonly number[], table: Int32Array): Int32Array {
  const letters = matrices.length;
  matrices.forEach((matrix, letter) => {
    for (let entry = 0; entry < 1024; entry++) {
      if ((entry & 255) === 0) continue;
      const row = 8 * (entry >> 8) + lowestBit(entry);
      const withoutRow = entry & (entry - 1);
      table[entry * letters + letter] = table[withoutRow * letters + letter] | (1 << imageOf(row, matrix));
    }
  });
  return table;
}
