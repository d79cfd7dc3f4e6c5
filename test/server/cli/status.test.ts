import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";

const TERMINAL = new URL("../../../server/cli/terminal.ts", import.meta.url);
/** It is busy, and cannot write, until its standard input ends. */
const PROGRAM = `
  import { readFileSync } from "node:fs";
  import { printNote, showStatus } from ${JSON.stringify(TERMINAL)};
  process.stderr.isTTY = true;
  showStatus("reading");
  readFileSync(0);
  printNote("done");`;

test("a status line that stands still counts its seconds, and is gone before anything is printed", async () => {
  const child = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "--eval", PROGRAM]);
  let shown = "";
  child.stderr.on("data", (text) => {
    shown += text;
    if (shown.includes("(2 s)")) child.stdin.end();
  });
  await once(child, "close");
  expect(shown).toContain("\r\x1b[Kreading\x1b7 (1 s)\x1b8\x1b7 (2 s)\x1b8");
  expect(shown.endsWith("\r\x1b[Kveilwatch: done\n")).toBe(true);
});
