import fc from "fast-check";
import { expect, test } from "vitest";
import { StrongComponents } from "../../src/engine/core/arcs.ts";
import { Graph } from "../../src/engine/graph.ts";
import { checkCertificate, Verifier } from "../../src/index.ts";
import { createModel, toDocument, transact } from "../../src/model/index.ts";
import { PLAIN, SILENT } from "../../src/question/index.ts";
import { Checks } from "../../src/verifier/checks.ts";
import { finish } from "../../src/work/index.ts";
import { expectAgreement, expectInvariants, unlessRejected } from "../support/agreement.ts";
import { batchOf, documentOf, resolveBatch, runs } from "../support/arbitraries.ts";
import { plantDecoy } from "../support/families.ts";
import { decoys } from "./decoys.ts";

const BUDGET = 2 ** 29;

/** Checks that try each reduction at once, where a verifier would wait for a long search. */
function eager(document) {
  let model = createModel(document);
  const options = { algorithm: "auto", shortestWitness: false, webAssembly: true, reductionDelay: 0 };
  const checks = new Checks(model, options, 0);
  return {
    checks,
    document: () => toDocument(model),
    certificate: () => checks.list[0].certificate(BUDGET),
    apply(batch) {
      const { after, touchedStates } = transact(model, batch);
      model = after;
      checks.follow(after, touchedStates);
    },
    settle() {
      finish(checks.work(Number.POSITIVE_INFINITY, BUDGET));
      return checks.list.map((check) => check.verdict(0, true));
    },
  };
}

/** `settled` sees each decided solver before anything else has touched it. */
function agreesAfterEachEdit(document, steps, settled) {
  const subject = eager(document);
  for (const [batch, inspects] of [[[], false], ...steps]) {
    unlessRejected(() => subject.apply(resolveBatch(batch, subject.document())));
    const verdicts = subject.settle();
    settled(subject.checks.list[0].live.solver, verdicts[0]);
    expectAgreement(subject.document(), verdicts);
    if (!inspects) continue;
    if (verdicts[0].status === "opaque")
      expect(checkCertificate(subject.document(), subject.certificate())).toMatchObject({ valid: true });
    expectInvariants(subject);
  }
}

const stepsOf = (batch) => fc.array(fc.tuple(batch, fc.boolean()), { maxLength: 6, size: "max" });

test("strongly connected components are those of mutual reachability, in reverse topological order", () => {
  const law = fc.property(documentOf(), fc.constantFrom(SILENT, 99), (document, lastLabel) => {
    const { forward, vertices } = new Graph({ model: createModel(document), monitor: PLAIN });
    const reach = (root) => {
      const reached = new Set([root]);
      for (const vertex of reached) {
        for (let arc = forward.start[vertex]; arc < forward.end[vertex]; arc++)
          if (forward.labels[arc] <= lastLabel) reached.add(forward.targets[arc]);
      }
      return reached;
    };
    const { componentOf, members, first } = new StrongComponents(forward, vertices, lastLabel);
    for (let vertex = 0; vertex < 6; vertex++) {
      const own = componentOf[vertex];
      const mutual = [...reach(vertex)].filter((other) => reach(other).has(vertex));
      expect(new Set(members.subarray(first[own], first[own + 1]))).toEqual(new Set(mutual));
      expect(Math.max(...[...reach(vertex)].map((other) => componentOf[other]))).toBe(own);
    }
  });
  fc.assert(law, runs(100));
});

test("a search with silent cycles merged agrees with the definition, and its proof survives edits", () => {
  const cyclic = fc
    .tuple(documentOf(), fc.shuffledSubarray(["0", "1", "2", "3", "4"], { minLength: 4 }))
    .map(([document, cycle]) => ({
      ...document,
      transitions: [
        ...document.transitions,
        ...cycle.map((from, at) => [from, "u", cycle[(at + 1) % cycle.length]]),
      ],
      unobservable: ["u"],
    }));
  let condensed = 0;
  const law = fc.property(cyclic, stepsOf(batchOf()), (document, steps) =>
    agreesAfterEachEdit(document, steps, (solver) => {
      if (solver.condensed) condensed++;
    }),
  );
  fc.assert(law, runs(200));
  expect(condensed).toBeGreaterThan(40);
});

test("a simulation agrees with the definition, through edits that keep, break and mend it", () => {
  let simulated = 0;
  const count = (_, { stats }) => {
    if (stats.strategy === "simulation") simulated++;
  };
  const small = ["initial-final", "current-state", "initial-state"];
  const law = (document, batch) =>
    fc.property(document, stepsOf(batch), (start, steps) => agreesAfterEachEdit(start, steps, count));
  fc.assert(law(decoys.document, decoys.batch), runs(12));
  expect(simulated).toBeGreaterThan(20);
  fc.assert(law(documentOf(small), batchOf(small)), runs(100));
});

test("one map proves a plant against its copy, outlives a leak, and is saved", () => {
  const document = plantDecoy(4);
  const subject = eager(document);
  const NO_SEARCH = { status: "opaque", stats: { strategy: "simulation", obligations: 0 } };
  expect(subject.settle()[0]).toMatchObject(NO_SEARCH);
  const transition = { from: "s----", event: "alarm", to: "s----" };
  subject.apply({ op: "addTransition", ...transition });
  expect(subject.settle()[0].status).toBe("leaky");
  subject.apply({ op: "removeTransition", ...transition });
  expect(subject.settle()[0]).toMatchObject(NO_SEARCH);

  const restored = eager(subject.document());
  expect(restored.checks.restore(subject.checks.save())).toBe(true);
  expect(restored.checks.list[0].live.solver.simulation.image).toEqual(
    subject.checks.list[0].live.solver.simulation.image,
  );
  expect(restored.settle()[0]).toMatchObject(NO_SEARCH);
});

test("a simulation is rejected if it misses a state, a transition or a pair", () => {
  const properties = [{ name: "p", kind: "initial-final", secret: [["s", "t"]], nonsecret: [["d", "e"]] }];
  const transitions = [
    ["s", "a", "t"],
    ["d", "a", "e"],
    ["d", "a", "f"],
    ["d", "b", "g"],
  ];
  const document = { states: ["s", "t", "d", "e", "f", "g"], transitions, properties };
  const subject = eager(document);
  subject.settle();
  const certificate = subject.certificate();
  expect(certificate).toMatchObject({ simulation: [0, 2, 1, 3] });
  const reason = (simulation) => checkCertificate(document, { ...certificate, simulation }).reason;
  expect(reason([0, 2, 1, 3])).toBeUndefined();
  expect(reason([0, 2])).toContain('no image to "t"');
  expect(reason([0, 2, 1, 5])).toContain('no image of a transition from "s"');
  expect(reason([0, 2, 1, 4])).toContain("not nonsecret");
  expect(reason([0, 2, 1])).toContain("half a pair");
  expect(reason([0, 2, 1, 6])).toContain("state 6, which does not exist");
});

test("a long search turns to a simulation by itself", () => {
  const verifier = new Verifier(plantDecoy(7));
  expect(verifier.settle()[0]).toMatchObject({ status: "opaque", stats: { strategy: "simulation" } });
  expect(checkCertificate(verifier.model, verifier.certificate())).toMatchObject({ valid: true, nodes: 0 });
});
