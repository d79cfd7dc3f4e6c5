import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { describeVerdict } from "../../server/cli/describe-verdict.ts";
import { composing } from "../../src/components/composition.ts";
import { describeEnforcement } from "../../src/enforcement/describe.ts";
import { Solver } from "../../src/engine/solver.ts";
import { enforce, exposedSecrets, suggestRepairs, Verifier } from "../../src/index.ts";
import { finish, Meter } from "../../src/work/index.ts";
import { expectAgreement } from "../support/agreement.ts";
import { runs } from "../support/arbitraries.ts";
import { explosive } from "../support/families.ts";
import { productionLine } from "../support/lines.ts";
import { plantOf, spelledOut } from "../support/plants.ts";

const range = (length) => [...Array(length).keys()];
const ring = (length) => range(length).map((at) => [at, "a", (at + 1) % length]);
const asPlant = ({ properties, ...automaton }) => ({ components: [{ name: "A", ...automaton }], properties });
const pastLimit = (limit) => ({ status: "unknown", reason: "memory", limit });

/** The monitor has 4,000 layers, so its graph has 16 million vertices. */
const CYCLE = { transitions: ring(2000), initial: [0], marked: [0] };
const LAYERED = {
  transitions: ring(4000),
  initial: [0],
  properties: [{ name: "p", kind: "language", secret: CYCLE, nonsecret: CYCLE }],
};

/** The complement of "the 13th event from the end is a" takes 8,192 states. */
const THIRTEENTH = {
  transitions: [...["a", "b"].flatMap((on) => range(13).map((at) => [at, on, at && at + 1])), [0, "a", 1]],
  initial: [0],
  marked: [13],
};
const COMPLEMENTED = {
  transitions: ["a", "b"].map((on) => [0, on, 0]),
  initial: [0],
  properties: [{ name: "p", kind: "language", secret: THIRTEENTH }],
};

/** Each lamp may start either way. Diagrams cannot prove the strong variant, so the focus must be composed. */
function lamps(count) {
  const names = range(count).map((at) => `lamp${at}`);
  const secret = [Object.fromEntries(names.map((name) => [name, "on"]))];
  return {
    components: names.map((name) => ({ name, states: ["on", "off"], initial: ["on", "off"] })),
    properties: [{ name: "p", kind: "infinite-step", variant: "joint-type1", secret }],
  };
}

describe("an unknown verdict names what ran out, and the command does not advise a larger budget", () => {
  test.each([
    ["monitor-graph", LAYERED, "monitor's graph, which is fixed at 12,000,000"],
    ["complement", COMPLEMENTED, "4,096 states; give the nonsecret automaton too"],
    ["complement", asPlant(COMPLEMENTED), "4,096 states; give the nonsecret automaton too"],
    ["composition", lamps(30), "parallel composition, which is fixed at 4,000,000 states"],
  ])("%s (%#)", (limit, document, words) => {
    const verifier = new Verifier(document);
    for (const memoryMb of [512, 512, 4096, 64]) {
      const [verdict] = verifier.settle({ memoryMb });
      expect(verdict).toMatchObject(pastLimit(limit));
      const [line] = describeVerdict(verdict, verifier.model);
      expect(line).toContain(words);
      expect(line).not.toContain("--memory-mb");
    }
  });

  test("the graph of a focus", () => {
    const k = { name: "p", kind: "k-step", k: 1000, secret: ["A=0"] };
    const plant = asPlant({ transitions: ring(13_000), initial: [0], properties: [k] });
    const verifier = new Verifier(plant, { algorithm: "trellis", methods: ["focus"] });
    expect(verifier.settle()[0]).toMatchObject(pastLimit("monitor-graph"));
  });

  test("tables that no budget holds", () => {
    const pairs = range(70_000).map((at) => [at, at]);
    const properties = [{ kind: "initial-final", secret: pairs, nonsecret: [[0, 1]] }];
    const verifier = new Verifier({ transitions: ring(70_000), initial: [0], properties });
    expect(verifier.settle()[0]).toMatchObject(pastLimit("tables"));
  });

  test.each([explosive(9), productionLine(3)])("what the machine could allocate (%#)", (document) => {
    const verifier = new Verifier(document, { methods: ["focus"] });
    vi.spyOn(Solver.prototype, "run").mockImplementation(() => new ArrayBuffer(2 ** 52));
    expect(verifier.settle()[0]).toMatchObject(pastLimit("allocation"));
  });
});

