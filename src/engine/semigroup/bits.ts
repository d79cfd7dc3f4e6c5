import { type Block, holdsVertex } from "../../question/index.ts";
import { lowestBit } from "../arrays.ts";

export function bitsOf(mask: number): number[] {
  const bits: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) bits.push(lowestBit(rest));
  return bits;
}

/** The pairs that `blocks` span, as a matrix in one word: a row of `columns.length` bits for each of `rows`. */
export function pairMask(
  blocks: readonly Block[],
  layers: number,
  rows: readonly number[],
  columns: readonly number[],
): number {
  let mask = 0;
  for (const { from, to } of blocks) {
    const ends = columns.reduce(
      (bits, end, at) => (holdsVertex(to, end, layers) ? bits | (1 << at) : bits),
      0,
    );
    rows.forEach((start, at) => {
      if (holdsVertex(from, start, layers)) mask |= ends << (at * columns.length);
    });
  }
  return mask;
}
