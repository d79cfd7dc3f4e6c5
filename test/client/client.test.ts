import { describe, expect, it } from "vitest";
import { toDocument } from "../../src/model/index.ts";
import { eventually, record, sharedServer, testClient, testServer } from "../server/support/harness.ts";
import { add, COVER, LEAK, SMALL } from "../server/support/plants.ts";
import { relayTo } from "../server/support/relay.ts";

const server = sharedServer({ limits: { keptRevisions: 5 } });
const final = (verdicts) =>
  verdicts
    .filter(({ status }) => status !== "checking")
    .map(({ revision, status }) => `${revision} ${status}`);

/** A model, a client with a line that can be cut, and another with a sound one. */
async function pair(model, options = {}) {
  const relay = await relayTo(server);
  const [client, direct] = [testClient(relay.url, options), testClient(server.url)];
  await client.load(model, SMALL);
  const offline = async (meanwhile) => {
    relay.open = false;
    relay.cut();
    await eventually(() => expect(client.state.status).toBe("reconnecting"));
    await meanwhile();
    relay.open = true;
    await client.get(model);
  };
  return { relay, client, direct, offline };
}

it("keeps the order of requests made before it is connected, as they were when made", async () => {
  const client = testClient(server.url);
  const edit = { ...LEAK };
  const answers = Promise.all([
    client.load("early", SMALL),
    client.edit("early", edit),
    client.check("early"),
  ]);
  edit.to = "2";
  expect(await answers).toMatchObject([
    { revision: 1 },
    { revision: 2 },
    { verdicts: [{ status: "leaky" }] },
  ]);
  await expect(client.undo("early", { expectedRevision: 1 })).rejects.toMatchObject({
    code: "conflict",
    details: { revision: 2 },
  });
  await expect(client.edit("early", add("\ud800", "a", "1"))).rejects.toThrow("not well-formed Unicode");
});

it("serves several subscriptions to one model, each until it ends", async () => {
  const client = testClient(server.url);
  await client.load("shared", SMALL);
  const [brief, long] = [record(client.verdicts("shared")), record(client.verdicts("shared"))];
  const missing = record(client.verdicts("missing"));
  await client.check("shared");
  brief.stop();
  await client.edit("shared", LEAK);
  await client.check("shared");
  await client.delete("shared");
  await eventually(() => expect(long.error?.code).toBe("deleted"));
  expect([final(brief), final(long)]).toEqual([["1 opaque"], ["1 opaque", "2 leaky"]]);
  expect(missing.error.code).toBe("unknown-model");
});

it("lists the models as they come, change and go", async () => {
  const client = testClient(server.url);
  const lists = record(client.models());
  const listed = () => lists.at(-1).find(({ name }) => name === "listed");
  await client.load("listed", SMALL);
  await client.edit("listed", LEAK);
  await eventually(() =>
    expect(listed()).toMatchObject({ revision: 2, canUndo: true, verdicts: [{ status: "leaky" }] }),
  );
  await client.delete("listed");
  await eventually(() => expect(listed()).toBeUndefined());
});

