/** `array` itself if it has room for `length` entries, otherwise a longer copy padded with zeros. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  return length <= array.length ? array : lengthened(array, length);
}

function lengthened(array: Int32Array, length: number): Int32Array {
  // Small tables grow in bigger steps, since allocating one costs more than the memory is worth.
  const now = array.length;
  const extra = now < 1 << 12 ? 3 * now : now < 1 << 23 ? now : now >> 2;
  const longer = new Int32Array(Math.max(length, now + extra));
  longer.set(array);
  return longer;
}

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

export function countBits(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
