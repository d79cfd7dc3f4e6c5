/** `array` itself if it has room for `length` entries, otherwise a longer copy padded with zeros. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  return length <= array.length
    ? array
    : filledFrom(array, new Int32Array(longer(array.length, length, 1 << 12)));
}

/** Like `withRoom`, for a table whose entries are all written before they are read: the padding may be anything. */
export function withSpace(array: Int32Array, length: number): Int32Array {
  return length <= array.length ? array : filledFrom(array, unwritten(longer(array.length, length, 1 << 18)));
}

/** The WebAssembly build leaves its pages untouched, since a first touch costs more than a search of the page. */
export function unwritten(length: number): Int32Array {
  return new Int32Array(length);
}

/** Tables below `small` grow in big steps, since copying one costs more than its spare room does. */
function longer(now: number, needed: number, small: number): number {
  return Math.max(needed, now + (now < small ? 3 * now : now < 1 << 23 ? now : now >> 2));
}

function filledFrom(source: Int32Array, target: Int32Array): Int32Array {
  target.set(source);
  return target;
}

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

export function countBits(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
