import { useEffect, useMemo } from "preact/hooks";
import { catchError, concatMap, EMPTY, from, Subject, startWith, throttleTime } from "rxjs";
import type { HistoryEntry, LiveModel } from "../../../src/client/index.ts";
import type { Stats } from "../../../src/question/index.ts";
import { Badge } from "../common/badge.tsx";
import { EditText } from "../common/edit-text.tsx";
import { useLatest } from "../common/hooks.ts";
import { counted, duration, figure, Name } from "../common/text.tsx";
import { useSession } from "../shell/session.ts";
import { type Turn, turnsOf } from "./turns.ts";

const REVISIONS = 100;
const REFRESH_MS = 200;
const COLUMNS = ["Time", "Reused", "Frontier", "Closure"];

function useHistory(name: string, live: LiveModel): HistoryEntry[] {
  const { client } = useSession();
  const changes = useMemo(() => new Subject<void>(), []);
  const { value } = useLatest(
    () =>
      changes.pipe(
        startWith(undefined),
        throttleTime(REFRESH_MS, undefined, { trailing: true }),
        concatMap(() => from(client.history(name, REVISIONS)).pipe(catchError(() => EMPTY))),
      ),
    [client, name],
  );
  const statuses = live.verdicts.map(({ revision, status }) => `${revision} ${status}`).join();
  useEffect(() => changes.next(), [live.revision, live.live, statuses]);
  return value ?? [];
}

interface Props {
  name: string;
  live: LiveModel;
  /** Whether we would hear of a newer revision. */
  current: boolean;
  property: string | undefined;
}

export function Timeline({ name, live, current, property }: Props) {
  const entries = useHistory(name, live);
  const turns = useMemo(() => turnsOf(entries), [entries]);
  return (
    <section class={`card timeline ${current ? "" : "stale"}`} aria-label="Timeline">
      <h2>
        Timeline{" "}
        {property !== undefined && (
          <small class="muted">
            of <Name of={property} />
          </small>
        )}
      </h2>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <div class="scroller" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>Rev.</th>
              <th>Change</th>
              <th>Verdict then</th>
              {COLUMNS.map((column) => (
                <th key={column} class="number">
                  {column}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {entries.toReversed().map((entry) => (
              <Row
                key={entry.revision}
                entry={entry}
                turns={turns.get(entry) ?? []}
                live={live}
                property={property}
              />
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

function Row({
  entry,
  turns,
  live,
  property,
}: {
  entry: HistoryEntry;
  turns: Turn[];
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
        <Change {...entry} />
        {turns.map((turn) => (
          <strong key={turn.property} class={`turn ${turn.broke ? "broke" : "mended"}`}>
            {turn.broke ? "Broke" : "Mended"} <Name of={turn.property} />
            {turn.since < entry.revision && `, here or since revision ${turn.since}`}
          </strong>
        ))}
      </td>
      <td class="then">
        {verdict ? (
          <Badge standing={verdict.status} verdict={verdict} />
        ) : (
          <span class="muted">not recorded</span>
        )}
      </td>
      {[
        stats && duration(stats.timeMs),
        stats && reuseOf(stats),
        stats && figure(stats.frontier),
        closure && `${closure.complete ? "" : "≥ "}${figure(closure.size)}`,
      ].map((text, at) => (
        <td key={COLUMNS[at]} class="number" data-label={COLUMNS[at]}>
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

function Change({ cause, edits, editCount, loaded }: HistoryEntry) {
  if (loaded) return <>Load a model</>;
  // Adding a transition first declares its new states, which are not the point of it.
  const main = edits.find(({ op }) => op !== "addState" && op !== "addEvent") ?? edits[0];
  const named: unknown[] = main?.op === "addTransition" ? [main.from, main.event, main.to] : [];
  const declared = edits.filter(
    (edit) =>
      (edit.op === "addState" && named.includes(edit.state)) ||
      (edit.op === "addEvent" && named.includes(edit.event)),
  );
  const more = editCount - 1 - declared.length;
  return (
    <>
      {cause !== "edit" && <span class="tag">{cause}</span>} {main ? <EditText edit={main} /> : "No change"}
      {more > 0 && <span class="muted"> and {counted(more, "more edit")}</span>}
    </>
  );
}
