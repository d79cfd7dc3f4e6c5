import { existsSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Logger } from "../log.ts";
import { call } from "../threads/remote.ts";
import { Thread, type ThreadObject } from "../threads/thread.ts";
import type { Write } from "./database.ts";
import { databasePath, digestOf, explained, mayLackRoom, reservePath } from "./folder.ts";
import { type Json, jsonList, jsonOf } from "./serialized.ts";
import type { LogEntry, Snapshot, Store, StoredModel } from "./store.ts";
import type { DataFolder } from "./worker.ts";

/** A long record is committed in parts, so that other models' commits pass between them. */
const PART_BYTES = 256 * 1024;

/** A data folder. Its models are in SQLite, on a thread of its own; checkpoints need no sync, and are plain files. */
export class SqliteStore implements Store {
  readonly durable = true;
  /** The lengths of each model's JSON. */
  private readonly sizes = new Map<string, { snapshot: number; entries: number }>();

  static async open(path: string, compactBytes: number, log: Logger): Promise<SqliteStore> {
    const onDeath = (cause: string) => log.error({ cause }, "the store's thread died");
    const worker = new Thread<DataFolder>({ entry: "store/worker", onDeath }).open();
    const store = new SqliteStore(worker, resolve(path), compactBytes);
    try {
      for (const warning of await call(worker, "open", store.folder)) log.warn(warning);
      return store;
    } catch (error) {
      await store.close();
      const reserve = reservePath(store.folder);
      if (!mayLackRoom(error as Error) || !existsSync(reserve)) throw explained(error as Error, store.folder);
      // SQLite needs room to open a database. Only a new thread is rid of the connection that failed.
      await rm(reserve).catch(() => Promise.reject(explained(error as Error, store.folder)));
      log.warn("the disk seems to be full, so the reserve is given up");
      return SqliteStore.open(path, compactBytes, log);
    }
  }

  private constructor(
    private readonly worker: ThreadObject<DataFolder>,
    private readonly folder: string,
    private readonly compactBytes: number,
  ) {}

  async *read(): AsyncIterable<StoredModel> {
    const { worker, folder } = this;
    const explain = (error: Error) => Promise.reject(explained(error, folder));
    for (const model of await call(worker, "models").catch(explain)) {
      const [first, ...groups] = await call(worker, "read", model).catch(explain);
      if (first === undefined) continue;
      const snapshot: Snapshot = JSON.parse(first);
      const entries = groups.reduce((sum, group) => sum + group.length, 0);
      this.sizes.set(snapshot.name, { snapshot: first.length, entries });
      yield {
        snapshot,
        entries: groups.flatMap((group) => JSON.parse(group)),
        place: `${databasePath(folder)} (model ${model})`,
      };
    }
    // Only now, so that a folder with damage anywhere is left as it was.
    await call(worker, "clean", folder).catch(explain);
  }

  async append(name: string, entries: readonly LogEntry[]): Promise<void> {
    const bytes = await this.write("append", name, jsonList(entries.map(jsonOf)));
    const size = this.sizes.get(name);
    if (size) size.entries += bytes;
  }

  async replace(snapshot: Snapshot): Promise<void> {
    const bytes = await this.write("replace", snapshot.name, jsonOf(snapshot));
    this.sizes.set(snapshot.name, { snapshot: bytes, entries: 0 });
    if (!("model" in snapshot)) await this.dropCheckpoint(snapshot.name);
  }

  async remove(name: string): Promise<void> {
    await this.dropCheckpoint(name);
    await this.write("remove", name, [""]);
    this.sizes.delete(name);
  }

  /** Rewriting waits until the edits outweigh the snapshot, so that it costs a constant for each byte. */
  wantsSnapshot(name: string): boolean {
    const size = this.sizes.get(name);
    return size !== undefined && size.entries > Math.max(this.compactBytes, size.snapshot);
  }

  async saveCheckpoint(name: string, checkpoint: Uint8Array): Promise<void> {
    await call(this.worker, "saveCheckpoint", this.checkpointPath(name), new Uint8Array(checkpoint));
  }

  loadCheckpoint(name: string): Promise<Uint8Array | undefined> {
    return readFile(this.checkpointPath(name)).catch(() => undefined);
  }

  async close(): Promise<void> {
    await call(this.worker, "close").catch(() => undefined);
    await this.worker.thread.stop();
  }

  /** Gives the number of bytes. */
  private async write(action: Write["action"], name: string, pieces: Json[]): Promise<number> {
    const model = digestOf(name);
    const parts = pieces.flatMap((piece) => {
      const bytes = typeof piece === "string" ? Buffer.from(piece) : piece;
      const length = Math.max(1, Math.ceil(bytes.length / PART_BYTES));
      return Array.from({ length }, (_, at) => bytes.subarray(at * PART_BYTES, (at + 1) * PART_BYTES));
    });
    for (const [at, part] of parts.entries()) {
      const write = { action, model, first: at === 0, last: at === parts.length - 1 };
      // A copy, since a view would be sent with all of its buffer.
      await call(this.worker, "write", write, new Uint8Array(part));
    }
    return parts.reduce((sum, { length }) => sum + length, 0);
  }

  private dropCheckpoint(name: string): Promise<void> {
    return rm(this.checkpointPath(name)).catch(() => undefined);
  }

  private checkpointPath(name: string): string {
    return join(this.folder, `${digestOf(name)}.checkpoint`);
  }
}
