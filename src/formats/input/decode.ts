import { quote } from "../../model/errors.ts";
import { FormatError, lineCounter } from "../errors.ts";
import { checkCount, LIMITS, tooBig } from "../limits.ts";
import type { ReadContext } from "../source.ts";

const PIECE_CHARACTERS = 2 ** 16;

const startsWith = (bytes: Uint8Array, ...prefix: number[]) => prefix.every((byte, at) => bytes[at] === byte);

export const isGzip = (bytes: Uint8Array): boolean => startsWith(bytes, 0x1f, 0x8b);

export const isUtf8 = (input: Uint8Array | string): boolean =>
  typeof input === "string" || tryDecoding("utf-8", input) !== undefined;

/** Text with no byte-order mark, whose lines end in a line feed alone. */
export function decodeText(input: Uint8Array | string, context: ReadContext): string {
  if (input.length > LIMITS.bytes) throw tooBig("the file");
  let text = typeof input === "string" ? input : decodeBytes(input, context);
  text = text.replace(/^\ufeff+/, "");
  if (text.includes("\r")) text = withLineFeeds(text);
  checkCount(text, { what: "lines", pattern: /\n/g, width: 1, limit: LIMITS.lines });
  // The end-of-file mark of DOS editors.
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  const zero = text.indexOf("\0");
  if (zero >= 0) throw new FormatError("this is not text: it holds a zero byte", lineCounter(text)(zero));
  if (text.trim() === "") throw new FormatError("the file is empty");
  return text;
}

/** Works in pieces, since a replacement holds all its matches in memory at once. */
function withLineFeeds(text: string): string {
  const pieces: string[] = [];
  for (let start = 0, lines = 0; start < text.length && lines <= LIMITS.lines; ) {
    let end = start + PIECE_CHARACTERS;
    // No line ending is cut in two.
    end += /^\r?\n/.exec(text.slice(end, end + 2))?.[0].length ?? 0;
    const piece = text.slice(start, end).split(/\r\r\n|\r\n?/);
    pieces.push(piece.join("\n"));
    lines += piece.length - 1;
    start = end;
  }
  return pieces.join("");
}

function decodeBytes(bytes: Uint8Array, { encoding, warn }: ReadContext): string {
  if (startsWith(bytes, 0x50, 0x4b, 3, 4)) {
    throw new FormatError("this is a zip archive or a workbook; unpack it, or save the sheet as CSV");
  }
  const known = unicodeEncoding(bytes) ?? encoding;
  if (known !== undefined) return decodeAs(known, bytes);

  const head = String.fromCharCode(...bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(head)?.[1];
  const legacy = declared !== undefined && !/^(utf|ucs|unicode)/i.test(declared) ? declared : undefined;
  const text = tryDecoding("utf-8", bytes);
  if (text !== undefined) {
    // Editors save as UTF-8 and leave the declaration; other text is almost never valid UTF-8 by chance.
    if (legacy && text.length < bytes.length)
      warn(`declares ${legacy} but is UTF-8, and is read as UTF-8`, 1);
    return text;
  }
  if (legacy) return decodeAs(legacy, bytes);
  const line = firstBadLine("utf-8", bytes);
  if (/[\u0080-\ufffc]/.test(decoderFor("utf-8", false).decode(bytes))) {
    throw new FormatError("the bytes here are not UTF-8, though others are", line, undefined, "encoding");
  }
  warn("not UTF-8, so read as Windows-1252", line, "encoding");
  return decodeAs("windows-1252", bytes);
}

/** The encoding that a byte-order mark states, or that the zero bytes of ASCII characters betray. */
export function unicodeEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return "utf-8";
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
    throw new FormatError("UTF-32 is not supported; save the file as UTF-8");
  }
  if (startsWith(bytes, 0xff, 0xfe)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff)) return "utf-16be";
  const sample = bytes.subarray(0, 512);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.max(even, odd) * 8 <= sample.length || Math.min(even, odd) * 4 > Math.max(even, odd)) return;
  return odd > even ? "utf-16le" : "utf-16be";
}

function decoderFor(encoding: string, fatal: boolean): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal });
  } catch {
    throw new FormatError(`unknown encoding ${quote(encoding)}`);
  }
}

function tryDecoding(encoding: string, bytes: Uint8Array): string | undefined {
  const decoder = decoderFor(encoding, true);
  try {
    if (decoder.encoding !== "windows-1252") return decoder.decode(bytes);
    // Unless it streams, Node 20 decodes this code page as Latin-1 and loses its quotes, dashes and euro sign.
    return decoder.decode(bytes, { stream: true });
  } catch {
    return undefined;
  }
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  const text = tryDecoding(encoding, bytes);
  if (text !== undefined) return text;
  throw new FormatError(`the bytes here are not valid ${encoding}`, firstBadLine(encoding, bytes));
}

function firstBadLine(encoding: string, bytes: Uint8Array): number {
  const text = decoderFor(encoding, false).decode(bytes);
  return lineCounter(text)(text.indexOf("\ufffd"));
}