describe("across a lost connection", () => {
  it("changes whose answers were lost are applied once", async () => {
    const { relay, client, direct } = await pair("once");
    relay.stall();
    const answers = Promise.all([client.edit("once", LEAK), client.edit("once", COVER), client.undo("once")]);
    await eventually(async () => expect((await direct.get("once")).revision).toBe(4));
    relay.cut();
    expect(await answers).toEqual([{ revision: 2 }, { revision: 3 }, { revision: 4 }]);
    expect((await direct.get("once")).revision).toBe(4);
  });

  it("a silent line is noticed", async () => {
    const { relay, client } = await pair("silent", { heartbeatMs: 50 });
    const states = record(client.state$);
    relay.stall();
    expect(await client.edit("silent", LEAK)).toEqual({ revision: 2 });
    expect(states).toContainEqual(expect.objectContaining({ reason: "the server stopped answering" }));
  });

  it("edits resume by replay, or by a snapshot, and no verdict repeats", async () => {
    const { client, direct, offline } = await pair("resumed");
    const frames = record(client.subscribe("resumed", { edits: true }));
    const grow = (count) => Promise.all(Array.from({ length: count }, () => direct.edit("resumed", [])));
    await client.check("resumed");
    await offline(() => undefined);
    expect(final(frames.filter(({ type }) => type === "verdict"))).toEqual(["1 opaque"]);
    await offline(() => grow(2));
    await offline(() => grow(6));
    const outline = frames
      .filter(({ type }) => type !== "verdict")
      .map(({ type, revision }) => `${type} ${revision}`);
    expect(outline).toEqual(["snapshot 1", "edits 2", "edits 3", "snapshot 9"]);
  });

  it("a live copy is marked as not live until it has caught up, even with another model of its name", async () => {
    const { client, direct, offline } = await pair("watched");
    const views = record(client.watch("watched"));
    await client.check("watched");
    await offline(async () => {
      expect(views.at(-1)).toMatchObject({ live: false, revision: 1 });
      views.length = 0;
      await Promise.all([direct.edit("watched", COVER), direct.edit("watched", add("0", "c", "1"))]);
    });
    await client.check("watched");
    expect(views.every(({ live, revision }) => live === (revision === 3))).toBe(true);
    expect(final(views.at(-1).verdicts)).toEqual(["3 leaky"]);
    await offline(async () => {
      await direct.delete("watched");
      await Promise.all([
        direct.load("watched", { states: ["new"] }),
        direct.edit("watched", []),
        direct.edit("watched", []),
      ]);
    });
    expect(views.at(-1)).toMatchObject({ live: true, revision: 3, verdicts: [] });
    expect(toDocument(views.at(-1).model).states).toEqual(["new"]);
  });

  it("a tracked run goes on, as it does across edits and impossible events", async () => {
    const { client, direct, offline } = await pair("tracked");
    const run = client.track("tracked");
    const steps = record(run.steps$);
    await expect(run.step("z")).rejects.toMatchObject({ code: "impossible-event" });
    expect(await run.step("a")).toMatchObject({ estimate: ["1", "2"], exposed: false, exposing: [] });
    await direct.edit("tracked", add("1", "c", "1"));
    await eventually(() => expect(steps.at(-1)).toMatchObject({ revision: 2, length: 1, exposing: ["c"] }));
    await offline(() => undefined);
    expect(await run.step("c")).toMatchObject({ length: 2, estimate: ["1"], exposed: true });
    await direct.delete("tracked");
    await eventually(() => expect(steps.error?.code).toBe("deleted"));
    await expect(run.step("c")).rejects.toMatchObject({ code: "deleted" });
  });

  it("the waits between attempts grow to their limit", async () => {
    const { client, offline } = await pair("patient", { firstRetryMs: 4, maxRetryMs: 32 });
    const states = record(client.state$);
    await offline(() => eventually(() => expect(client.state.attempt).toBeGreaterThan(5)));
    for (const { attempt, retryInMs } of states.filter(({ status }) => status === "reconnecting")) {
      const most = Math.min(32, 2 * 2 ** attempt);
      expect(retryInMs >= most / 2 && retryInMs <= most).toBe(true);
    }
  });
});

it("gives up on a server that was never there, and ends everything when closed", async () => {
  const gone = await testServer();
  await gone.close();
  const unreachable = testClient(gone.url, { connectTimeoutMs: 100 }).list();
  await expect(unreachable).rejects.toMatchObject({
    code: "unreachable",
    message: expect.stringContaining(gone.url),
  });
  await expect(testClient("no address").list()).rejects.toMatchObject({ code: "unreachable" });

  const client = testClient(server.url);
  const [views, pending] = [record(client.watch("never")), client.list()];
  client.close();
  await expect(pending).rejects.toMatchObject({ code: "closed" });
  expect(views.completed).toBe(true);
});
