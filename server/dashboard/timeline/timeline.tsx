import { useEffect, useMemo, useRef } from "preact/hooks";
import { catchError, concatMap, EMPTY, from, Subject, startWith, throttleTime } from "rxjs";
import type { HistoryEntry, LiveModel } from "../../../src/client/index.ts";
import type { Model } from "../../../src/model/index.ts";
import type { Stats } from "../../../src/question/index.ts";
import { duration, type Phrase } from "../../../src/words/index.ts";
import { Badge } from "../common/badge.tsx";
import { useLatest } from "../common/hooks.ts";
import { figure, Words } from "../common/text.tsx";
import { onlyMoves } from "../model/design.ts";
import { useWorkbench } from "../model/workbench.ts";
import { useSession } from "../shell/session.ts";
import { changesOf } from "./changes.ts";
import { type Turn, turnsOf } from "./turns.ts";

const REVISIONS = 100;
const REFRESH_MS = 200;
const COLUMNS = [
  ["Time", "Spent on the property in that revision"],
  ["Work reused", "The share of the proof that earlier revisions had already made"],
  ["Semigroup", "How many different effects an observation can have on the states"],
];

function useHistory(name: string, live: LiveModel, hidden: boolean): HistoryEntry[] {
  const { client } = useSession();
  const changes = useMemo(() => new Subject<void>(), []);
  const { value } = useLatest(
    () =>
      hidden
        ? EMPTY
        : changes.pipe(
            startWith(undefined),
            throttleTime(REFRESH_MS, undefined, { trailing: true }),
            concatMap(() => from(client.history(name, REVISIONS)).pipe(catchError(() => EMPTY))),
          ),
    [client, name, hidden],
  );
  const statuses = live.verdicts.map(({ revision, status }) => `${revision} ${status}`).join();
  useEffect(() => changes.next(), [live.revision, live.live, statuses]);
  return value ?? [];
}

interface Props {
  live: LiveModel;
  /** Whether we would hear of a newer revision. */
  current: boolean;
  /** It stays in the page behind the other tab, to remember what the model was. */
  hidden: boolean;
}

export function Timeline({ live, current, hidden }: Props) {
  const { name, design, property: chosen } = useWorkbench();
  const property = chosen?.name;
  const history = useHistory(name, live, hidden);
  const seen = useRef(new Map<number, Model>()).current;
  seen.set(design.revision, design.model);
  if (seen.size > REVISIONS) seen.delete(Math.min(...seen.keys()));
  const { entries, turns, changes } = useMemo(() => {
    const entries = history.filter(({ edits }) => !onlyMoves(edits));
    return { entries, turns: turnsOf(entries), changes: changesOf(history, seen) };
  }, [history]);
  if (hidden) return null;
  return (
    <div class={`timeline ${current ? "" : "stale"}`}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <div class="scroller" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>Rev.</th>
              <th>Change</th>
              {property !== undefined && (
                <>
                  <th>Verdict then</th>
                  {COLUMNS.map(([column, meaning]) => (
                    <th key={column} class="number" title={meaning}>
                      {column}
                    </th>
                  ))}
                </>
              )}
            </tr>
          </thead>
          <tbody>
            {entries.toReversed().map((entry) => (
              <Row
                key={entry.revision}
                entry={entry}
                turns={turns.get(entry) ?? []}
                words={changes.get(entry)}
                live={live}
                property={property}
              />
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}

function Row({
  entry,
  turns,
  words,
  live,
  property,
}: {
  entry: HistoryEntry;
  turns: Turn[];
  words: Phrase | undefined;
  live: LiveModel;
  property?: string;
}) {
  const verdict = entry.verdicts.find((candidate) => candidate.property === property);
  const closure = live.closure?.revision === entry.revision ? live.closure : verdict?.semigroup;
  const stats = verdict?.stats;
  return (
    <tr class={turns.some(({ broke }) => broke) ? "broke" : ""}>
      <th scope="row" title={new Date(entry.time).toLocaleString()}>
        {entry.revision}
      </th>
      <td class="change">
        {entry.cause !== "edit" && <span class="tag">{entry.cause}</span>} <Words words={words ?? []} />
        {turns.map((turn) => (
          <strong key={turn.property} class={`turn ${turn.broke ? "broke" : "mended"}`}>
            <Words words={turn.words} />
            {turn.since < entry.revision && `, here or since revision ${turn.since}`}
          </strong>
        ))}
      </td>
      {property !== undefined && (
        <td class="then">{verdict ? <Badge standing={verdict.status} verdict={verdict} /> : "–"}</td>
      )}
      {property !== undefined &&
        [
          stats && duration(stats.timeMs),
          stats && reuseOf(stats),
          verdict && closure && `${closure.complete ? "" : "≥ "}${figure(closure.size)}`,
        ].map((text, at) => (
          <td key={COLUMNS[at][0]} class="number" data-label={text && COLUMNS[at][0]}>
            {text ?? "–"}
          </td>
        ))}
    </tr>
  );
}

function reuseOf({ nodesReused, nodesCreated }: Stats): string | undefined {
  const all = nodesReused + nodesCreated;
  return all === 0 ? undefined : `${Math.floor((100 * nodesReused) / all)}%`;
}
