#!/usr/bin/env node
import { existsSync } from "node:fs";
import { Command, CommanderError } from "commander";

const program = new Command("veilwatch")
  .description("A live verifier of opacity for automata.")
  .exitOverride();
const extension = import.meta.url.slice(-3);
for (const name of "check info watch stream serve suggest semigroup certify export convert schema".split(
  " ",
)) {
  const url = new URL(`./${name}${extension}`, import.meta.url);
  if (!existsSync(url) || (process.argv[2] !== name && !process.argv[2]?.startsWith("-"))) continue;
  (await import(url.href))[`register${name[0].toUpperCase()}${name.slice(1)}`](program);
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    process.stderr.write(`veilwatch: ${error instanceof Error ? error.message : String(error)}\n`);
    process.exitCode = 2;
  }
}
