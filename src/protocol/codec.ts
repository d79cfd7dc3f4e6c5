import { type Options, Packr } from "msgpackr";

// Without these, msgpackr writes extensions of its own that other libraries cannot read.
const packr = new Packr({
  useRecords: false,
  variableMapSize: true,
  encodeUndefinedAsNil: true,
  skipValues: [undefined],
  structuredClone: false,
  int64AsType: "number",
} as Options);

/** One plain MessagePack map, without the keys whose value is undefined. The bytes are the caller's own. */
export const encodeFrame = (frame: object): Uint8Array<ArrayBuffer> => new Uint8Array(packr.pack(frame));

/** For bytes from a server. Those of a client go through `readRequest`. */
export const decodeFrame = (bytes: Uint8Array): unknown => packr.unpack(bytes);

const FULL_FIXMAP = 0x8f;

/** An encoded frame with `subscription` added, so that a frame for many subscribers is encoded once. */
export function tagFrame(frame: Uint8Array, subscription: number): Uint8Array {
  if (frame[0] >= FULL_FIXMAP) return encodeFrame({ ...(decodeFrame(frame) as object), subscription });
  const entry = packr.pack({ subscription }).subarray(1);
  const tagged = new Uint8Array(frame.length + entry.length);
  tagged.set(frame);
  tagged.set(entry, frame.length);
  tagged[0]++;
  return tagged;
}
