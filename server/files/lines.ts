import { unicodeEncoding } from "../../src/formats/input/decode.ts";

export type InputLine = { number: number; text: string } | { number: number; fault: string };

const LINE_FEED = 0x0a;
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** The lines of a stream as they arrive. One that is too long or is not text is a fault, and the rest go on. */
export async function* streamLines(
  stream: AsyncIterable<Buffer>,
  maxBytes: number,
): AsyncGenerator<InputLine> {
  let pieces: Buffer[] = [];
  let size = 0;
  let number = 0;
  const add = (piece: Buffer) => {
    size += piece.length;
    if (size <= maxBytes) pieces.push(piece);
    else pieces = [];
  };
  const finish = (): InputLine => {
    const [bytes, tooLong] = [Buffer.concat(pieces), size > maxBytes];
    [pieces, size] = [[], 0];
    number++;
    if (tooLong) return { number, fault: `the line is longer than the limit of ${maxBytes} bytes` };
    try {
      return { number, text: utf8.decode(bytes) };
    } catch {
      return { number, fault: "the line is not valid UTF-8" };
    }
  };

  for await (const chunk of asUtf8(stream)) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      add(chunk.subarray(start, end));
      start = end + 1;
      yield finish();
    }
    add(chunk.subarray(start));
  }
  if (size > 0) yield finish();
}

/** Windows PowerShell writes UTF-16. */
async function* asUtf8(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let encoding: string | undefined;
  let wide: TextDecoder | undefined;
  for await (const chunk of stream) {
    encoding ??= unicodeEncoding(chunk) ?? "utf-8";
    if (encoding !== "utf-8") wide ??= new TextDecoder(encoding);
    yield wide ? Buffer.from(wide.decode(chunk, { stream: true })) : chunk;
  }
}
