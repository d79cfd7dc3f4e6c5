import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { applyEdits, checkCertificate, toDocument, Verifier } from "../../src/index.ts";
import { THRESHOLDS } from "../../src/work/task.ts";
import { expectAgreement, unlessRejected } from "../support/agreement.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { oracle } from "../support/oracle.ts";
import {
  looseBatchOf,
  loosePlantOf,
  plantBatchOf,
  plantOf,
  resolvePlantBatch,
  sparseBatchOf,
  sparsePlantOf,
  spelledOut,
  TIED,
} from "../support/plants.ts";

const PAIR_KINDS = ["current-state", "initial-state", "initial-final", "language"];

const ACTIONS = {
  apply: (verifier, batch) => unlessRejected(() => verifier.apply(batch)),
  undo: (verifier) => verifier.undo(),
  redo: (verifier) => verifier.redo(),
  /** Leaves a search half done. */
  interrupt(verifier, batch) {
    ACTIONS.apply(verifier, batch);
    verifier.advance(0);
  },
  whatIf(verifier, batch) {
    const verdicts = unlessRejected(() => verifier.whatIf(batch));
    if (verdicts) expectAgreement(spelledOut(toDocument(applyEdits(verifier.model, batch).after)), verdicts);
  },
};

function expectRight(verifier) {
  const [document, verdicts] = [verifier.document(), verifier.settle()];
  expectAgreement(spelledOut(document), verdicts);
  for (const { property, status, restsOn } of verdicts) {
    if (status !== "opaque") continue;
    const certificate = JSON.parse(JSON.stringify(verifier.certificate(property)));
    expect(checkCertificate(document, certificate)).toMatchObject({ valid: true });
    if (document.components) expect(restsOn).toBeDefined();
  }
}

function agreesAfterEachStep([plants, batches], options, numRuns) {
  const steps = fc.array(
    fc.record({
      action: fc.constantFrom(...Array(7).fill("apply"), "undo", "redo", "whatIf", "whatIf", "interrupt"),
      batch: batches,
      settles: fc.constantFrom(true, true, false),
    }),
    { maxLength: 10, size: "max" },
  );
  const law = fc.property(plants, steps, (plant, chosen) => {
    const verifier = new Verifier(plant, options);
    expectRight(verifier);
    for (const { action, batch, settles } of chosen) {
      ACTIONS[action](verifier, resolvePlantBatch(batch, verifier.document()));
      if (action !== "interrupt" && settles) expectRight(verifier);
    }
  });
  fc.assert(law, runs(numRuns));
}

const dense = (kinds, most) => [plantOf(kinds, most), plantBatchOf(kinds, most)];

describe("after every kind of edit, a plant's verdicts agree with the definition and are certified", () => {
  test.each(KINDS)("%s", (kind) => agreesAfterEachStep(dense([kind], kind.endsWith("step") ? 2 : 3), {}, 15));
  test.each(["focus", "focus-diagrams", "diagrams"])("the method %s alone", (method) =>
    agreesAfterEachStep(dense(PAIR_KINDS), { methods: [method] }, 15),
  );
  test("with shortest witnesses", () => agreesAfterEachStep(dense(KINDS, 2), { shortestWitness: true }, 15));

  test.each(KINDS)("%s, with starts that are tied", (kind) =>
    agreesAfterEachStep(dense([kind, TIED], kind.endsWith("step") ? 2 : 3), {}, 15),
  );
  test.each(["focus", "diagrams"])("the method %s alone, with starts that are tied", (method) =>
    agreesAfterEachStep(dense([...PAIR_KINDS, TIED]), { methods: [method] }, 25),
  );

  const STATE_KINDS = ["current-state", "initial-state", "initial-final"];
  test("with several focuses in a larger plant", () =>
    agreesAfterEachStep([sparsePlantOf(STATE_KINDS, 16), sparseBatchOf()], {}, 8));
  test.each([[["focus"]], [["focus-diagrams"]], [undefined]])(
    "with tied starts and several focuses, by %j",
    (methods) => agreesAfterEachStep([loosePlantOf(), looseBatchOf()], { methods }, 25),
  );
  test("and with a step notion", () =>
    agreesAfterEachStep([sparsePlantOf(["k-step"], 0), sparseBatchOf()], {}, 3));
  test.each(["focus", "focus-diagrams", "diagrams"])(
    "with %s interrupted, deferred and collected",
    (method) => {
      const usual = { ...THRESHOLDS };
      onTestFinished(() => void Object.assign(THRESHOLDS, usual));
      Object.assign(THRESHOLDS, {
        turnSteps: 50,
        overdraftSteps: 10,
        callDepth: 3,
        garbageBytes: -1e6,
        firstTrialStates: 2,
      });
      agreesAfterEachStep([sparsePlantOf(STATE_KINDS, 0), sparseBatchOf()], { methods: [method] }, 5);
    },
  );
});

