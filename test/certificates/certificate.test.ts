import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkCertificate, Verifier } from "../../src/index.ts";
import { ModelError } from "../../src/model/index.ts";
import { batchOf, documentOf, resolveBatch, runs } from "../support/arbitraries.ts";
import { oracle } from "../support/oracle.ts";

const only = (...states) => ({ layers: [0], states, except: false });
const allBut = (...states) => ({ layers: [0], states, except: true });

const PLANT = {
  transitions: [
    ["s", "a", "secret"],
    ["s", "u", "m"],
    ["m", "u", "s"],
    ["m", "a", "decoy"],
    ["secret", "b", "s"],
    ["decoy", "b", "m"],
  ],
  initial: ["s"],
  unobservable: ["u"],
  properties: [{ name: "p", kind: "current-state", secret: ["secret"] }],
};

/** Its numbering is not the model's, and its sets are neither closed nor exact. */
const handMade = () => ({
  format: "veilwatch-certificate",
  version: 1,
  property: "p",
  direction: "forward",
  states: ["decoy", "secret", "m", "s"],
  events: ["b", "a"],
  secretBlocks: [{ from: only(3), to: only(1) }],
  nonsecretBlocks: [{ from: only(3), to: only(0) }],
  sets: [
    [0, 3, 0, 2],
    [0, 2],
    [0, 1, 0, 0],
    [0, 0],
  ],
  start: [0],
  nodes: [
    { secret: 0, nonsecret: 1, covers: [[3, 1]] },
    { secret: 2, nonsecret: 3, covers: [[2, 0]] },
  ],
});

test("a certificate written from the definition is valid", () => {
  expect(checkCertificate(PLANT, handMade())).toEqual({ valid: true, property: "p", nodes: 2 });
});

test.each([
  ["no start", { start: [] }, "not started"],
  [
    "a start that assumes too much",
    {
      sets: [
        [0, 3, 0, 2],
        [0, 2, 0, 0],
        [0, 1, 0, 0],
        [0, 0],
      ],
    },
    "not started",
  ],
  [
    "a lost position",
    {
      sets: [
        [0, 3, 0, 2],
        [0, 2],
        [0, 1],
        [0, 0],
      ],
    },
    'node 0 on "a" is not covered',
  ],
  ["a lost excuse", { sets: [[0, 3, 0, 2], [0, 2], [0, 1, 0, 0], []] }, "not safe: node 1"],
  ["swapped events", { events: ["a", "b"] }, "not closed"],
  ["the other direction", { direction: "backward" }, "not started"],
  ["a secret left out", { secretBlocks: [{ from: only(3), to: only() }] }, "leaves out a secret pair"],
  ["a secret called nonsecret", { nonsecretBlocks: [{ from: only(3), to: allBut() }] }, "is not nonsecret"],
  [
    "another start called nonsecret",
    { nonsecretBlocks: [{ from: only(2, 3), to: only(0) }] },
    'starts in "m"',
  ],
  ["another property", { property: "q" }, 'no property "q"'],
  ["a later version", { version: 2 }, "not a certificate: version"],
  ["a repeated name", { states: ["s", "s", "m", "decoy"] }, "repeated"],
  ["an unknown key", { "\u001b[2J": 1 }, "it has an unknown key"],
  ["a missing node", { start: [0, 2] }, "node 2, which does not exist"],
  ["a missing set", { sets: [[0, 3]] }, "set 1, which does not exist"],
  ["a missing block", { sets: [[1, 3]] }, "block 1, which does not exist"],
  ["a missing state", { sets: [[0, 4]] }, "state 4, which does not exist"],
  ["half a position", { sets: [[0]] }, "half a position"],
  ["a fraction", { start: [0.5] }, "whole numbers"],
])("rejected: %s", (_, change, reason) => {
  expect(checkCertificate(PLANT, { ...handMade(), ...change })).toEqual({
    valid: false,
    reason: expect.stringContaining(reason),
  });
});

test("a state that the model lacks cannot excuse the empty observation", () => {
  const leaky = {
    states: ["s"],
    initial: ["s"],
    properties: [{ name: "p", kind: "current-state", secret: ["s"] }],
  };
  const forged = {
    ...handMade(),
    states: ["s", "ghost"],
    secretBlocks: [{ from: only(0), to: only(0) }],
    nonsecretBlocks: [{ from: only(1), to: only(1) }],
    sets: [
      [0, 0],
      [0, 1],
    ],
    nodes: [{ secret: 0, nonsecret: 1, covers: [] }],
  };
  expect(checkCertificate(leaky, forged)).toMatchObject({
    valid: false,
    reason: expect.stringContaining("not safe"),
  });
});

