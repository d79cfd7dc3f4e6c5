import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  decodeFrame,
  encodeFrame,
  readRequest,
  tagFrame,
  tokenAmong,
  tokenProtocol,
} from "../../src/protocol/index.ts";
import { screenFrame } from "../../src/protocol/screen.ts";
import { runs } from "../support/arbitraries.ts";

const LIMITS = { maxFrameBytes: 2 ** 20, maxFrameValues: 100_000, maxDepth: 32, maxNameBytes: 70_000 };
const read = (frame, limits = {}) =>
  readRequest(frame instanceof Uint8Array ? frame : encodeFrame(frame), { ...LIMITS, ...limits });
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
/** `{edits: VALUE, id: 7}`, with the value given in hexadecimal. */
const around = (hex) => Buffer.from(`82a56564697473${hex}a2696407`, "hex");

describe("the codec", () => {
  it("writes a plain map without its undefined keys", () => {
    expect(Buffer.from(encodeFrame({ a: 1, b: undefined })).toString("hex")).toBe("81a16101");
  });

  it.each([1, 14, 15, 40])("tags a frame of %i keys", (keys) => {
    const frame = Object.fromEntries(Array.from({ length: keys }, (_, at) => [`key${at}`, at]));
    expect(decodeFrame(tagFrame(encodeFrame(frame), 70_000))).toEqual({ ...frame, subscription: 70_000 });
  });

  it("carries any token in a valid subprotocol", () => {
    expect(tokenProtocol('a,b="c"/')).toMatch(/^[\w.]+$/);
    expect(tokenAmong(["veilwatch", tokenProtocol('a,b="c"/')])).toBe('a,b="c"/');
  });
});

describe("screening", () => {
  const frames = fc
    .dictionary(fc.string(), fc.jsonValue({ maxDepth: 5, stringUnit: "grapheme" }))
    .map(encodeFrame);

  it("passes every plain map, and no part of one", () => {
    const check = (frame, cut) => {
      expect(screenFrame(frame, LIMITS)).toBeUndefined();
      expect(screenFrame(frame.subarray(0, cut % frame.length), LIMITS)?.code).toBe("bad-frame");
    };
    fc.assert(fc.property(frames, fc.nat(), check), runs(300));
  });

  it("measures long strings, lists and maps, and wide numbers", () => {
    const map = Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`k${at}`, -(7 ** at)]));
    const frame = {
      a: "x".repeat(300),
      b: "y".repeat(66_000),
      c: Array(66_000).fill(300),
      map,
      d: 2n ** 40n,
    };
    expect(screenFrame(encodeFrame(frame), LIMITS)).toBeUndefined();
  });

  it.each([
    ["an extension", around("d47240"), "bad-frame", /extension/],
    ["binary data", around("c40100"), "bad-frame", /binary/],
    ["half a surrogate pair", around("a3eda080"), "bad-frame", /UTF-8/],
    ["nesting", around(`${"91".repeat(50_000)}01`), "limit", /32 levels/],
    ["too many values", around(`dd00020000${"80".repeat(0x20000)}`), "limit", /100000 values/],
    ["a long name", { id: 7, model: "x".repeat(70_001) }, "limit", /70000 bytes/],
    ["trailing bytes", Buffer.concat([around("01"), Buffer.of(1)]), "bad-frame", /more follows/],
  ])("refuses %s, and still finds the id", (_, frame, code, message) => {
    expect(read(frame)).toMatchObject({ id: 7, error: { code, message: expect.stringMatching(message) } });
  });

  it("refuses a claim of a huge list without the list", () => {
    expect(read(around("ddffffffff"))).toMatchObject({ id: null, error: { code: "bad-frame" } });
  });

  it("counts nesting exactly", () => {
    const frame = (depth) => ({ type: "edit", id: 1, model: "m", edits: nested(depth) });
    expect(read(frame(31))).toHaveProperty("request");
    expect(read(frame(32)).error.code).toBe("limit");
  });
});

describe("requests", () => {
  it("reads nil as absent", () => {
    expect(read({ type: "undo", id: 1, model: "m", key: null }).request).toEqual({
      type: "undo",
      id: 1,
      model: "m",
    });
  });

  it.each([
    [{ type: "subscibe", id: 1, model: "m" }, 'did you mean "subscribe"'],
    [{ type: "undo", id: 1, model: "m", expectRevision: 3 }, 'unknown key "expectRevision"'],
    [{ type: "get", id: 1, model: "" }, "model: a model's name cannot be empty"],
    [{ type: "edit", id: 1, model: "m" }, "edits: expected an edit"],
    [{ type: "get", model: "m" }, "id: expected number"],
    [{ type: "constructor", id: 1 }, "unknown type"],
  ])("names what is wrong with %j", (frame, message) => {
    expect(read(frame).error).toMatchObject({
      code: "bad-request",
      message: expect.stringContaining(message),
    });
  });
});
