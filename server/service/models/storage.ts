import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf, RequestError } from "../../../src/protocol/index.ts";
import { oncePerSecond } from "../log.ts";
import { type Json, withJson } from "../store/serialized.ts";
import type { KeyRecord, LogEntry, Snapshot } from "../store/store.ts";
import type { Commit } from "./admission.ts";
import type { Content } from "./content.ts";
import type { Context } from "./context.ts";
import type { Keys } from "./keys.ts";

const COMPACTION_RETRY_MS = 5000;

/** Writes what one model has accepted to the store, and keeps that short. */
export class ModelStorage {
  /** The keys of a deleted model may go if none is newer than this. */
  forgetsUntil = -1;
  private nextCompaction = 0;
  private readonly seldom = oncePerSecond();

  constructor(
    private readonly name: string,
    private readonly keys: Keys,
    private readonly context: Context,
  ) {}

  /** Gives the refusal, if the write fails. */
  async write(content: Content, commits: Commit[]): Promise<RequestError | undefined> {
    const { catalog, metrics, store } = this.context;
    if (commits.length === 0) return undefined;
    const [{ key, next }] = commits;
    const stopTimer = metrics.commitSeconds.startTimer();
    try {
      if (!next) await this.storeDeletion(key);
      else if (content.revision > 0) await store.append(this.name, commits.flatMap(entryOf));
      else await store.replace(this.snapshot(await content.serialize([next.logged], 1), key));
      stopTimer();
      metrics.revisions.inc(commits.length);
      catalog.storageFailing = false;
      return undefined;
    } catch (error) {
      this.reportFailure(error, "a write failed, and its edits were refused");
      catalog.storageFailing = true;
      // The system's message may hold a path, which is not the client's to know.
      const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
      const why = cause === "ENOSPC" || cause === "SQLITE_FULL" ? "the disk is full" : cause;
      return new RequestError("storage", `the change could not be saved (${why}), so it was not applied`);
    }
  }

  private async storeDeletion(key: KeyRecord | undefined): Promise<void> {
    const { store } = this.context;
    const remove = () => store.remove(this.name);
    const hasKeys = key !== undefined || this.keys.records.length > 0;
    // Deleting is how room is made, so it must work on a full disk.
    await (hasKeys ? store.replace(this.snapshot(undefined, key)).catch(remove) : remove());
  }

  /** Has the store drop what is no longer needed. */
  async compact(present: Content | undefined): Promise<void> {
    const { metrics, store } = this.context;
    const { name, forgetsUntil } = this;
    this.forgetsUntil = -1;
    try {
      if (!present && this.keys.latestTime <= forgetsUntil) {
        this.keys.forget();
        await store.remove(name);
      }
      if (!present || !store.wantsSnapshot(name) || performance.now() < this.nextCompaction) return;
      // The answers and the work for the verifier leave first.
      await nextTurn();
      await store.replace(this.snapshot(await present.serialize()));
      metrics.compactions.inc();
    } catch (error) {
      this.nextCompaction = performance.now() + COMPACTION_RETRY_MS;
      this.reportFailure(error, "compaction failed, and will be tried again");
    }
  }

  private snapshot(model: Json[] | undefined, newKey?: KeyRecord): Snapshot {
    const keys = [JSON.stringify(this.keys.records.slice().concat(newKey ? [newKey] : []))];
    const fields = { name: this.name, keysForgottenUntil: this.keys.forgottenUntil };
    return withJson<Snapshot>(fields, model ? { keys, model } : { keys });
  }

  private reportFailure(error: unknown, message: string): void {
    this.context.metrics.storageFailures.inc();
    this.seldom(() => this.context.log.error({ err: error, model: this.name }, message));
  }
}

function entryOf({ key, next }: Commit): LogEntry[] {
  if (!next) return [];
  const { edits, ...fields } = next.logged;
  return [withJson<LogEntry>({ ...fields, ...(key && { key: key[0] }) }, { edits: [edits.json] })];
}
