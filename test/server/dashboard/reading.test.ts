import fc from "fast-check";
import { expect, test } from "vitest";
import { readFiles } from "../../../server/dashboard/files/import.ts";
import { recall } from "../../../server/dashboard/leak/estimates.ts";
import { reasonOf } from "../../../server/dashboard/model/edit-queue.ts";
import { newProperty } from "../../../server/dashboard/model/property-edits.ts";
import { changesOf } from "../../../server/dashboard/timeline/changes.ts";
import { turnsOf } from "../../../server/dashboard/timeline/turns.ts";
import { ModelError, RunTracker, Verifier } from "../../../src/index.ts";
import { createModel, transact } from "../../../src/model/index.ts";
import { refusalOf } from "../../../src/protocol/index.ts";
import { documentOf, runs } from "../../support/arbitraries.ts";

test("the page's estimates and hindsight agree with the tracker at each step of a leak", () => {
  const law = fc.property(documentOf(["initial-state"]), (document) => {
    const verifier = new Verifier(document);
    const { model } = verifier;
    const observation = verifier.settle()[0].witness?.observation;
    fc.pre(observation?.length > 0);
    const tracker = new RunTracker(model);
    observation.forEach((event, at) => {
      const [{ property, estimate, origins }] = tracker.step(event).properties;
      const recalled = recall({ property, observation: observation.slice(0, at + 1), moment: 0 }, model);
      expect([recalled.now.estimate, recalled.past.estimate]).toEqual([estimate, origins]);
    });
  });
  fc.assert(law, runs(50));
});

test.each([
  ["one automaton", (automaton) => automaton],
  ["a plant", (automaton) => ({ components: [{ name: "door", ...automaton }] })],
])("an observation that %s cannot show leaves the page an empty estimate", (_, documentOf) => {
  const model = createModel(documentOf({ transitions: [["shut", "open", "ajar"]], initial: ["shut"] }));
  const { now, past } = recall({ property: undefined, observation: ["open", "open"], moment: 0 }, model);
  expect([now.size, now.estimate, past]).toEqual([0, [], undefined]);
});

test("a refused edit is told without its place in the page's own batch, whoever refused it", () => {
  const inBatch = new ModelError(["edits", 0, "property", "a: b"], "unknown state");
  expect([inBatch, refusalOf(inBatch, "bad-edit")].map(reasonOf)).toEqual(["unknown state", "unknown state"]);
  expect(reasonOf(new ModelError(["maxNodes"], "too many"))).toBe("maxNodes: too many");
  expect(reasonOf(new Error("edit: a file's name"))).toBe("edit: a file's name");
});

test("the timeline blames one edit only when the revision before it was decided", () => {
  const statuses = ["opaque", "leaky", "leaky", "opaque", undefined, "unknown", "leaky"];
  const entries = statuses.map((status, at) => ({
    revision: at + 1,
    edits: [],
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

const hide = { op: "setObservable", event: "a", observable: false };
const weaken = { op: "setProperty", property: { name: "p" } };
test.each([
  ["Mended p", { edits: [hide] }],
  ["Mended p", { edits: [hide, { op: "setProperty", property: { name: "other" } }] }],
  ["Ended the leak of p by changing the property", { edits: [weaken] }],
  ["Ended the leak of p by removing behaviour", { edits: [{ op: "setInitial", initial: false }] }],
  ["Ended the leak of p by removing behaviour", { edits: [{ op: "removeTransition" }] }, { edits: [hide] }],
  ["Ended the leak of p", { edits: [{ op: "addComponent" }] }],
  ["Ended the leak of p", { edits: [hide], editCount: 50 }],
  ["Ended the leak of p", { edits: [], loaded: true }],
  ["", { edits: [{ op: "removeProperty", name: "p" }] }, { edits: [weaken] }],
])("the timeline calls only a repair mended: %s, case %#", (expected, ...changes) => {
  const entries = [{ edits: [] }, ...changes].map((change, revision) => ({
    revision,
    editCount: change.edits.length,
    verdicts: [],
    ...change,
  }));
  entries[0].verdicts = [{ property: "p", status: "leaky" }];
  entries.at(-1).verdicts = [{ property: "p", status: "opaque" }];
  expect(
    [...turnsOf(entries).values()]
      .flat()
      .flatMap(({ words }) => words)
      .join(""),
  ).toBe(expected);
});

test.each([
  ["a.csv", "from,event,to\nx,go,y\n", /starts in "x"; the States tab/],
  ["a.aut", 'des (0, 1, 2)\n(0, "i", 1)\n', /CADP; the Events tab/],
  ["a.dot", "digraph { x -> y [label=go, style=dashed] }", /observable; the Events tab/],
  ["a.dot", "digraph { x -> y [label=tau] }", /observable event; the Events tab/],
  ["a.dot", 'digraph { x -> y [label="a, b"] }', /“veilwatch convert --split-labels” reads/],
  ["a.dot", Buffer.from('digraph { x -> y [label="\xe9"] }', "latin1"), /save the file as UTF-8/],
  ["a.txt", "?", /the page reads json/],
])("what the page says of %s advises no flag that it lacks, case %#", async (name, content, expected) => {
  const said = await readFiles([new File([content], name)]).then(
    ({ warnings }) => warnings.join("\n"),
    String,
  );
  expect(said).toMatch(expected);
  expect(said).not.toMatch(/(?<!convert) --/);
});

test("the timeline says what a revision did to a property, and leaves out moves", () => {
  const model = createModel({ transitions: [["a", "go", "b"]], initial: ["a"] });
  const seen = new Map([[0, model]]);
  const batches = [
    newProperty(model, ["b"]).edits,
    { op: "setPosition", state: "a", position: [1, 2] },
    { op: "addSecret", name: "privacy", item: "a" },
    { op: "removeSecret", name: "privacy", item: "b" },
    { op: "setProperty", property: { name: "privacy", kind: "k-step", k: 2, secret: ["a"] } },
    { op: "removeState", state: "b" },
  ];
  const entries = [{ revision: 0, edits: [], editCount: 1, loaded: true }];
  for (const batch of batches) {
    const { after, edits } = transact([...seen.values()].at(-1), batch);
    seen.set(entries.length, after);
    entries.push({ revision: entries.length, edits, editCount: edits.length });
  }
  const told = (models) => [...changesOf(entries, models).values()].map((words) => words.join(""));
  const later = [
    "Make a secret in privacy",
    "Take b out of the secret of privacy",
    "Change privacy to 2-step opacity",
    "Remove state b",
  ];
  expect(told(seen)).toEqual(["Load a model", "Make b secret in the new property privacy", ...later]);
  expect(told(new Map())).toEqual(["Load a model", "Set the secret of privacy to b", ...later]);
});
