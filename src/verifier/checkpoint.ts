import type { SavedCheck, SavedFocuses } from "../flat/check.ts";
import type { Numbering } from "../model/create.ts";

/*
 * A checkpoint is 32-bit words in the machine's byte order: a magic number, the format version, a checksum of
 * all that follows, the byte length of a JSON header, the header padded to a whole word, and then the tables
 * whose lengths the header lists.
 */
const MAGIC = 0x50435756;
const VERSION = 1;
const PREAMBLE_WORDS = 4;

export interface Checkpoint {
  readonly numbering: Numbering;
  readonly checks: (SavedCheck | SavedFocuses)[];
  readonly semigroup: Int32Array[];
}

function checksum(words: Int32Array): number {
  let sum = words.length;
  for (let at = PREAMBLE_WORDS - 1; at < words.length; at++) {
    sum = Math.imul(sum ^ words[at], 0x9e3779b1);
    sum ^= sum >>> 15;
  }
  return sum;
}

export function encodeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const tables: Int32Array[] = [];
  const header = new TextEncoder().encode(
    JSON.stringify(checkpoint, (_, value: unknown) => {
      if (!(value instanceof Int32Array)) return value;
      tables.push(value);
      return { table: value.length };
    }),
  );
  let at = PREAMBLE_WORDS + Math.ceil(header.length / 4);
  const words = new Int32Array(tables.reduce((length, table) => length + table.length, at));
  const bytes = new Uint8Array(words.buffer);
  words.set([MAGIC, VERSION, 0, header.length]);
  bytes.set(header, 4 * PREAMBLE_WORDS);
  for (const table of tables) {
    words.set(table, at);
    at += table.length;
  }
  words[2] = checksum(words);
  return bytes;
}

/** Undefined for anything that this release did not write, or that has been damaged since. */
export function decodeCheckpoint(bytes: Uint8Array): Checkpoint | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  // A copy, since the bytes given need not be aligned.
  const words = new Int32Array(new Uint8Array(bytes).buffer);
  if (words[0] !== MAGIC || words[1] !== VERSION || words[2] !== checksum(words)) return undefined;
  let at = PREAMBLE_WORDS + Math.ceil(words[3] / 4);
  const header = new TextDecoder().decode(new Uint8Array(words.buffer, 4 * PREAMBLE_WORDS, words[3]));
  return JSON.parse(header, (_, value) => {
    if (typeof value?.table !== "number") return value;
    at += value.table;
    return words.subarray(at - value.table, at);
  });
}
