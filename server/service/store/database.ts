import fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { crc32 } from "node:zlib";
import { attempt } from "../../../src/model/errors.ts";
import { createFile, damage, databasePath, inUse, OWNER_ONLY, reservePath, syncFolder } from "./folder.ts";
import { loadLibsql, type Sqlite, type Statement } from "./libsql.ts";

const FORMAT = 2;

/** A model's first record is its snapshot, and each later one a list of entries. A record is one or more rows. */
const SCHEMA = `
  CREATE TABLE records (id INTEGER PRIMARY KEY, model TEXT, last INTEGER, json BLOB, checksum INTEGER);
  CREATE INDEX records_by_model ON records (model);
  CREATE TABLE progress AS SELECT 0 AS writes;
  PRAGMA user_version = ${FORMAT};`;

const END_OF_RECORDS = "coalesce((SELECT max(id) FROM records WHERE model = ?1 AND last), 0)";

/** A part of a record, which counts once its last part is written. A removal has no bytes. */
export interface Write {
  action: "append" | "replace" | "remove";
  model: string;
  json: Uint8Array;
  first: boolean;
  last: boolean;
}

/** Disk space that is held back, since SQLite needs some in order to delete. */
const RESERVE_BYTES = 2 ** 20;
const DELETION_MARK = /^([0-9a-f]{32})\.(\d+)\.deleted$/;

/** A start waits this long for another program, such as a backup, to close the database. */
const PATIENCE = { timeout: 10_000 };

const checksumOf = (model: string, last: number, json: Uint8Array) => crc32(json, crc32(`${model} ${last}`));

function openPrivate(path: string, options?: typeof PATIENCE): Sqlite {
  // SQLite gives its other files the mode of this one.
  if (!fs.existsSync(path)) fs.writeFileSync(path, "", { mode: OWNER_ONLY.file, flag: "a" });
  return new (loadLibsql())(path, options);
}

/** Tells a server from a backup, which the database's own lock cannot. That one keeps a server out if this fails. */
function lockAsServer(folder: string): Sqlite | undefined {
  try {
    const lock = openPrivate(join(folder, "server.lock"));
    lock.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    return lock;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "SQLITE_BUSY") throw inUse(folder);
    return undefined;
  }
}

/** The SQLite file of a data folder. It is held until its thread ends: `close` of libsql waits for a collection. */
export class Database {
  readonly path: string;
  /** Kept, since a collection would release it. */
  readonly lock: Sqlite | undefined;
  private readonly sqlite: Sqlite;
  private readonly statements = new Map<string, Statement>();
  private readonly countFile: number;
  private readonly identity: string;
  private writes: number;
  private bytesInLog = 0;
  /** These spare a commit two statements: the models with no unfinished record, and whether no page is free. */
  private readonly finished = new Set<string>();
  private isCompact = false;

  constructor(private readonly folder: string) {
    this.path = databasePath(folder);
    this.lock = lockAsServer(folder);
    this.checkCount();
    this.sqlite = openPrivate(this.path, PATIENCE);
    this.checkFormat(this.value("PRAGMA user_version"));
    // Every open connection keeps a shared lock. So the exclusive lock is had only by a server that is alone, and
    // after giving it back that server keeps out the next one, but not a backup.
    this.sqlite.exec(`
      PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA secure_delete = FAST;
      ${fs.statSync(this.path).size === 0 ? "PRAGMA auto_vacuum = INCREMENTAL;" : ""}
      PRAGMA journal_mode = WAL; PRAGMA user_version;
      PRAGMA locking_mode = EXCLUSIVE; BEGIN IMMEDIATE; COMMIT; PRAGMA locking_mode = NORMAL;
      PRAGMA busy_timeout = 0;`);
    if (this.value("PRAGMA user_version") === 0) this.sqlite.exec(`BEGIN; ${SCHEMA} COMMIT;`);
    // libsql ends the process on a column's name or type that is not UTF-8.
    if (this.value("SELECT count(*) FROM sqlite_schema WHERE sql GLOB '*[^\n -~]*'") !== 0)
      throw damage(this.path, "its schema is not text");
    const fault = this.value("PRAGMA integrity_check(1)");
    if (fault !== "ok") throw damage(this.path, String(fault).replace(/^\*.*\n/, ""));
    this.writes = Number(this.value("SELECT writes FROM progress"));
    if (!fs.existsSync(this.countPath)) createFile(this.countPath, "0");
    this.countFile = fs.openSync(this.countPath, "r+");
    this.identity = this.identityOfFiles();
  }