test("diagrams alone decide the default variant of the step notions", () => {
  const law = fc.property(plantOf(["k-step", "infinite-step"], 2), (plant) => {
    delete plant.properties[0].variant;
    expectRight(new Verifier(plant, { methods: ["diagrams"] }));
  });
  fc.assert(law, runs(50));
});

test("a pair may start where its components get to only while the others do not block them", () => {
  const plant = {
    components: [
      { name: "lock", states: ["shut"], events: ["go"], initial: ["shut"] },
      {
        name: "robot",
        transitions: [
          ["out", "go", "in"],
          ["in", "wave", "in"],
        ],
        initial: ["out"],
      },
    ],
    starts: { from: [{}], reachableIn: ["lock", "robot"] },
    properties: [{ name: "p", kind: "initial-final", secret: [["robot=in", {}]], reachableIn: ["robot"] }],
  };
  expect(new Verifier(plant).settle()[0].witness.observation).toEqual(["wave"]);
});

test("no certificate outlives a change of starts that makes the plant leak", () => {
  let refused = 0;
  const law = fc.property(
    loosePlantOf(),
    fc.array(loosePlantOf(), { minLength: 6, maxLength: 6 }),
    (plant, others) => {
      const [property] = plant.properties;
      const startingAs = ({ starts, properties: [{ reachableIn }] }) => ({
        ...plant,
        starts,
        properties: [property.kind === "initial-final" ? { ...property, reachableIn } : property],
      });
      const variants = [plant, ...others, { properties: [{}] }].map(startingAs);
      const leaky = variants.filter(
        (one) => oracle(spelledOut(one), spelledOut(one).properties[0]).status === "leaky",
      );
      for (const one of variants.filter((other) => !leaky.includes(other))) {
        const certificate = new Verifier(one).certificate();
        for (const other of leaky) expect(checkCertificate(other, certificate).valid).toBe(false);
        refused += leaky.length;
      }
    },
  );
  fc.assert(law, runs(40));
  expect(refused).toBeGreaterThan(40);
});

describe("a focus proves nothing once its starts are tied to the rest", () => {
  const lamp = (name, event, initial = ["off"]) => ({
    name,
    transitions: [
      ["off", event, "on"],
      ["on", event, "off"],
      ["on", `${name} glows`, "on"],
    ],
    initial,
  });
  const inOn = [{ kind: "current-state", secret: ["A=on"] }];
  const route = (reachableIn) => [{ kind: "initial-final", secret: [["A=off", "A=on"]], reachableIn }];
  const moving = (...reachableIn) => ({ starts: { from: [{}], reachableIn }, properties: inOn });
  test.each([
    [
      "by a list",
      [lamp("A", "a", ["off", "on"]), lamp("B", "b", ["off", "on"])],
      { properties: inOn },
      { starts: { from: ["on|on", "off|off"] }, properties: inOn },
    ],
    ["by a shared event", [lamp("A", "a"), lamp("B", "a")], moving("A"), moving("A", "B")],
    [
      "by omitted pairs",
      [lamp("A", "u"), lamp("B", "b")],
      { properties: route(["A"]) },
      { properties: route(["A", "B"]) },
    ],
  ])("%s", (_, components, apart, tied) => {
    const plant = { components, events: ["u"], unobservable: ["u", "A glows"] };
    const certificate = new Verifier({ ...plant, ...apart }).certificate();
    expect(certificate.restsOn).toEqual(["A"]);
    const [{ witness }] = new Verifier({ ...plant, ...tied }, { shortestWitness: true }).settle();
    expect(witness.observation).toEqual(["B glows"]);
    const reason = expect.stringContaining("starts are tied");
    expect(checkCertificate({ ...plant, ...tied }, certificate)).toEqual({ valid: false, reason });
  });
});

test.each([
  ["its own", PAIR_KINDS],
  ["tied", [...PAIR_KINDS, TIED]],
])("no certificate is accepted for an edited plant that leaks, with %s starts", (_, kinds) => {
  const methods = fc.constantFrom(["focus"], ["focus-diagrams"], ["diagrams"]);
  let refused = 0;
  const law = fc.property(
    plantOf(kinds),
    methods,
    fc.array(plantBatchOf(kinds), { minLength: 6, maxLength: 8 }),
    (plant, methods, batches) => {
      const verifier = new Verifier(plant, { methods });
      if (verifier.settle()[0].status !== "opaque") return;
      const certificate = verifier.certificate();
      for (const batch of batches) {
        ACTIONS.apply(verifier, resolvePlantBatch(batch, verifier.document()));
        const flat = spelledOut(verifier.document());
        if (oracle(flat, flat.properties[0]).status === "opaque") continue;
        expect(checkCertificate(verifier.model, certificate).valid).toBe(false);
        refused++;
      }
    },
  );
  fc.assert(law, runs(80));
  expect(refused).toBeGreaterThan(10);
});
