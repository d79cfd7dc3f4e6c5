import fc from "fast-check";
import { expect, test } from "vitest";
import { estimatesAlong, hindsight } from "../../../server/dashboard/leak/estimates.ts";
import { turnsOf } from "../../../server/dashboard/timeline/turns.ts";
import { RunTracker, Verifier } from "../../../src/index.ts";
import { stateName } from "../../../src/model/index.ts";
import { documentOf, runs } from "../../support/arbitraries.ts";

function finish(work) {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

test("the page's estimates and hindsight agree with the tracker at each step of a leak", () => {
  const law = fc.property(documentOf(["initial-state"]), (document) => {
    const verifier = new Verifier(document);
    const { model } = verifier;
    const observation = verifier.settle()[0].witness?.observation;
    fc.pre(observation?.length > 0);
    const names = (ids) => ids.map((id) => stateName(model, id));
    const estimates = finish(estimatesAlong(model, model.properties[0], observation));
    const tracker = new RunTracker(model);
    observation.forEach((event, at) => {
      const [{ estimate, origins }] = tracker.step(event).properties;
      const past = names(finish(hindsight(model, observation, estimates, 0, at + 1)));
      expect(names(estimates[at + 1])).toEqual(estimate);
      expect(past.filter((state) => document.initial.includes(state))).toEqual(origins);
    });
  });
  fc.assert(law, runs(50));
});

test("the timeline blames one edit only when the revision before it was decided", () => {
  const statuses = ["opaque", "leaky", "leaky", "opaque", undefined, "unknown", "leaky"];
  const entries = statuses.map((status, at) => ({
    revision: at + 1,
    verdicts: status ? [{ property: "p", status }] : [],
  }));
  const turns = [...turnsOf(entries)].flatMap(([{ revision }, own]) =>
    own.map(({ broke, since }) => [revision, broke, since]),
  );
  expect(turns).toEqual([
    [2, true, 2],
    [4, false, 4],
    [7, true, 5],
  ]);
});
