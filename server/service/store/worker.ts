/** The thread that holds the database, since every call of SQLite blocks. */
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { Observable, type Subscriber } from "rxjs";
import { attempt } from "../../../src/model/errors.ts";
import { DRAFT_PREFIX, replaceFile } from "../../files/save.ts";
import { answerCalls } from "../threads/answer.ts";
import { Database, type Write } from "./database.ts";
import { OWNER_ONLY, syncFolder } from "./folder.ts";
import { loadLibsql } from "./libsql.ts";
import { migrate, readLogs } from "./version1.ts";

let database: Database;
let shrinking: NodeJS.Immediate | undefined;
const waiting: { write: Write; subscriber: Subscriber<void> }[] = [];

const dataFolder = {
  /** Gives what to tell the user. */
  open(folder: string) {
    // First, so that no folder is made that cannot be used.
    loadLibsql();
    const firstMade = mkdirSync(folder, { recursive: true, mode: OWNER_ONLY.folder });
    for (let made = folder; firstMade && made.length >= firstMade.length; made = dirname(made)) {
      syncFolder(dirname(made));
    }
    // Before any file is made, so that an old folder that is refused stays as it is.
    readLogs(folder);
    database = new Database(folder);
    return migrate(folder, database);
  },
  models: () => database.models(),
  read: (model: string) => database.read(model),
  clean(folder: string) {
    for (const file of readdirSync(folder).filter(
      (name) => name.startsWith(DRAFT_PREFIX) || name.endsWith(".checkpoint.tmp"),
    ))
      rmSync(join(folder, file));
    database.clean(database.models());
  },
  /** The writes that come during a sync share the next one. */
  write: (part: Omit<Write, "json">, json: Uint8Array) =>
    new Observable<void>((subscriber) => {
      if (waiting.push({ write: { ...part, json }, subscriber }) === 1)
        setImmediate(() => commit(waiting.splice(0)));
    }),
  saveCheckpoint: (path: string, bytes: Uint8Array) => replaceFile(path, bytes, { mode: OWNER_ONLY.file }),
  close() {
    while (shrinking && attempt(() => database.shrink()));
  },
};

export type DataFolder = typeof dataFolder;

/** If a group fails, each of its writes is tried alone. */
function commit(group: typeof waiting): void {
  try {
    database.commit(group.map(({ write }) => write));
  } catch (error) {
    const [{ write, subscriber }] = group;
    if (group.length > 1) for (const one of group) commit([one]);
    else if (!database.recover(write)) subscriber.error(error);
  }
  for (const { subscriber } of group) {
    subscriber.next();
    subscriber.complete();
  }
  shrinking ??= setImmediate(shrink);
}

function shrink(): void {
  shrinking = attempt(() => database.shrink()) ? setImmediate(shrink) : undefined;
}

answerCalls(() => dataFolder);
