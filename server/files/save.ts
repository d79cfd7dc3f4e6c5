import { randomUUID } from "node:crypto";
import { chmodSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { realpath, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { systemReason } from "./bytes.ts";

/** Refuses an output path that is one of the inputs, under whatever name. */
export async function refuseOverwriting(output: string, inputs: readonly string[]): Promise<void> {
  const identity = async (path: string) => {
    const status = await stat(path, { bigint: true }).catch(() => undefined);
    return status?.isFile() ? `${status.dev} ${status.ino}` : undefined;
  };
  const own = await identity(output);
  if (own && (await Promise.all(inputs.map(identity))).includes(own)) {
    throw new Error(`${output} is also an input; write to another file`);
  }
}

/** Replaces the file whole or not at all. A name that ends in `.gz` gets gzipped content. */
export async function saveText(path: string, text: string): Promise<void> {
  const content = /\.gz$/i.test(path) ? gzipSync(text) : text;
  const target = await realpath(path).catch(() => path);
  const old = await stat(target).catch(() => undefined);
  try {
    // A pipe or a device is written to, never replaced.
    if (old && !old.isFile()) await writeFile(target, content);
    else replaceFile(target, content, { mode: old?.mode });
  } catch (error) {
    throw new Error(`${path}: cannot be written: ${systemReason(error)}`);
  }
}

/** Only a crash leaves a file whose name begins so. */
export const DRAFT_PREFIX = ".veilwatch-";

/** Nobody ever reads half of the file. With `flush`, that holds after a power cut too. */
export function replaceFile(
  path: string,
  content: string | Uint8Array,
  options: { mode?: number; flush?: boolean },
): void {
  const draft = join(dirname(path), DRAFT_PREFIX + randomUUID());
  try {
    writeFileSync(draft, content, { ...options, flag: "wx" });
    if (options.mode !== undefined) chmodSync(draft, options.mode);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
