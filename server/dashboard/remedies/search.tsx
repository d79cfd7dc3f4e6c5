import { useMemo, useState } from "preact/hooks";
import { EMPTY, finalize, map, merge, type Observable, Subject, switchMap, take, timer } from "rxjs";
import { counted } from "../../../src/model/index.ts";
import type { Progress } from "../../../src/work/index.ts";
import { useLatest } from "../common/hooks.ts";
import { useWorkbench } from "../model/workbench.ts";

/** A query of the server, asked anew when `inputs` change. That, leaving and the Stop button all cancel it. */
export function useSearch<Result extends { revision: number }>(
  delayMs: number | undefined,
  ask: (options: { signal: AbortSignal; onProgress(progress: Progress): void }) => Promise<Result>,
  inputs: readonly unknown[],
) {
  const { design } = useWorkbench();
  const [progress, onProgress] = useState<Progress>();
  const [round, setRound] = useState(0);
  const stops = useMemo(() => new Subject<void>(), []);
  const { value, error } = useLatest((): Observable<Result | "stopped"> => {
    onProgress(undefined);
    if (delayMs === undefined) return EMPTY;
    const asking = new AbortController();
    const answer = timer(delayMs).pipe(switchMap(() => ask({ signal: asking.signal, onProgress })));
    return merge(answer, stops.pipe(map(() => "stopped" as const))).pipe(
      take(1),
      finalize(() => asking.abort()),
    );
  }, [...inputs, round]);
  const found = typeof value === "object" && value.revision >= design.revision ? value : undefined;
  const isBusy = delayMs !== undefined && !found && !error;
  const status = (what: string, counting: string) => (
    <>
      {error && <p class="warning">{error}</p>}
      {isBusy && (
        <div class="row">
          {value === "stopped" ? (
            <p class="muted grow">The search was stopped.</p>
          ) : (
            <progress class="grow" aria-label={what} />
          )}
          <button type="button" onClick={() => (value === "stopped" ? setRound(round + 1) : stops.next())}>
            {value === "stopped" ? "Search again" : "Stop"}
          </button>
        </div>
      )}
      {isBusy && !value && progress && <p class="muted">{counted(progress.explored, counting)} examined.</p>}
    </>
  );
  return { found, isBusy, status };
}