test.each([explosive(30), lamps(16)])("the user's own budget has no limit (%#)", (document) => {
  const verifier = new Verifier(document);
  for (const [budget, reason, flag] of [
    [{ timeMs: 0 }, "time", "--time-ms"],
    [{ memoryMb: 0.5 }, "memory", "--memory-mb"],
  ]) {
    const [verdict] = verifier.settle(budget);
    expect(verdict).not.toHaveProperty("limit");
    expect(describeVerdict(verdict, verifier.model)[0]).toContain(
      `unknown (out of ${reason}; raise ${flag})`,
    );
  }
});

test("a limit goes with the edit that lifts it", () => {
  const verifier = new Verifier(COMPLEMENTED);
  verifier.settle();
  const property = { ...COMPLEMENTED.properties[0], nonsecret: THIRTEENTH };
  verifier.apply({ op: "setProperty", property });
  const [starved] = verifier.settle({ memoryMb: 0 });
  expect([starved.reason, starved.limit]).toEqual(["memory", undefined]);
  expect(verifier.settle()[0].status).toBe("opaque");
});

test("a product that was begun under a small budget can grow under a larger one", () => {
  const plant = asPlant({
    states: range(600),
    initial: [0],
    properties: [{ kind: "current-state", secret: [] }],
  });
  plant.properties[0].secret.push("A=599");
  const verifier = new Verifier(plant, { methods: ["focus"] });
  expect(verifier.settle({ memoryMb: 0.1 })[0].status).toBe("opaque");
  verifier.apply(ring(600).map(([from, event, to]) => ({ op: "addTransition", from, event, to })));
  expect(verifier.settle()[0].status).toBe("leaky");
});

test("a plant is decided under a budget that suffices, whichever smaller ones came before", () => {
  const slices = fc.array(fc.constantFrom(0, 0.001, 0.01, 0.04, 0.1), { minLength: 1, maxLength: 4 });
  const law = fc.property(plantOf(undefined, 2), slices, (plant, budgets) => {
    const verifier = new Verifier(plant);
    for (const memoryMb of budgets) expect(verifier.advance(0, { memoryMb })[0].limit).toBeUndefined();
    expectAgreement(spelledOut(plant), verifier.settle());
  });
  fc.assert(law, runs(100));
});

describe("repairs and enforcement name the limit too", () => {
  test.each(["supervisor", "obfuscator", "hiding"])("%s", (by) => {
    const result = enforce(COMPLEMENTED, { by });
    expect(result).toMatchObject({ enforceable: null, reason: "memory", limit: "complement" });
    expect(describeEnforcement(result)[0]).toContain("the complement of the secret automaton");
  });

  test("a composition past any --max-states, and tables past any --memory-mb", () => {
    const meter = new Meter({ memoryMb: 4096, maxStates: 5000 });
    const stop = (task) => finish(meter.attempt(60_000, task), meter).shortfall;
    const composed = (count) => stop(composing(new Verifier(lamps(count)).model, meter));
    function* holding(bytes) {
      yield bytes;
    }
    expect(composed(30)).toEqual({ reason: "states", limit: "composition" });
    expect(composed(13)).toEqual({ reason: "states" });
    expect(stop(holding(2 ** 31))).toEqual({ reason: "memory", limit: "tables" });
  });

  test("suggestions", () => {
    expect(suggestRepairs(new Verifier(COMPLEMENTED))).toMatchObject({
      complete: false,
      limit: "complement",
      properties: [pastLimit("complement")],
    });
    const hurried = suggestRepairs(new Verifier(explosive(30)), { timeMs: 0 });
    expect([hurried.complete, hurried.reason, hurried.limit]).toEqual([false, "time", undefined]);
  });

  test("exposed secrets", () => {
    const secret = range(12).map((at) => `lamp${2 * at}=on&lamp${2 * at + 1}=on`);
    const verifier = new Verifier({ ...lamps(24), properties: [{ kind: "current-state", secret }] });
    expect(exposedSecrets(verifier)).toMatchObject([{ undecided: secret, limit: "conditions" }]);
  });
});
