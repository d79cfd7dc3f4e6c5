import { VirtualTimeScheduler } from "rxjs";
import { expect, test } from "vitest";
import { Verifier } from "../../src/index.ts";
import { inSlices } from "../../src/stream/slices.ts";
import { finish, Meter, OutOfBudget } from "../../src/work/index.ts";
import { explosive } from "../support/families.ts";

function* growing(log = []) {
  try {
    for (let bytes = 0; ; bytes += 2 ** 20) yield log.push(bytes) && bytes;
  } finally {
    log.push("ended");
  }
}

test("a task is stopped before it holds more than its budget, with what the meter holds", () => {
  const [meter, log] = [new Meter({ memoryMb: 3 }), []];
  expect(() => finish(meter.holding({ bytes: 2 ** 20 }, growing(log)), meter)).toThrow(OutOfBudget);
  expect(log).toEqual([0, 2 ** 20, 2 * 2 ** 20, 3 * 2 ** 20, "ended"]);
  expect(meter.bytes).toBe(0);
});

test("an attempt that runs out of time leaves the rest of the work its own", () => {
  const meter = new Meter({});
  function* work() {
    const stop = yield* meter.attempt(0, growing());
    yield;
    return stop.shortfall;
  }
  expect(finish(work(), meter)).toEqual({ reason: "time" });
});

test("a fault in an attempt is not taken for a want of room", () => {
  function* faulty() {
    yield;
    throw new TypeError("a fault");
  }
  expect(() => finish(new Meter().attempt(1000, faulty()))).toThrow(TypeError);
});

test("sliced tasks take turns, and one that is cancelled takes no further step", () => {
  const [scheduler, first, second] = [new VirtualTimeScheduler(), [], []];
  const slicing = (before) => ({ scheduler, before: (slices) => before(slices) && 0 });
  const cancelled = inSlices(
    growing(first),
    new Meter(),
    slicing(() => true),
  ).subscribe();
  const other = inSlices(
    growing(second),
    new Meter({ memoryMb: 4 }),
    slicing((slices) => slices !== 2 || !cancelled.unsubscribe()),
  );
  let failure = null;
  other.subscribe({ error: (error) => (failure = error) });
  scheduler.flush();
  expect([first.length, first.at(-1), second.length, failure.budget]).toEqual([4, "ended", 7, "memory"]);
});

test("a what-if that is given up half-way leaves the verifier as it was", () => {
  const verifier = new Verifier(explosive(14));
  const before = verifier.settle();
  const task = verifier.trying({ op: "load", model: explosive(40) }, {});
  expect(task.next().done).toBe(false);
  task.return();
  expect(verifier.settle()).toMatchObject(before.map(({ status }) => ({ status })));
});
