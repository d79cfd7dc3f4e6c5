import { expect, it } from "vitest";
import { explosive } from "../support/families.ts";
import { eventually, record, testClient, testServer } from "./support/harness.ts";

const TINY = {
  transitions: [["hall", "key", "vault"]],
  initial: ["hall"],
  properties: [{ kind: "current-state", secret: ["vault"] }],
};
const HIDE = [{ op: "setObservable", event: "key", observable: false }];
const FOR_EVER = 3_600_000;

/** Every two switches can swap or flip unseen, in ways that no order of the levels keeps small. */
function tangle(count) {
  const pairs = Array.from({ length: 4 * count }, (_, at) => [
    at % count,
    (at * at * 7 + 3 * at + 1) % count,
    (at * 13 + 5) % count,
  ]);
  const components = Array.from({ length: count }, (_, own) => ({
    name: `switch${own}`,
    initial: [0],
    states: [0, 1],
    transitions: pairs.slice(0, count >> 1).flatMap((parties, at) =>
      [...parties, ...pairs[count + at]].includes(own)
        ? [
            [0, `flip${at}`, 1],
            [1, `flip${at}`, 0],
          ]
        : [],
    ),
  }));
  return {
    components,
    unobservable: [
      ...new Set(components.flatMap(({ transitions }) => transitions.map(([, event]) => event))),
    ],
  };
}

it("gives verdicts while a run is worked out in the same thread, and stops that run when it is aborted", async () => {
  const server = await testServer({ limits: { budgetMs: FOR_EVER } });
  const client = testClient(server.url);
  await Promise.all([client.load("tangle", tangle(240)), client.load("tiny", TINY)]);
  const stop = new AbortController();
  const steps = record(client.track("tangle", { signal: stop.signal }).steps$);
  await client.edit("tiny", HIDE);
  expect((await client.check("tiny")).verdicts).toMatchObject([{ status: "opaque" }]);
  expect([steps.length, steps.error]).toEqual([0, undefined]);
  stop.abort();
  expect(steps.completed).toBe(true);
});

it.each([
  [{ budgetMs: 50 }, /out of time; raise budgetMs/],
  [{ budgetMs: FOR_EVER, budgetMb: 2 }, /out of memory; raise budgetMb/],
])("ends a run that passes %j, and says so", async (limits, message) => {
  const client = testClient((await testServer({ limits })).url);
  await client.load("tangle", tangle(240));
  const steps = record(client.track("tangle").steps$);
  await eventually(() =>
    expect(steps.error).toMatchObject({ code: "limit", message: expect.stringMatching(message) }),
  );
});

it("answers a quick query among long ones, which end when they are cancelled or their client leaves", async () => {
  const server = await testServer({ limits: { budgetMs: FOR_EVER, budgetMb: 4096, maxQueries: 3 } });
  const [client, leaving] = [testClient(server.url), testClient(server.url)];
  await Promise.all([client.load("tiny", TINY), client.load("hard", explosive(40))]);
  const stop = new AbortController();
  const begun = new Set();
  const long = (by, at, signal) =>
    by
      .enforce("hard", { by: "hiding", timeMs: FOR_EVER, signal, onProgress: () => begun.add(at) })
      .catch((error) => error);
  const endings = [
    long(client, 0, stop.signal),
    long(client, 1, stop.signal),
    long(leaving, 2),
    long(leaving, 3),
  ];
  await eventually(() => expect(begun.size).toBe(4));
  expect((await client.whatIf("tiny", HIDE)).verdicts).toMatchObject([{ status: "opaque" }]);

  stop.abort();
  leaving.close();
  expect(await Promise.all(endings)).toMatchObject([
    { name: "AbortError" },
    { name: "AbortError" },
    { code: "closed" },
    { code: "closed" },
  ]);
  await expect(client.whatIf("tiny", HIDE, { signal: stop.signal })).rejects.toMatchObject({
    name: "AbortError",
  });
  // Five fit only once those four have gone.
  await eventually(() => Promise.all(Array.from({ length: 5 }, () => client.whatIf("tiny", HIDE))));
});
