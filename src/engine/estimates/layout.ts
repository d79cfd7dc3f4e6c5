import type { Region } from "../../question/index.ts";
import { lowestBit } from "../arrays.ts";

/**
 * Where position (block, vertex) lies in a bitmap. With one block a word holds 32 vertices. With more, the
 * layout is wide: a word holds 32 blocks of one vertex, so that one arc moves 32 positions at a time.
 */
export class Layout {
  readonly wide: boolean;
  /** A wide vertex has `1 << shift` words, its lanes. */
  readonly shift: number;
  readonly lanes: number;
  readonly words: number;

  constructor(
    readonly vertices: number,
    blocks: number,
  ) {
    this.wide = blocks > 1;
    this.shift = blocks <= 32 ? 0 : 32 - Math.clz32((blocks - 1) >> 5);
    this.lanes = 1 << this.shift;
    this.words = this.wide ? vertices * this.lanes : vertices >> 5;
  }

  get blocks(): number {
    return this.wide ? 32 * this.lanes : 1;
  }

  word(block: number, vertex: number): number {
    return this.wide ? (vertex << this.shift) + (block >> 5) : vertex >> 5;
  }

  bit(block: number, vertex: number): number {
    return 1 << (this.wide ? block : vertex);
  }

  /** Of the lowest position in `bits`. */
  blockAt(word: number, bits: number): number {
    return this.wide ? ((word & (this.lanes - 1)) << 5) + lowestBit(bits) : 0;
  }

  /** Of the lowest position in `bits`. */
  vertexAt(word: number, bits: number): number {
    return this.wide ? word >> this.shift : (word << 5) + lowestBit(bits);
  }

  has(bitmap: Int32Array, block: number, vertex: number): boolean {
    return (bitmap[this.word(block, vertex)] & this.bit(block, vertex)) !== 0;
  }

  /** The blocks `32 * lane` and up that hold the vertex. */
  blocksAt(bitmap: Int32Array, vertex: number, lane: number): number {
    return this.wide ? bitmap[(vertex << this.shift) + lane] : (bitmap[vertex >> 5] >>> vertex) & 1;
  }

  hasVertex(bitmap: Int32Array, vertex: number): boolean {
    for (let lane = 0; lane < this.lanes; lane++) if (this.blocksAt(bitmap, vertex, lane) !== 0) return true;
    return false;
  }

  /** The bitmap in which block `i` holds the vertices of `regions[i]`. */
  paint(regions: readonly Region[], layers: number): Int32Array {
    const bitmap = new Int32Array(this.words);
    // Complements are filled in first, for all their blocks at once; then listed states flip their bits.
    const filled = new Int32Array(layers * this.lanes);
    regions.forEach((region, block) => {
      if (region.except)
        for (const layer of region.layers) filled[layer * this.lanes + (block >> 5)] |= 1 << block;
    });
    if (filled.some((bits) => bits !== 0)) this.fill(bitmap, filled, layers);
    for (let block = 0; block < regions.length; block++) {
      const { states } = regions[block];
      for (const layer of regions[block].layers) {
        for (let at = 0; at < states.length; at++) {
          const vertex = states[at] * layers + layer;
          bitmap[this.word(block, vertex)] ^= this.bit(block, vertex);
        }
      }
    }
    return bitmap;
  }

  private fill(bitmap: Int32Array, filled: Int32Array, layers: number): void {
    if (this.wide) for (let word = 0; word < this.words; word += filled.length) bitmap.set(filled, word);
    else if (layers === 1) bitmap.fill(-1);
    else
      for (let vertex = 0; vertex < this.vertices; vertex++)
        bitmap[vertex >> 5] |= filled[vertex % layers] << vertex;
  }
}
