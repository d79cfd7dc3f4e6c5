import {
  concat,
  filter,
  firstValueFrom,
  lastValueFrom,
  NEVER,
  of,
  Subject,
  tap,
  throwError,
  toArray,
} from "rxjs";
import { expect, test, vi } from "vitest";
import { Verifier, verifyOpacity } from "../../src/index.ts";
import { explosive } from "../support/families.ts";

const PLANT = {
  transitions: [
    ["0", "a", "1"],
    ["0", "a", "2"],
  ],
  initial: ["0"],
  properties: [{ name: "where", kind: "current-state", secret: ["1"] }],
};
const DROP = { op: "removeTransition", from: "0", event: "a", to: "2" };
const RESTORE = { ...DROP, op: "addTransition" };
const IDLE = { op: "addState", state: "idle" };

const brief = ({ type, revision, status }) => `${revision} ${status ?? type}`;
const isFinal = ({ status }) => status !== "checking";
const collect = (events) => lastValueFrom(events.pipe(filter(isFinal), toArray()));
const nextTask = () => new Promise((resolve) => setImmediate(resolve));

test("each revision gets its verdict, a bad edit is a value, and the stream completes after the last", async () => {
  const events = await collect(of(DROP, { op: "fly" }, [RESTORE]).pipe(verifyOpacity(PLANT)));
  expect(events.map(brief)).toEqual(["0 opaque", "1 leaky", "1 rejected", "2 opaque"]);
  expect(events[2]).toMatchObject({ edits: { op: "fly" }, message: expect.stringContaining("edit.op") });
});

test("a bad document, or an error of the source after its edits, ends the stream with that error", async () => {
  await expect(collect(of().pipe(verifyOpacity({ initial: ["x"] })))).rejects.toThrow('unknown state "x"');
  const seen = [];
  const source = concat(
    of(DROP),
    throwError(() => new Error("lost")),
  );
  await expect(
    collect(
      source.pipe(
        verifyOpacity(PLANT),
        tap((event) => seen.push(brief(event))),
      ),
    ),
  ).rejects.toThrow("lost");
  expect(seen).toEqual(["0 opaque", "1 leaky"]);
});

test("a subscriber may edit from its callback", async () => {
  const edits = new Subject();
  const react = ({ revision, status }) =>
    revision === 4 ? edits.complete() : edits.next(status === "leaky" ? RESTORE : DROP);
  const events = await collect(edits.pipe(verifyOpacity(PLANT), filter(isFinal), tap(react)));
  expect(events.map(brief)).toEqual(["0 opaque", "1 leaky", "2 opaque", "3 leaky", "4 opaque"]);
});

test("a long search reports progress, and a newer revision takes over with the work done so far", async () => {
  const edits = new Subject();
  const reports = [];
  const next = await firstValueFrom(
    edits.pipe(
      verifyOpacity(explosive(40)),
      tap((event) => event.revision === 0 && reports.push(event) === 2 && edits.next(IDLE)),
      filter(({ revision }) => revision === 1),
    ),
  );
  expect([...reports, next].map(brief)).toEqual(["0 checking", "0 checking", "1 checking"]);
  expect(reports[1].stats.obligations).toBeGreaterThan(reports[0].stats.obligations);
  expect(next.stats.nodesReused).toBe(reports[1].stats.nodes);
});

test("with everyRevision nothing takes over, and a budget ends each search", async () => {
  const events = await collect(
    of(IDLE, IDLE).pipe(verifyOpacity(explosive(40), { everyRevision: true, budget: { timeMs: 20 } })),
  );
  expect(events.map(brief)).toEqual(["0 unknown", "1 unknown", "2 unknown"]);
});

test("the event loop turns between slices, and unsubscribing stops the work", async () => {
  const verifier = new Verifier(explosive(40));
  const advance = vi.spyOn(verifier, "advance");
  const subscription = NEVER.pipe(verifyOpacity(verifier)).subscribe();
  for (let turn = 0; turn < 3; turn++) await nextTask();
  subscription.unsubscribe();
  const slices = advance.mock.calls.length;
  for (let turn = 0; turn < 3; turn++) await nextTask();
  expect(slices).toBeGreaterThanOrEqual(3);
  expect(advance).toHaveBeenCalledTimes(slices);
});

test("each subscription starts from the document", async () => {
  const events = of(DROP).pipe(verifyOpacity(PLANT));
  await collect(events);
  expect((await collect(events)).map(brief)).toEqual(["0 opaque", "1 leaky"]);
});
