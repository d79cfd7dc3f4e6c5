import { expect } from "vitest";
import { applyEdits, createModel, toDocument } from "../../../src/model/index.ts";

/** Every write adds one state of its own. The padding fills logs and sockets quickly. */
export const stateOf = (writer, serial) => `${writer} ${serial} ${".".repeat(200)}`;

/**
 * Checks what clients saw against the model as it ended.
 * `writers` holds each writer's acknowledgements in the order of its writes: `{state, revision}`.
 * `readers` holds each reader's frames.
 */
export function checkHistory({ writers, readers, final }) {
  const acknowledged = writers.flat().sort((one, other) => one.revision - other.revision);
  const stateAt = (revision) => acknowledged[revision - 2].state;
  const statesUpTo = (revision) =>
    acknowledged
      .slice(0, revision - 1)
      .map(({ state }) => state)
      .sort();

  // A write that was applied twice would have used up a revision that nobody was given.
  expect(
    acknowledged.map(({ revision }) => revision),
    "revisions",
  ).toEqual(acknowledged.map((_, at) => at + 2));
  expect(final.revision, "last revision").toBe(acknowledged.length + 1);
  expect([...final.document.states].sort(), "states kept").toEqual(statesUpTo(final.revision));
  for (const writes of writers) {
    const revisions = writes.map(({ revision }) => revision);
    expect(revisions, "a writer's order").toEqual(revisions.toSorted((one, other) => one - other));
  }

  for (const frames of readers) {
    let [revision, model] = [0, undefined];
    for (const frame of frames) {
      if (frame.type === "snapshot") {
        expect(frame.revision, "a snapshot goes forward").toBeGreaterThan(revision);
        expect([...frame.document.states].sort(), "a snapshot").toEqual(statesUpTo(frame.revision));
        model = createModel(frame.document);
      } else {
        const expected = [revision + 1, [{ op: "addState", state: stateAt(revision + 1) }]];
        expect([frame.revision, frame.edits], "a reader's next edit").toEqual(expected);
        model = applyEdits(model, frame.edits).after;
      }
      revision = frame.revision;
    }
    expect(toDocument(model).states.length, "a reader's end").toBe(final.document.states.length);
  }
}
