import { stat } from "node:fs/promises";
import { setTimeout as delay } from "node:timers/promises";
import { Observable } from "rxjs";
import type { ModelDocument } from "../../src/model/index.ts";
import { messageOf } from "../../src/protocol/errors.ts";
import { STDIN } from "./bytes.ts";
import { type Input, type InputOptions, inputPaths, readValidInput } from "./load.ts";

export type Save =
  | { type: "model"; document: ModelDocument; name: string; warnings: string[]; input: Input }
  | { type: "error"; message: string };

const POLL_MS = 50;
/** A file that never rests is read anyway after this many polls. */
const MAX_RESTLESS_POLLS = 20;

/**
 * Emits what the files hold now, and again after each save. Their status is polled by path: unlike the
 * system's notifications, that survives saves by rename, replaced folders, links and network drives.
 */
export function watchInput(files: readonly string[], options: InputOptions = {}): Observable<Save> {
  const { models, properties } = inputPaths(files, options);
  const paths = [...models, ...properties.map(({ path }) => path)];
  const fingerprint = async () => (await Promise.all(paths.map(fingerprintOf))).join("\n");

  return new Observable<Save>((subscriber) => {
    const follow = async () => {
      if (paths.includes(STDIN)) throw new Error("standard input cannot be watched; name a file");
      let read: string | undefined;
      let previous = await fingerprint();
      for (let restless = 0; !subscriber.closed; await delay(POLL_MS)) {
        const present = await fingerprint();
        const resting = present === previous;
        previous = present;
        if (present === read || (!resting && ++restless < MAX_RESTLESS_POLLS)) continue;
        [read, restless] = [present, 0];
        subscriber.next(await load(files, options));
      }
    };
    follow().catch((error: unknown) => subscriber.error(error));
  });
}

async function fingerprintOf(path: string): Promise<string> {
  const status = await stat(path, { bigint: true }).catch(() => undefined);
  return status ? `${status.ino} ${status.size} ${status.mtimeNs} ${status.ctimeNs}` : "absent";
}

async function load(files: readonly string[], options: InputOptions): Promise<Save> {
  try {
    const input = await readValidInput(files, options);
    return { type: "model", document: input.document, name: input.name, warnings: input.warnings, input };
  } catch (error) {
    return { type: "error", message: messageOf(error) };
  }
}
