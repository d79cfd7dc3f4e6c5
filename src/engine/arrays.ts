/** `array` itself if it has room for `length` entries, otherwise a longer copy padded with zeros. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  // Small tables grow in bigger steps, since allocating one costs more than the memory is worth.
  const factor = array.length < 1 << 16 ? 4 : array.length < 1 << 23 ? 2 : 1.25;
  const longer = new Int32Array(Math.max(length, Math.ceil(array.length * factor)));
  longer.set(array);
  return longer;
}

export const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);

export function countBits(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
