import type { Side } from "./side.ts";

/**
 * For each secret block, the nonsecret blocks whose targets include its own. A secret position whose vertex
 * the estimate holds in such a block is matched move for move, so it needs no node.
 */
export class Dominance {
  /** By secret block, a word for each nonsecret lane. */
  private readonly dominators: Int32Array;
  private readonly any: boolean;

  constructor(
    private readonly secret: Side,
    private readonly nonsecret: Side,
  ) {
    const { layout, targets } = secret;
    const { lanes } = nonsecret.layout;
    const dominators = new Int32Array(secret.blocks.length * lanes).fill(-1);
    const hasTargets = new Uint8Array(secret.blocks.length);
    for (let word = 0; word < targets.length; word++) {
      for (let bits = targets[word]; bits !== 0; bits &= bits - 1) {
        const block = layout.blockAt(word, bits);
        const vertex = layout.vertexAt(word, bits);
        hasTargets[block] = 1;
        for (let lane = 0; lane < lanes; lane++) {
          dominators[block * lanes + lane] &= nonsecret.layout.blocksAt(nonsecret.targets, vertex, lane);
        }
      }
    }
    hasTargets.forEach((has, block) => {
      if (!has) dominators.fill(0, block * lanes, (block + 1) * lanes);
    });
    this.dominators = dominators;
    this.any = dominators.some((blocks) => blocks !== 0);
  }

  /** Whether all that `older` allowed still holds. Its layouts may be smaller. */
  includes(older: Dominance): boolean {
    const [lanes, olderLanes] = [this.nonsecret.layout.lanes, older.nonsecret.layout.lanes];
    const now = (at: number) => this.dominators[Math.floor(at / olderLanes) * lanes + (at % olderLanes)];
    return older.dominators.every((blocks, at) => (blocks & ~now(at)) === 0);
  }

  /** Takes out of the secret scratch set what the estimate matches, and says whether there was any. */
  dropMatched(estimate: number): boolean {
    if (!this.any) return false;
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
