import { expect, test } from "vitest";
import { enforce } from "../../src/index.ts";
import { testClient, testServer } from "../server/support/harness.ts";
import { FORK, WIDE } from "./models.ts";

test("the server gives the library's answers, commits nothing, and refuses bad options", async () => {
  const client = testClient((await testServer()).url);
  const { revision } = await client.load("fork", FORK);
  for (const options of [
    { by: "supervisor", reduce: true },
    { by: "obfuscator", erasable: ["left", "up"] },
    { by: "hiding", costs: { left: 3 }, together: [["up", "right"]] },
  ]) {
    const answer = await client.enforce("fork", options);
    expect(answer).toEqual({ ...enforce(FORK, options), enforceable: true, revision });
  }
  const { edits } = await client.enforce("fork", { by: "hiding" });
  await client.edit("fork", edits, { expectedRevision: revision });
  expect((await client.check("fork")).verdicts.map(({ status }) => status)).toEqual(["opaque", "opaque"]);

  const refusal = (options) => client.enforce("fork", options).catch((error) => error);
  expect(await refusal({ by: "hiding", costs: { left: "3" } })).toMatchObject({ code: "bad-request" });
  expect((await refusal({ by: "hiding", keepObservable: ["lefd"] })).message).toContain(
    'did you mean "left"?',
  );
});

test("a search that outlasts its time reports progress, and then that it does not know", async () => {
  const client = testClient((await testServer()).url);
  await client.load("wide", WIDE);
  const reports = [];
  const onProgress = (progress) => reports.push(progress);
  expect(await client.enforce("wide", { by: "supervisor", timeMs: 1000, onProgress })).toMatchObject({
    enforceable: null,
    reason: "time",
  });
  expect(reports[0]).toMatchObject({ stage: "exploring", explored: expect.any(Number) });
});