  models(): string[] {
    const rows = this.rows<[Uint8Array]>("SELECT DISTINCT CAST(model AS BLOB) FROM records");
    return rows.map(([model]) => Buffer.from(model).toString());
  }

  /** The JSON of each whole record. */
  read(model: string): string[] {
    const deleted = this.deletionMarks().filter((mark) => mark.model === model);
    const rows = this.rows<[number, number, Uint8Array, number]>(
      `SELECT id, CAST(last AS INTEGER), CAST(json AS BLOB), CAST(checksum AS INTEGER)
       FROM records WHERE model = ? AND id > ? ORDER BY id`,
      model,
      Math.max(0, ...deleted.map(({ until }) => until)),
    );
    const records: string[] = [];
    let parts: Buffer[] = [];
    for (const [id, last, json, checksum] of rows) {
      const part = Buffer.from(json ?? []);
      if (checksumOf(model, last, part) !== checksum)
        throw damage(this.path, `row ${id} (model ${model}) fails its checksum`);
      parts.push(part);
      if (!last) continue;
      records.push(Buffer.concat(parts).toString());
      parts = [];
    }
    return records;
  }

  /** All or none, with one sync. */
  commit(writes: readonly Write[]): void {
    if (this.isMoved) throw new Error("the database was moved or deleted");
    this.sqlite.exec("BEGIN IMMEDIATE");
    try {
      for (const write of writes) this.apply(write);
      this.run("UPDATE progress SET writes = ?", this.writes);
      this.sqlite.exec("COMMIT");
    } finally {
      if (this.sqlite.inTransaction) this.sqlite.exec("ROLLBACK");
    }
    for (const { action, model, last } of writes) {
      if (last && action !== "remove") this.finished.add(model);
      else this.finished.delete(model);
    }
    attempt(() => fs.writeSync(this.countFile, String(this.writes).padEnd(16), 0));
  }

  /** After a write that failed alone. Whether it has been made after all, as a removal can be. */
  recover({ action, model }: Write): boolean {
    if (this.isMoved) return false;
    const removed = attempt(() => {
      fs.rmSync(reservePath(this.folder), { force: true });
      if (action !== "remove") return false;
      // An empty file takes no room, and says which rows to pass over until they can be deleted.
      const until = this.value("SELECT writes FROM progress");
      fs.writeFileSync(join(this.folder, `${model}.${until}.deleted`), "", { mode: OWNER_ONLY.file });
      syncFolder(this.folder);
      return true;
    });
    this.clean([model]);
    return removed === true;
  }

  /** Deletes the unfinished records of these models and all that is marked as deleted, and renews the reserve. */
  clean(models: readonly string[]): void {
    attempt(() => {
      this.sqlite.exec("PRAGMA wal_checkpoint(TRUNCATE)");
      for (const model of models) this.dropUnfinished(model);
      for (const { model, until, file } of this.deletionMarks()) {
        this.deleteRows(model, "id <= ?2", until);
        fs.rmSync(join(this.folder, file));
      }
      while (this.shrink());
    });
    attempt(() =>
      fs.writeFileSync(reservePath(this.folder), new Uint8Array(RESERVE_BYTES), {
        mode: OWNER_ONLY.file,
      }),
    );
  }

