import { countBits } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";
import type { Estimator } from "./estimator.ts";

/**
 * For each secret block, the nonsecret blocks whose targets include its own. A secret position whose vertex
 * the estimate holds in such a block is matched move for move, so it needs no node.
 */
export class Dominance {
  /** By secret block, a word for each nonsecret lane. */
  dominators: Int32Array = new Int32Array(0);
  private pairs = 0;

  constructor(
    private readonly secret: Estimator,
    private readonly nonsecret: Estimator,
  ) {}

  carry(carrier: Carrier): void {
    this.pairs = carrier.count(this.pairs);
    this.dominators = carrier.table(this.dominators, this.dominators.length);
  }

  /** Works it out from the present targets, in a new table. */
  compute(): void {
    const { nonsecret } = this;
    const { layout, targets } = this.secret;
    const { lanes } = nonsecret.layout;
    const dominators = new Int32Array(layout.blocks * lanes);
    const met = new Uint8Array(layout.blocks);
    for (let word = 0; word < targets.length; word++) {
      for (let bits = targets[word]; bits !== 0; bits &= bits - 1) {
        const block = layout.blockAt(word, bits);
        const vertex = layout.vertexAt(word, bits);
        for (let lane = 0; lane < lanes; lane++) {
          const soFar = met[block] === 1 ? dominators[block * lanes + lane] : -1;
          dominators[block * lanes + lane] =
            soFar & nonsecret.layout.blocksAt(nonsecret.targets, vertex, lane);
        }
        met[block] = 1;
      }
    }
    this.dominators = dominators;
    this.pairs = 0;
    for (let at = 0; at < dominators.length; at++) this.pairs += countBits(dominators[at]);
  }

  /** Takes out of the secret scratch set what the estimate matches, and says whether there was any. */
  dropMatched(estimate: number): boolean {
    if (this.pairs === 0) return false;
    const { secret, nonsecret } = this;
    nonsecret.sets.load(estimate, nonsecret.scratch);
    const { words, used, count } = secret.scratch;
    const narrow = !secret.layout.wide && !nonsecret.layout.wide;
    let dropped = 0;
    for (let at = 0; at < count; at++) {
      const word = used[at];
      const matched = narrow ? words[word] & nonsecret.scratch.words[word] : this.matchedIn(word);
      words[word] &= ~matched;
      dropped |= matched;
    }
    secret.scratch.tidy();
    return dropped !== 0;
  }

  private matchedIn(word: number): number {
    const { layout, scratch } = this.nonsecret;
    let matched = 0;
    for (let bits = this.secret.scratch.words[word]; bits !== 0; bits &= bits - 1) {
      const row = this.secret.layout.blockAt(word, bits) * layout.lanes;
      const vertex = this.secret.layout.vertexAt(word, bits);
      for (let lane = 0; lane < layout.lanes; lane++) {
        if ((layout.blocksAt(scratch.words, vertex, lane) & this.dominators[row + lane]) === 0) continue;
        matched |= bits & -bits;
        break;
      }
      this.secret.work += layout.lanes;
    }
    return matched;
  }
}
