import { execFileSync, spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { needs } from "../support/needs.ts";
import { eventually, record, serverProcess, temporaryFolder, testClient } from "./support/harness.ts";
import { checkHistory, stateOf } from "./support/history.ts";
import { COVER, LEAK, SMALL } from "./support/plants.ts";
import { metric } from "./support/process.ts";
import { relayTo } from "./support/relay.ts";
import { wire } from "./support/wire.ts";

const AT_ONCE = 25;
const MAX_WRITES = 20_000;

/** Keeps a pipeline of writes full until it is stopped. */
function startWriter(client, name) {
  const writes = [];
  let going = true;
  const lane = async () => {
    while (going && writes.length < MAX_WRITES) {
      const write = { state: stateOf(name, writes.length) };
      writes.push(write);
      Object.assign(write, await client.edit("m", { op: "addState", state: write.state }));
    }
  };
  const lanes = Promise.all(Array.from({ length: AT_ONCE }, lane));
  const stop = async () => {
    going = false;
    await lanes;
    return writes;
  };
  return { writes, stop };
}

it("loses nothing acknowledged and applies nothing twice, through kills, cuts, stalls and compaction", async () => {
  const flags = ["--data", temporaryFolder(), "--compact-bytes", "20000", "--kept-revisions", "400"];
  let server = await serverProcess(flags);
  const relays = await Promise.all([1, 2, 3].map(() => relayTo(server)));
  const [writing, reading, stalling] = relays;
  const observer = testClient(reading.url);
  await observer.load("m", {});
  const readers = [observer, testClient(stalling.url)].map((client) =>
    record(client.subscribe("m", { edits: true, verdicts: false })),
  );
  await eventually(() => expect(readers.map(({ length }) => length)).toEqual([1, 1]));
  const writers = ["a", "b", "c"].map((name) => startWriter(testClient(writing.url), name));
  const afterWrites = async (count) => {
    const goals = writers.map(({ writes }) => Math.min(MAX_WRITES, writes.length + count));
    await eventually(() => expect(writers.every(({ writes }, at) => writes.length >= goals[at])).toBe(true));
  };

  let compactions = 0;
  for (const signal of ["SIGKILL", "SIGKILL", "SIGTERM", "SIGKILL"]) {
    stalling.stall();
    for (const relay of [writing, reading, writing]) {
      await afterWrites(60);
      relay.cut();
    }
    compactions += await metric(server, "veilwatch_compactions_total");
    await afterWrites(60);
    expect(await server.kill(signal)).toBe(signal === "SIGTERM" ? 0 : signal);
    server = await serverProcess(flags);
    for (const relay of relays) relay.target = server;
    stalling.cut();
  }
  await afterWrites(60);
  const acknowledged = await Promise.all(writers.map(({ stop }) => stop()));
  const final = await observer.get("m");
  await eventually(() =>
    expect(readers.map((frames) => frames.at(-1).revision)).toEqual([final.revision, final.revision]),
  );

  checkHistory({ writers: acknowledged, readers, final });
  expect(compactions).toBeGreaterThan(0);
  expect(readers[1].filter(({ type }) => type === "snapshot").length).toBeGreaterThan(1);
});

it("has a checker that notices a lost write, a doubled one and a gap", () => {
  const writers = [[2, 3].map((revision) => ({ state: `s${revision}`, revision }))];
  const edits = (revision) => ({
    type: "edits",
    revision,
    edits: [{ op: "addState", state: `s${revision}` }],
  });
  const start = { type: "snapshot", revision: 1, document: { states: [] } };
  const sound = {
    writers,
    readers: [[start, edits(2), edits(3)]],
    final: { revision: 3, document: { states: ["s2", "s3"] } },
  };
  checkHistory(sound);
  expect(() => checkHistory({ ...sound, final: { revision: 3, document: { states: ["s2"] } } })).toThrow(
    "states kept",
  );
  expect(() => checkHistory({ ...sound, final: { ...sound.final, revision: 4 } })).toThrow("last revision");
  expect(() => checkHistory({ ...sound, readers: [[start, edits(3)]] })).toThrow("next edit");
});

it("queues little for a reader that has stopped reading, drops it with a code, and lets it resume", async () => {
  const server = await serverProcess(["--kept-revisions", "20", "--heartbeat-ms", "600000"]);
  const [editor, reader] = [await wire(server.url), await wire(server.url)];
  const [relay, states] = [
    await relayTo(server),
    Array.from({ length: 50 }, (_, at) => `${at}`.padEnd(4000, ".")),
  ];
  await editor.load("m", {});
  await reader.ask({ type: "subscribe", model: "m", edits: true });
  const resuming = record(testClient(relay.url, { heartbeatMs: 600_000 }).subscribe("m", { edits: true }));
  await eventually(() => expect(resuming).toHaveLength(1));
  reader.socket.pause();
  relay.stall();
  let revision = 1;
  while ((await metric(server, "veilwatch_subscriptions")) > 0 && revision < 2000) {
    const op = revision % 2 === 1 ? "addState" : "removeState";
    ({ revision } = await editor.edit(
      "m",
      states.map((state) => ({ op, state })),
    ));
  }
  expect(await metric(server, "veilwatch_unread_bytes")).toBeLessThan(2 * 2 ** 20);
  reader.socket.resume();
  relay.resume();
  const dropped = await reader.until(({ type }) => type === "error");
  expect(dropped).toMatchObject({
    id: 1,
    code: "slow-consumer",
    revision: reader.ofType("edits").length + 1,
  });
  await eventually(() => expect(resuming.at(-1)).toMatchObject({ type: "snapshot", revision }));
});

it.runIf(needs("prlimit", spawnSync("prlimit", ["--version"]).status === 0))(
  "refuses an edit that the disk will not take, keeps serving, and takes it once there is room",
  async () => {
    const data = temporaryFolder();
    const server = await serverProcess(["--data", data]);
    const client = await wire(server.url);
    const limitFiles = (bytes) => execFileSync("prlimit", ["--pid", `${server.pid}`, `--fsize=${bytes}:`]);
    const health = async () => (await (await fetch(`${server.httpUrl}/health`)).json()).status;
    await client.load("m", SMALL);
    await client.ask({ type: "check", model: "m" });
    await client.load("spare", {});
    limitFiles(0);
    expect((await client.ask({ type: "delete", model: "spare", key: "room" })).type).toBe("ack");
    limitFiles(2000);
    const large = { op: "addState", state: "x".repeat(3000) };
    expect((await client.edit("m", [LEAK, large])).code).toBe("storage");
    expect((await client.load("n", { states: [large.state] })).code).toBe("storage");
    expect(await client.ask({ type: "check", model: "m" })).toMatchObject({
      revision: 1,
      verdicts: [{ status: "opaque" }],
    });
    expect(await health()).toBe("degraded");
    limitFiles("unlimited");
    expect((await client.edit("m", COVER)).revision).toBe(2);
    expect(await health()).toBe("ok");

    await expect(serverProcess(["--data", data])).rejects.toThrow(/exit 2: .* is in use by another server/);
    await server.kill();
    const restarted = await serverProcess(["--data", data]);
    const { models } = await (await wire(restarted.url)).ask({ type: "list" });
    expect(models).toMatchObject([{ name: "m", revision: 2, states: 3, transitions: 3 }]);
    expect(restarted.output.stderr).not.toContain("torn");
  },
);
