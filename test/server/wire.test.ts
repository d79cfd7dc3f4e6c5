import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { applyEdits, createModel, toDocument } from "../../src/model/index.ts";
import { batchOf, documentOf, resolveBatch, runs } from "../support/arbitraries.ts";
import { needsShared, sharedPath } from "../support/needs.ts";
import { oracle, witnessFault } from "../support/oracle.ts";
import { sharedServer } from "./support/harness.ts";
import { add, COVER, LEAK, SMALL, twins } from "./support/plants.ts";
import { wire } from "./support/wire.ts";

const server = sharedServer();

describe("a client that knows only edit, subscribe and get", () => {
  it("gets just the frames of the interface, in order, without waiting between requests", async () => {
    const client = await wire(server.url);
    void client.load("plain", SMALL);
    void client.ask({ type: "subscribe", model: "plain" });
    await client.verdictAt(1);
    void client.edit("plain", [LEAK]);
    await client.verdictAt(2);
    void client.edit("plain", COVER);
    void client.ask({ type: "get", model: "plain" });
    await client.verdictAt(3);

    expect(client.frames.filter(({ type }) => type !== "verdict")).toEqual([
      { type: "ack", id: 1, revision: 1 },
      { type: "ack", id: 2, revision: 1 },
      { type: "ack", id: 3, revision: 2 },
      { type: "ack", id: 4, revision: 3 },
      { type: "model", id: 5, revision: 3, document: expect.objectContaining({ events: ["a", "b"] }) },
    ]);
    expect(client.ofType("verdict").filter(({ status }) => status !== "checking")).toMatchObject([
      { model: "plain", property: "where", revision: 1, status: "opaque" },
      { revision: 2, status: "leaky", witness: { observation: ["b"], from: "0", to: "1" } },
      { revision: 3, status: "opaque" },
    ]);
  });

  it("gets the standing verdict on subscribing, and each verdict once if it subscribes twice", async () => {
    const [editor, client] = [await wire(server.url), await wire(server.url)];
    await editor.load("twice", SMALL);
    await editor.ask({ type: "check", model: "twice" });
    await client.ask({ type: "subscribe", model: "twice" });
    await client.ask({ type: "subscribe", model: "twice" });
    await editor.edit("twice", LEAK);
    await client.verdictAt(2);
    await client.ask({ type: "unsubscribe", model: "twice" });
    await editor.edit("twice", COVER);
    await client.ask({ type: "check", model: "twice" });
    const seen = client.frames.filter(({ status }) => status !== "checking");
    expect(seen.map(({ type, revision }) => `${type} ${revision}`)).toEqual([
      "ack 1",
      "verdict 1",
      "ack 1",
      "verdict 1",
      "verdict 2",
      "ack undefined",
      "verdicts 3",
    ]);
  });

  it("is told what is wrong, loses nothing, and can go on", async () => {
    const client = await wire(server.url);
    await client.load("kitchen", SMALL);
    expect(await client.edit("kitchen", [LEAK, { op: "setInitial", state: "00", initial: true }])).toEqual({
      type: "error",
      id: 2,
      code: "bad-edit",
      message: 'edits[1].state: unknown state "00"; did you mean "0"?',
      path: ["edits", 1, "state"],
    });
    for (const request of [{ type: "get" }, { type: "subscribe" }, { type: "edit", edits: [LEAK] }]) {
      expect(await client.ask({ ...request, model: "kitchn" })).toMatchObject({
        code: "unknown-model",
        message: expect.stringContaining('did you mean "kitchen"?'),
      });
    }
    expect((await client.load("unborn", { initial: ["x"] })).message).toMatch(/^edits\[0\]\.model\.initial/);
    client.socket.send('{"type":"get"}');
    expect(await client.until(({ id }) => id === null)).toMatchObject({ code: "bad-frame" });
    const { revision, document } = await client.ask({ type: "get", model: "kitchen" });
    expect([revision, document.transitions]).toEqual([1, SMALL.transitions]);
    expect((await client.ask({ type: "get", model: "unborn" })).code).toBe("unknown-model");
  });

  it.each(["__proto__", "../../x", "\u0000", "<img src=x>", "模型 🙂"])(
    "may use the name %j",
    async (name) => {
      const client = await wire(server.url);
      await client.edit(name, [{ op: "load", model: {} }, add(name, name, name)]);
      expect((await client.ask({ type: "get", model: name })).document.transitions).toEqual([
        [name, name, name],
      ]);
    },
  );

  it("may load 200,000 transitions", async () => {
    const client = await wire(server.url);
    expect(await client.load("large", twins(20_000, 5))).toMatchObject({ revision: 1 });
    expect((await client.ask({ type: "check", model: "large" })).verdicts[0].status).toBe("opaque");
    await client.ask({ type: "delete", model: "large" });
  });
});

it("agrees with the oracle after every edit of a random series", async () => {
  const client = await wire(server.url);
  let count = 0;
  const check = async (start, batches) => {
    const model = `random ${count++}`;
    let expected = createModel(start);
    await client.load(model, start);
    for (const unresolved of batches) {
      const batch = resolveBatch(unresolved, toDocument(expected));
      if ((await client.edit(model, batch)).type === "ack") expected = applyEdits(expected, batch).after;
      else expect(() => applyEdits(expected, batch)).toThrow();
      const document = toDocument(expected);
      const { verdicts } = await client.ask({ type: "check", model });
      expect(verdicts.map(({ property, status }) => [property, status])).toEqual(
        document.properties.map((property) => [property.name, oracle(document, property).status]),
      );
      for (const [at, { witness }] of verdicts.entries()) {
        if (witness) expect(witnessFault(document, document.properties[at], witness)).toBeUndefined();
      }
    }
  };
  await fc.assert(fc.asyncProperty(documentOf(), fc.array(batchOf(), { minLength: 10 }), check), runs(25));
});

it.runIf(needsShared("bench"))("gives the listed statuses of a benchmark's edit stream", async () => {
  const client = await wire(server.url);
  const bench = (file) => readFileSync(sharedPath(`bench/decoy-800.${file}`));
  await client.load("decoy", JSON.parse(gunzipSync(bench("json.gz")).toString()));
  await client.ask({ type: "subscribe", model: "decoy" });
  const lines = bench("edits.jsonl").toString().trim().split("\n");
  expect(lines.length).toBeGreaterThan(100);
  for (const { edit, status } of lines.map((line) => JSON.parse(line))) {
    const { revision } = await client.edit("decoy", [edit]);
    expect((await client.verdictAt(revision)).status).toBe(status);
  }
});
