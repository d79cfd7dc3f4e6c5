import fc from "fast-check";
import { expect, test } from "vitest";
import { exportCertificate } from "../../src/certificates/export.ts";
import { checkCertificate, Verifier } from "../../src/index.ts";
import { expectAgreement, expectInvariants, unlessRejected } from "../support/agreement.ts";
import { batchOf, documentOf, resolveBatch, runs } from "../support/arbitraries.ts";
import { oracle } from "../support/oracle.ts";

const withK = (document, k) => ({ ...document, properties: [{ ...document.properties[0], k }] });
const setK = (verifier, k) =>
  verifier.apply({ op: "setProperty", property: { ...verifier.model.properties[0], k } });

/** The secret branch looks like the other for `length` events after the secret, and then gives itself away. */
function branches(length, k) {
  const chain = (prefix) =>
    [...Array(length).keys()].map((at) => [`${prefix}${at}`, "a", `${prefix}${at + 1}`]);
  return {
    transitions: [...chain("s"), ...chain("d"), [`s${length}`, "b", "end"]],
    initial: ["s0", "d0"],
    properties: [{ name: "p", kind: "k-step", k, secret: ["s0"] }],
  };
}

test("as k goes up and down between edits, verdicts agree with the definition and proofs by depth are valid", () => {
  const k = fc.nat(4);
  const steps = fc.array(fc.oneof(k, batchOf(["k-step"])), { maxLength: 10, size: "max" });
  const options = fc.constantFrom({}, { shortestWitness: true }, { algorithm: "observer" });
  let rejected = 0;
  const law = fc.property(documentOf(["k-step"]), k, steps, options, (start, firstK, edits, chosen) => {
    const verifier = new Verifier(withK(start, firstK), chosen);
    for (const edit of [[], ...edits]) {
      if (typeof edit === "number") setK(verifier, edit);
      else unlessRejected(() => verifier.apply(resolveBatch(edit, verifier.document())));
      const [document, verdicts] = [verifier.document(), verifier.settle()];
      expectAgreement(document, verdicts);
      expectInvariants(verifier);
      if (verdicts[0].status !== "opaque") continue;
      const proof = verifier.checks.list[0].live.solver.evidence(2 ** 29);
      const certificate = exportCertificate(verifier.model, verdicts[0].property, proof);
      expect(checkCertificate(document, certificate)).toMatchObject({ valid: true });
      const further = withK(document, 4);
      if (oracle(further, further.properties[0]).status === "opaque") continue;
      expect(checkCertificate(further, certificate).valid).toBe(false);
      rejected++;
    }
  });
  fc.assert(law, runs(120));
  expect(rejected).toBeGreaterThan(3);
});

test("a leak counts exactly when it lies within k events", () => {
  const statusAt = (k) => new Verifier(branches(900, k)).settle()[0].status;
  expect([900, 901].map(statusAt)).toEqual(["opaque", "leaky"]);
});

test("a large k costs what the model's own depth costs", () => {
  const cost = (k) => {
    const document = branches(4, k);
    const verifier = new Verifier({ ...document, transitions: document.transitions.slice(0, -1) });
    return [verifier.settle()[0].stats.obligations, verifier.checks.bytes];
  };
  expect(cost(1000)).toEqual(cost(5));
});

test("changing k keeps the proof, and searches only the steps that are new", () => {
  const verifier = new Verifier(branches(200, 100), { algorithm: "inclusion" });
  verifier.settle();
  const after = (k) => {
    setK(verifier, k);
    const [{ status, stats }] = verifier.settle();
    return { status, ...stats };
  };
  expect(after(10)).toMatchObject({ status: "opaque", obligations: 0, freshSearches: 0 });
  expect(after(110)).toMatchObject({ status: "opaque", nodesCreated: 10, freshSearches: 0 });
  expect(after(201)).toMatchObject({ status: "leaky", nodesCreated: 90, freshSearches: 0 });
  expect(after(200)).toMatchObject({ status: "opaque", nodesCreated: 0, freshSearches: 0 });
});

test("a large k has a packed certificate, which holds for that k and no further than the model allows", () => {
  const certificate = new Verifier(branches(300, 300)).certificate();
  expect(certificate).toMatchObject({ horizon: true, nodes: [] });
  expect(checkCertificate(branches(300, 300), certificate).valid).toBe(true);
  expect(checkCertificate(branches(300, 301), certificate).valid).toBe(false);
});