  /** A short step of giving free pages, and the deleted text in them, back to the disk. Whether more remain. */
  shrink(): boolean {
    const freePages = this.isCompact ? 0 : Number(this.value("PRAGMA freelist_count"));
    this.isCompact = freePages === 0;
    if (freePages > 0) this.sqlite.exec("PRAGMA incremental_vacuum(64)");
    // What waits in the write-ahead log must fit in the reserve.
    if (freePages === 0 && this.bytesInLog < RESERVE_BYTES / 4) return false;
    this.bytesInLog = 0;
    this.sqlite.exec(`PRAGMA wal_checkpoint(${freePages > 0 && freePages <= 64 ? "TRUNCATE" : "PASSIVE"})`);
    return freePages > 64;
  }

  private apply({ action, model, json, first, last }: Write): void {
    const id = ++this.writes;
    if (first && !this.finished.has(model)) this.dropUnfinished(model);
    if (last && action !== "append") this.deleteRows(model, `id <= ${END_OF_RECORDS}`);
    if (action === "remove") return;
    const row = [id, model, Number(last), Buffer.from(json), checksumOf(model, Number(last), json)];
    this.run("INSERT INTO records VALUES (?, ?, ?, ?, ?)", ...row);
    this.bytesInLog += json.length;
  }

  private dropUnfinished(model: string): void {
    this.deleteRows(model, `id > ${END_OF_RECORDS}`);
  }

  private deleteRows(model: string, condition: string, ...values: unknown[]): void {
    this.isCompact = false;
    this.run(`DELETE FROM records WHERE model = ?1 AND ${condition}`, model, ...values);
  }

  private deletionMarks() {
    return fs.readdirSync(this.folder).flatMap((file) => {
      const [, model, until] = DELETION_MARK.exec(file) ?? [];
      return model ? [{ model, until: Number(until), file }] : [];
    });
  }

  /**
   * SQLite takes a harmed end of its write-ahead log for an unfinished write, and drops it. So the writes are also
   * counted in a file of their own, after each sync: that count may be behind, but is never ahead.
   */
  private checkCount(): void {
    const counted = fs.existsSync(this.countPath) ? Number(fs.readFileSync(this.countPath, "latin1")) : 0;
    if (!(counted > 0)) return;
    let kept = 0;
    if (fs.statSync(this.path, { throwIfNoEntry: false })?.size) {
      // Read-only, or closing it would erase the evidence.
      const reader = new (loadLibsql())(":memory:", PATIENCE);
      const numberOf = (sql: string) => (reader.prepare(sql).raw().all() as number[][])[0]?.[0] ?? 0;
      reader.prepare("ATTACH ? AS stored").run(`${pathToFileURL(this.path)}?mode=ro`);
      const format = this.checkFormat(numberOf("PRAGMA stored.user_version"));
      if (format > 0) kept = numberOf("SELECT CAST(writes AS INTEGER) FROM progress");
      reader.exec("DETACH stored");
    }
    if (kept >= counted) return;
    const remedy = `Restore the folder from a backup, or delete ${this.countPath} to go on without the rest`;
    throw damage(this.path, `it holds ${kept} of the ${counted} writes that were acknowledged`, remedy);
  }

  private checkFormat(format: unknown): number {
    if (format === 0 || format === FORMAT) return format;
    throw new Error(`${this.path} has format ${format}, and this release reads format ${FORMAT}`);
  }

  private get countPath(): string {
    return join(this.folder, "writes");
  }

  /** Then another server may have the folder, and what is written here would be lost. */
  private get isMoved(): boolean {
    return this.identityOfFiles() !== this.identity;
  }

  private identityOfFiles(): string {
    const inodeOf = (path: string) => fs.statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
    return `${inodeOf(this.path)} ${inodeOf(`${this.path}-wal`)}`;
  }

  private prepared(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.sqlite.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private run(sql: string, ...values: unknown[]): void {
    this.prepared(sql).run(values);
  }

  private rows<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.prepared(sql).raw().all(values) as Row[];
  }

  private value(sql: string): unknown {
    return this.rows<unknown[]>(sql)[0][0];
  }
}
