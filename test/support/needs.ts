import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** Whether something optional is here. Says what is skipped without it; in CI its absence is a failure. */
export function needs(what: string, present: boolean): boolean {
  if (present) return true;
  if (process.env.CI) throw new Error(`${what} is missing, and CI skips nothing`);
  process.stderr.write(`Skipped: the tests that need ${what}\n`);
  return false;
}

/** A path in the folder of third-party test data that may stand beside the checkout. */
export const sharedPath = (path: string) =>
  fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

export const needsShared = (path: string) => needs(`../shared/${path}`, existsSync(sharedPath(path)));
