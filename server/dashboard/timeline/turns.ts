import type { HistoryEntry } from "../../../src/client/index.ts";

/** A property's verdict turned. */
export interface Turn {
  property: string;
  broke: boolean;
  /** The first revision that may be to blame: an earlier one if some went undecided. */
  since: number;
}

export function turnsOf(entries: readonly HistoryEntry[]): Map<HistoryEntry, Turn[]> {
  const last = new Map<string, { status: string; revision: number }>();
  const turns = new Map<HistoryEntry, Turn[]>();
  for (const entry of entries) {
    const own: Turn[] = [];
    for (const { property, status } of entry.verdicts) {
      if (status !== "opaque" && status !== "leaky") continue;
      const before = last.get(property);
      if (before && before.status !== status) {
        own.push({ property, broke: status === "leaky", since: before.revision + 1 });
      }
      last.set(property, { status, revision: entry.revision });
    }
    turns.set(entry, own);
  }
  return turns;
}
