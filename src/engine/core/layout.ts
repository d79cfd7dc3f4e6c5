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
    const shift = blocks <= 32 ? 0 : 32 - Math.clz32((blocks - 1) >> 5);
    this.wide = blocks > 1;
    this.shift = shift;
    this.lanes = 1 << shift;
    this.words = blocks > 1 ? vertices * (1 << shift) : vertices >> 5;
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
}
