import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { serve } from "../../../server/index.ts";
import { connect } from "../../../src/client/index.ts";
import { spawnServer } from "./process.ts";

const start = (options) =>
  serve({ port: 0, log: false, ...options, limits: { workers: 1, ...options.limits } });

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "veilwatch-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A server in this process, for one test. */
export async function testServer(options = {}) {
  const server = await start(options);
  onTestFinished(() => server.close());
  return server;
}

/** A server in this process, for all the tests of a file. */
export function sharedServer(options = {}) {
  const server = {};
  beforeAll(async () => void Object.assign(server, await start(options)));
  afterAll(() => server.close());
  return server;
}

/** The real command, for one test. */
export function serverProcess(flags = [], options = {}) {
  const { listening, kill } = spawnServer(["--workers", "1", ...flags], options);
  onTestFinished(() => kill());
  return listening;
}

export function testClient(url, options = {}) {
  const client = connect(url, { connectTimeoutMs: 60_000, firstRetryMs: 5, maxRetryMs: 50, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** The values of an Observable so far, with its `error` once it has one. */
export function record(observable) {
  const values = [];
  const note = (key) => (value) => Object.defineProperty(values, key, { value: value ?? true });
  const subscription = observable.subscribe({
    next: (value) => values.push(value),
    error: note("error"),
    complete: note("completed"),
  });
  note("stop")(() => subscription.unsubscribe());
  return values;
}