test("blocks may be split and ordered in any way that spans the same pairs", () => {
  const products = [{ from: ["1", "2"], to: ["1", "2"] }];
  const properties = [{ name: "p", kind: "initial-final", secret: products, nonsecret: products }];
  const document = {
    transitions: [
      ["1", "a", "2"],
      ["2", "a", "1"],
    ],
    properties,
  };
  const blocks = [
    [1, 0],
    [0, 0],
    [1, 1],
    [0, 1],
  ].map(([from, to]) => ({ from: only(from), to: only(to) }));
  const whole = [{ from: allBut(), to: allBut() }];
  const certificate = {
    ...handMade(),
    states: ["2", "1"],
    nonsecretBlocks: whole,
    sets: [],
    start: [],
    nodes: [],
  };
  expect(checkCertificate(document, { ...certificate, secretBlocks: blocks }).valid).toBe(true);
  expect(checkCertificate(document, { ...certificate, secretBlocks: blocks.slice(1) }).valid).toBe(false);
});

test("whatever is not a certificate is rejected, never thrown at", () => {
  const keys = fc.constantFrom(...Object.keys(handMade()));
  const property = fc.property(fc.anything(), keys, (value, key) => {
    expect(checkCertificate(PLANT, value).valid).toBe(false);
    expect(checkCertificate(PLANT, { ...handMade(), [key]: value }).valid).toBe(false);
  });
  fc.assert(property, runs(300));
});

/** Each way of changing one number, flag or list of a certificate, as a function of a seed. */
function tamperings(value) {
  return Object.entries(value).flatMap(([key, part]) => {
    if (typeof part === "number") return [(seed) => Reflect.set(value, key, seed % (part + 3))];
    if (typeof part === "boolean") return [() => Reflect.set(value, key, !part)];
    if (typeof part === "string") return [];
    const shorten = (seed) => part.splice(seed % part.length, 1 + (seed % 2));
    return [...(Array.isArray(part) ? [shorten] : []), ...tamperings(part)];
  });
}

test("each opaque verdict has a valid certificate, and none passes for a leaky model, tampered with or not", () => {
  const seen = { valid: 0, sinceLeaky: 0 };
  const seeds = fc.array(fc.tuple(fc.nat(9999), fc.nat(99)), { minLength: 12, maxLength: 12 });
  const algorithm = fc.constantFrom("auto", "observer", "trellis");
  const batches = fc.array(batchOf(), { minLength: 8, maxLength: 12 });
  const property = fc.property(
    documentOf(),
    batches,
    seeds,
    algorithm,
    (start, edits, changes, algorithm) => {
      const verifier = new Verifier(start, { algorithm });
      let kept: string | undefined;
      for (const batch of edits) {
        const document = verifier.document();
        const first = document.properties.find(({ name }) => name === "first");
        if (oracle(document, first).status === "opaque") {
          kept = JSON.stringify(verifier.certificate("first"));
          const reordered = {
            ...document,
            states: document.states.toReversed(),
            events: document.events.toReversed(),
          };
          expect(checkCertificate(reordered, JSON.parse(kept))).toMatchObject({ valid: true });
          seen.valid++;
        } else if (kept) {
          expect(checkCertificate(verifier.model, JSON.parse(kept)).valid).toBe(false);
          for (const [which, seed] of changes) {
            const tampered = JSON.parse(kept);
            const ways = tamperings(tampered);
            ways[which % ways.length](seed);
            expect(checkCertificate(verifier.model, tampered).valid).toBe(false);
          }
          seen.sinceLeaky++;
        }
        try {
          verifier.apply(resolveBatch(batch, document));
        } catch (error) {
          if (!(error instanceof ModelError)) throw error;
        }
      }
    },
  );
  fc.assert(property, runs(300));
  expect(Math.min(seen.valid, seen.sinceLeaky)).toBeGreaterThan(100);
});

test("a backward proof is about the reversed graph", () => {
  const backward = {
    ...handMade(),
    direction: "backward",
    sets: [
      [0, 1],
      [0, 0],
      [0, 3, 0, 2],
      [0, 2, 0, 3],
      [0, 1, 0, 0],
    ],
    nodes: [
      { secret: 4, nonsecret: 1, covers: [[3, 1]] },
      { secret: 2, nonsecret: 3, covers: [[2, 0]] },
    ],
  };
  expect(checkCertificate(PLANT, backward).valid).toBe(true);
  const leaky = { ...PLANT, transitions: [...PLANT.transitions, ["s", "b", "secret"]] };
  expect(checkCertificate(leaky, backward).valid).toBe(false);
});

test("the checker imports nothing from the engine, even indirectly", () => {
  const files = new Set([new URL("../../src/certificates/check/index.ts", import.meta.url).href]);
  for (const file of files) {
    for (const [, path] of readFileSync(new URL(file), "utf8").matchAll(/(?:from|import)[ (]"(\.[^"]+)"/g))
      files.add(new URL(path, file).href);
  }
  const rooms = [...files].map((file) => file.split("/src/").at(-1).split("/")[0]);
  expect(new Set(rooms)).toEqual(
    new Set(["certificates", "components", "model", "product", "question", "work"]),
  );
  // The order of levels changes only the size of diagrams. Focuses and diagrams are the checker's own.
  const shared = [...files].filter((file) => file.includes("/src/components/"));
  expect(shared.map((file) => file.split("/").at(-1))).toEqual(["order.ts"]);
});
