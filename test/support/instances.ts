import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { sharedPath } from "./needs.ts";

/** The third-party benchmark set: `{name, status, edits, peerMs}` for each instance. */
export const listInstances = () => JSON.parse(readFileSync(sharedPath("bench/index.json"), "utf8"));

export const readInstance = (name) =>
  JSON.parse(gunzipSync(readFileSync(sharedPath(`bench/${name}.json.gz`))).toString());

/** `{edit, status}` for each edit. */
export const readEdits = (name) =>
  readFileSync(sharedPath(`bench/${name}.edits.jsonl`), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
