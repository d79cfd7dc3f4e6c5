import { createHash } from "node:crypto";
import { closeSync, fsyncSync, openSync } from "node:fs";
import { dirname, join } from "node:path";
import { replaceFile } from "../../files/save.ts";

/** Models are secrets, by their nature. */
export const OWNER_ONLY = { file: 0o600, folder: 0o700 } as const;

/** Stands for a model in rows and file names, so that no name becomes a path, or changes on its way to UTF-8. */
export const digestOf = (name: string): string =>
  createHash("sha256").update(name, "utf16le").digest("hex").slice(0, 32);

export const databasePath = (folder: string): string => join(folder, "models.db");
export const reservePath = (folder: string): string => join(folder, "reserve");

export const inUse = (folder: string) => new Error(`the data folder ${folder} is in use by another server`);

export const damage = (place: string, what: string, remedy = "Restore it from a backup") =>
  new Error(`${place} is damaged: ${what}. It was left as it is. ${remedy}`);

/** Makes the folder's list of names durable. */
export function syncFolder(path: string): void {
  // Windows cannot open a folder, and journals its names itself.
  if (process.platform === "win32") return;
  const folder = openSync(path, "r");
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

/** The file is either absent or whole, also after a power cut. */
export function createFile(path: string, text: string): void {
  replaceFile(path, text, { mode: OWNER_ONLY.file, flush: true });
  syncFolder(dirname(path));
}

/** SQLite reports a full disk or quota under several codes, by the step at which it meets it. */
export const mayLackRoom = ({ code = "" }: NodeJS.ErrnoException): boolean =>
  /^(ENOSPC|EDQUOT|SQLITE_(FULL|IOERR|CANTOPEN))/.test(code);

/** SQLite's own messages name no file. */
export function explained(error: NodeJS.ErrnoException, folder: string): Error {
  const { code = "", message } = error;
  if (code.startsWith("SQLITE_BUSY"))
    return new Error(
      `${databasePath(folder)} is open in another program, such as a backup or an older server; start again once that has ended`,
    );
  if (/^SQLITE_(CORRUPT|NOTADB|ERROR)/.test(code)) return damage(databasePath(folder), message);
  const hint = code.startsWith("SQLITE_IOERR") ? "; the disk may be full" : "";
  return code ? new Error(`cannot use ${folder} as the data folder: ${message}${hint}`) : error;
}
