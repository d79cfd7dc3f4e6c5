/** Moves a folder of format 1, which has a log for each model, into the database. */
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { basename, join } from "node:path";
import { crc32 } from "node:zlib";
import { attempt } from "../../../src/model/errors.ts";
import type { Database, Write } from "./database.ts";
import { createFile, damage, digestOf, inUse, OWNER_ONLY, syncFolder } from "./folder.ts";

/** A server of format 1 reads this file first, and stops at its version. */
const VERSION_FILE = `${"0".repeat(32)}.log`;
const OLD_FILE = /^(lock|[0-9a-f]{32}\.(log|torn|log\.tmp|torn\.tmp))$/;
const SIGNATURE = "veilwatch log 1\n";

/** A record is its payload's length, the payload's CRC-32, the CRC-32 of those two, and the payload. */
const HEADER_BYTES = 12;
const SECTOR_BYTES = 512;

/** Flags with which `open` itself takes an exclusive lock. Node has no names for them. */
const LOCK_ON_OPEN: Partial<Record<NodeJS.Platform, number>> = {
  darwin: 0x20 | fs.constants.O_NONBLOCK,
  freebsd: 0x20 | fs.constants.O_NONBLOCK,
  win32: 0x10000000,
};

const oldFiles = (folder: string) =>
  fs.readdirSync(folder).filter((file) => OLD_FILE.test(file) && file !== VERSION_FILE);

/** Changes nothing. Throws if a log is damaged, or a server of format 1 is running. */
export function readLogs(folder: string) {
  const files = oldFiles(folder);
  if (files.length > 0 && isHeld(join(fs.realpathSync(folder), "lock"))) throw inUse(folder);
  return files.filter((file) => file.endsWith(".log")).map((file) => readLog(join(folder, file)));
}

/** Each step can be repeated after a kill, since nothing is served before the last. Gives what to tell the user. */
export function migrate(folder: string, database: Database): string[] {
  // First, so that no old server can start after the look for one.
  if (!fs.existsSync(join(folder, VERSION_FILE))) createFile(join(folder, VERSION_FILE), "veilwatch log 2\n");
  const logs = readLogs(folder);
  const writes = logs.flatMap(({ path, model, records }): Write[] => {
    const present = database.read(model);
    if (present.length === 0)
      return records.map((json) => ({ action: "append", model, json, first: true, last: true }));
    if (present.join() === records.join()) return [];
    throw new Error(`${path} is of a model that ${database.path} holds too; move the log out of the folder`);
  });
  if (writes.length > 0) database.commit(writes);
  const archive = join(folder, "version-1");
  if (logs.length > 0) fs.mkdirSync(archive, { recursive: true, mode: OWNER_ONLY.folder });
  for (const file of oldFiles(folder)) {
    if (file.endsWith(".log")) fs.renameSync(join(folder, file), join(archive, file));
    else fs.rmSync(join(folder, file));
  }
  if (logs.length === 0) return [];
  for (const changed of [archive, folder]) syncFolder(changed);
  const torn = logs.filter((log) => log.torn).map(({ path }) => `${path} ended in an unfinished write`);
  return [...torn, `the logs were moved into the database; ${archive} keeps them until you delete it`];
}

function readLog(path: string) {
  const bytes = fs.readFileSync(path);
  const aside = "Restore it from a backup, or move it out of the folder to start without that model";
  if (bytes.toString("latin1", 0, SIGNATURE.length) !== SIGNATURE)
    throw damage(path, "it does not begin as a log of format 1 does", aside);
  const { records, end, rest } = scanRecords(bytes, SIGNATURE.length);
  // The snapshot was whole before the file got its name, so it is never merely torn.
  if (rest === "damaged" || records.length === 0) {
    const cut =
      records.length > 0 ? `, or cut it to ${end} bytes to keep the revisions before the damage` : "";
    throw damage(path, `the record at byte ${end} fails its checksum`, aside + cut);
  }
  const model = digestOf(JSON.parse(records[0].toString()).name);
  if (basename(path) !== `${model}.log`) throw damage(path, `its model belongs in ${model}.log`, aside);
  return { path, model, records, torn: rest === "torn" };
}

/** The sound records, where they end, and what follows: a write that never finished, or harm to one that did. */
export function scanRecords(bytes: Buffer, start: number) {
  const records: Buffer[] = [];
  let end = start;
  while (hasHeader(bytes, end)) {
    const length = bytes.readUInt32LE(end);
    const record = bytes.subarray(end + HEADER_BYTES, end + HEADER_BYTES + length);
    if (record.length < length || crc32(record) !== bytes.readUInt32LE(end + 4)) break;
    records.push(record);
    end += HEADER_BYTES + length;
  }
  return { records, end, rest: end === bytes.length ? "none" : isTorn(bytes, end) ? "torn" : "damaged" };
}

const hasHeader = (bytes: Buffer, at: number) =>
  at + HEADER_BYTES <= bytes.length && crc32(bytes.subarray(at, at + 8)) === bytes.readUInt32LE(at + 8);

/** Only the last record can be torn: a crash leaves it short, or with sectors never written. */
function isTorn(bytes: Buffer, at: number): boolean {
  const payload = bytes.subarray(at + HEADER_BYTES);
  if (payload.length === 0) return true;
  const length = bytes.readUInt32LE(at);
  if (hasHeader(bytes, at)) {
    // JSON holds no zero byte, so a blank sector was never written.
    const lastSector = bytes.subarray(Math.floor((bytes.length - 1) / SECTOR_BYTES) * SECTOR_BYTES);
    const hasBlankSector =
      payload.includes(Buffer.alloc(SECTOR_BYTES)) || lastSector.every((byte) => byte === 0);
    return length > payload.length || (length === payload.length && hasBlankSector);
  }
  // With no header to give its length, a long tail may have been many records.
  if (bytes.length - at > SECTOR_BYTES) return false;
  const isWhole = length === payload.length || crc32(payload) === bytes.readUInt32LE(at + 4);
  return !isWhole && !payload.some((_, offset) => hasHeader(payload, offset));
}

function isHeld(lock: string): boolean {
  if (isOpenOnLinux(lock)) return true;
  if (!fs.existsSync(lock)) return false;
  const flag = LOCK_ON_OPEN[process.platform];
  // Only the lock itself shows a server of another user or container.
  if (!flag) return spawnSync("flock", ["-n", lock, process.execPath, "-v"]).status === 1;
  const file = attempt(() => fs.openSync(lock, fs.constants.O_RDWR | flag));
  if (file !== undefined) fs.closeSync(file);
  return file === undefined;
}

/** An old server keeps its lock file open, even if it found no `flock` command or the file has been deleted. */
function isOpenOnLinux(path: string): boolean {
  const list = (folder: string) =>
    attempt(() => fs.readdirSync(folder).map((name) => join(folder, name))) ?? [];
  const descriptors = list("/proc").flatMap((owner) => list(join(owner, "fd")));
  const open = descriptors.map((link) => attempt(() => fs.readlinkSync(link)));
  return open.includes(path) || open.includes(`${path} (deleted)`);
}
