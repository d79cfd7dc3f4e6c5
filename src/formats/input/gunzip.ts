import { Inflate } from "pako";
import { FormatError } from "../errors.ts";
import { LIMITS, tooBig } from "../limits.ts";

/** Stops as soon as the content passes the size limit. */
export function gunzip(bytes: Uint8Array): Uint8Array {
  const inflate = new Inflate();
  let size = 0;
  inflate.onData = (chunk) => {
    size += chunk.length;
    if (size > LIMITS.bytes) throw tooBig("the decompressed file");
    inflate.chunks.push(chunk);
  };
  inflate.push(bytes, true);
  if (inflate.err !== 0 || !inflate.ended) {
    throw new FormatError(`the gzip data is damaged or cut short (${inflate.msg})`);
  }
  return inflate.result;
}
