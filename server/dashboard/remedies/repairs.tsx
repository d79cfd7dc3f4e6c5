import { useEffect, useState } from "preact/hooks";
import { describeEffects, type Repair } from "../../../src/enforcement/repairs/repair.ts";
import { eventId } from "../../../src/model/index.ts";
import { capitalized, editPhrase } from "../../../src/words/index.ts";
import { whatRanOut } from "../../../src/words/shortfall.ts";
import { counted, Words } from "../common/text.tsx";
import { useApply, useWorkbench } from "../model/workbench.ts";
import type { Preview } from "../plant/marks.ts";
import { useSession } from "../shell/session.ts";
import { useSearch } from "./search.tsx";

/** A model this small is searched unasked, once it has been left alone for a moment. */
const UNASKED = { transitions: 300, afterMs: 300, timeMs: 2000 };
const ASKED_TIME_MS = 10_000;
const LIMIT = 6;
const EDITS_SHOWN = 4;

export interface Kept {
  keepObservable: string[];
  keepEvents: string[];
}

export interface RemedyProps {
  /** The property that leaks. */
  leaking: string;
  kept: Kept;
  preview: Preview | undefined;
  onPreview(preview: Preview | undefined): void;
}

export function Repairs({ leaking, kept, preview, onPreview }: RemedyProps) {
  const { client } = useSession();
  const { name, design } = useWorkbench();
  const apply = useApply();
  const { model, revision } = design;
  const [request, setRequest] = useState<{ revision: number }>();
  const asked = request?.revision === revision;
  const delayMs = asked ? 0 : model.transitionCount <= UNASKED.transitions ? UNASKED.afterMs : undefined;
  const { found, isBusy, status } = useSearch(
    delayMs,
    (control) => {
      const known = (events: string[]) => events.filter((event) => eventId(model, event) >= 0);
      const options = {
        property: leaking,
        limit: LIMIT,
        timeMs: asked ? ASKED_TIME_MS : UNASKED.timeMs,
        keepObservable: known(kept.keepObservable),
        keepEvents: known(kept.keepEvents),
      };
      return client.suggest(name, { ...options, ...control });
    },
    [client, model, revision, leaking, kept, request],
  );
  useEffect(() => () => onPreview(undefined), [found]);

  return (
    <>
      {status("Looking for repairs", "change")}
      <ul class="repairs" aria-label="Repairs">
        {found?.repairs.map((repair) => (
          <li key={repair.description} class={repair === preview?.of ? "previewed" : ""}>
            <RepairText repair={repair} whole={repair === preview?.of} />
            <button
              type="button"
              aria-pressed={repair === preview?.of}
              onClick={() =>
                onPreview(repair === preview?.of ? undefined : { of: repair, edits: repair.edits })
              }
            >
              Preview
            </button>
            {apply && (
              <button
                type="button"
                class={repair.cost?.cripples ? "" : "primary"}
                onClick={() => apply(repair.edits)}
              >
                Apply
              </button>
            )}
          </li>
        ))}
      </ul>
      {found?.repairs.length === 0 && <p>No repair was found.</p>}
      {found?.complete === false && (
        <p class="muted">
          The search ran out of {whatRanOut(found)}, so there may be other or smaller repairs.
        </p>
      )}
      {!isBusy && (!found || (found.reason === "time" && !asked)) && (
        <button type="button" class="primary" onClick={() => setRequest({ revision })}>
          {found ? "Search longer" : "Find repairs"}
        </button>
      )}
    </>
  );
}

function RepairText({ repair, whole }: { repair: Repair; whole: boolean }) {
  const { edits, kind, vacuous, others } = repair;
  const shown = whole ? edits : edits.slice(0, EDITS_SHOWN);
  const costly =
    vacuous ||
    repair.cost?.cripples ||
    others.some(({ before, after }) => before === "opaque" && after !== "opaque");
  return (
    <div class="grow">
      {shown.map((edit) => (
        <p key={JSON.stringify(edit)}>
          <Words words={capitalized(editPhrase(edit))} />
        </p>
      ))}
      {edits.length > shown.length && <p>and {counted(edits.length - shown.length, "more edit")}</p>}
      <small class={costly ? "warning" : "muted"}>
        {[...(kind === "decoy" ? ["A decoy."] : []), ...describeEffects(repair)].join(" ")}
      </small>
    </div>
  );
}
