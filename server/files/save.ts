import { randomUUID } from "node:crypto";
import { chmod, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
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
  const draft = join(dirname(target), `.veilwatch-${randomUUID()}`);
  try {
    // A pipe or a device is written to, never replaced.
    if (old && !old.isFile()) return await writeFile(target, content);
    await writeFile(draft, content, { flag: "wx" });
    if (old) await chmod(draft, old.mode);
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new Error(`${path}: cannot be written: ${systemReason(error)}`);
  }
}
