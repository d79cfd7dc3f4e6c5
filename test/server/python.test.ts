import { execFile, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, it } from "vitest";
import { needs } from "../support/needs.ts";
import { sharedServer, testClient } from "./support/harness.ts";
import { relayTo } from "./support/relay.ts";

const PYTHON = "/usr/bin/python3";
const hasPython = spawnSync(PYTHON, ["-c", "import msgpack, websockets"]).status === 0;
const script = fileURLToPath(new URL("../../examples/python/simulator.py", import.meta.url));
const simulate = (url, token) =>
  promisify(execFile)(PYTHON, [script, url], { env: { VEILWATCH_TOKEN: token } });

describe.runIf(needs("python3-msgpack and python3-websockets", hasPython))("the Python simulator", () => {
  const server = sharedServer({ tokens: { write: ["pass,word"] } });

  it("keeps the safe doors, each change made once although its connection is cut", async () => {
    const relay = await relayTo(server);
    const watcher = testClient(server.url, { token: "pass,word" });
    const frames = watcher.subscribe("python-floor", { edits: true, wait: true });
    frames.subscribe(({ type, revision }) => type === "edits" && revision % 2 === 0 && relay.cut());
    await watcher.list();
    const { stdout } = await simulate(relay.url, "pass,word");
    expect(stdout.trim().split("\n")).toEqual([
      "the floor is opaque",
      "vault -> hall: kept",
      "hall -> vault: leaky after 'north', taken out",
      "hall -> archive: kept",
      "hall -> vault: kept",
      "archive -> vault: leaky after 'north south', taken out",
      "revision 8 is opaque",
    ]);
  });

  it("says so when its token is wrong", async () => {
    await expect(simulate(server.url, "wrong")).rejects.toThrow("this server needs a valid token");
  });
});
