import { useEffect, useState } from "preact/hooks";
import { describeEnforcement } from "../../../src/enforcement/describe.ts";
import {
  type Enforcement,
  type EnforcementMethod,
  isUnchanged,
  type Obfuscator,
} from "../../../src/enforcement/result.ts";
import { allEventNames, eventId, type ModelDocument, seenName } from "../../../src/model/index.ts";
import { MemberToggle, Toggle } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { figure, label, Name } from "../common/text.tsx";
import { TextField } from "../editor/editing.tsx";
import { Formats, MODEL_FORMATS, saveText, useDownload } from "../files/download.tsx";
import { useApply, useWorkbench } from "../model/workbench.ts";
import type { Preview } from "../plant/marks.ts";
import { useSession } from "../shell/session.ts";
import type { RemedyProps } from "./repairs.tsx";
import { useSearch } from "./search.tsx";

const TIME_MS = { first: 5000, longer: 60_000 };
const SETTLE_MS = 150;
const RUN_EVENTS_SHOWN = 30;

const PURPOSES: Record<EnforcementMethod, string> = {
  supervisor:
    "It sees what the attacker sees, and disables controllable events before they can lead to a leak.",
  obfuscator: "It leaves the plant alone, and changes what the attacker is shown.",
  hiding: "The cheapest set of events to make unobservable.",
};

interface Settings {
  onlyChosen: boolean;
  nonblocking: boolean;
  /** Of what is seen. */
  uninsertable: string[];
  erasable: string[];
  costs: [event: string, cost: number][];
}

export const DEFAULT_SETTINGS: Settings = {
  onlyChosen: false,
  nonblocking: false,
  uninsertable: [],
  erasable: [],
  costs: [],
};

interface Props extends RemedyProps {
  by: EnforcementMethod;
  settings: Settings;
  onSettings(settings: Settings): void;
}

export function Enforcing(props: Props) {
  const { by, leaking, kept, settings, onPreview } = props;
  const { client } = useSession();
  const { name, design } = useWorkbench();
  const { model } = design;
  const [patientWith, bePatient] = useState<unknown>();
  const events = allEventNames(model);
  const seen = [...new Set(events.flatMap((event) => seenName(model, event) ?? []))];
  const { found: result, status } = useSearch(
    SETTLE_MS,
    (control) => {
      const isKnown = (event: string) => eventId(model, event) >= 0;
      const { onlyChosen, nonblocking, uninsertable, erasable, costs } = settings;
      const own = {
        supervisor: { nonblocking },
        obfuscator: {
          insertable: seen.filter((event) => !uninsertable.includes(event)),
          erasable: seen.filter((event) => erasable.includes(event)),
        },
        hiding: {
          keepObservable: kept.keepObservable.filter(isKnown),
          costs: Object.fromEntries(costs.filter(([event]) => isKnown(event))),
        },
      };
      const timeMs = patientWith === design ? TIME_MS.longer : TIME_MS.first;
      return client.enforce(name, {
        by,
        timeMs,
        ...control,
        ...(onlyChosen && { properties: [leaking] }),
        ...own[by],
      });
    },
    [client, design, by, leaking, kept, settings, patientWith],
  );
  useEffect(() => () => onPreview(undefined), [result]);

  return (
    <>
      <p class="muted">{PURPOSES[by]}</p>
      {status("Working it out", by === "hiding" ? "set" : "estimate")}
      {result && <Result {...props} result={result} />}
      {result?.reason === "time" && patientWith !== design && (
        <button type="button" onClick={() => bePatient(design)}>
          Search longer
        </button>
      )}
      <Options
        {...props}
        events={by === "hiding" ? events.filter((event) => seenName(model, event) !== undefined) : seen}
      />
    </>
  );
}

/** As an automaton whose arrows read "seen → shown" where the two differ. */
const drawable = ({ initial, transitions }: Obfuscator): ModelDocument => ({
  states: [initial],
  initial: [initial],
  transitions: transitions.map(([from, seen, shown, to]) => [
    from,
    isUnchanged(seen, shown) ? seen : `${seen} → ${shown.join(" ") || "ε"}`,
    to,
  ]),
});

function previewOf(result: Enforcement): Preview {
  if (result.by === "hiding") return { of: result, edits: result.edits ?? [] };
  if (result.by === "supervisor") {
    const affected = result.disabled?.flatMap(({ events }) => events);
    const automaton = result.supervisor && {
      title: "Supervisor",
      document: { ...result.supervisor, marked: [] },
    };
    return { of: result, edits: [], affected, automaton };
  }
  const { obfuscator } = result;
  const affected = obfuscator?.transitions.flatMap(([, seen, shown]) =>
    isUnchanged(seen, shown) ? [] : seen,
  );
  return {
    of: result,
    edits: [],
    affected,
    automaton: obfuscator && { title: "Obfuscator", document: drawable(obfuscator) },
  };
}

function Result({ result, preview, onPreview }: Props & { result: Enforcement }) {
  const { name } = useWorkbench();
  const apply = useApply();
  const download = useDownload();
  const [summary, ...details] = describeEnforcement(result);
  const previewed = preview?.of === result;
  const edits = result.by === "obfuscator" ? undefined : result.edits;
  const run = result.obstacle?.run.map(([, event]) => label(event, 24)) ?? [];
  const saveJson = (content: unknown) =>
    saveText(`${name}-${result.by}`, "json", `${JSON.stringify(content)}\n`);
  return (
    <section class={`enforcement stack ${previewed ? "previewed" : ""}`} aria-label="Enforcement">
      <strong>{summary}</strong>
      {result.enforceable && (
        <div class="row">
          <button
            type="button"
            aria-pressed={previewed}
            onClick={() => onPreview(previewed ? undefined : previewOf(result))}
          >
            Preview
          </button>
          {apply && edits && (
            <button type="button" class="primary" onClick={() => apply(edits)}>
              Apply
            </button>
          )}
          {result.by !== "supervisor" && (
            <button
              type="button"
              onClick={() => saveJson(result.by === "hiding" ? edits : result.obfuscator)}
            >
              Download {result.by === "hiding" ? "the edits" : "as JSON"}
            </button>
          )}
        </div>
      )}
      <p class="details">{details.join("\n")}</p>
      {run.length > 0 && (
        <p>
          The run{run.length > RUN_EVENTS_SHOWN && `, of ${figure(run.length)} events, ends in`}:{" "}
          {run.slice(-RUN_EVENTS_SHOWN).join(", ")}
        </p>
      )}
      {result.by === "supervisor" && result.supervisor && (
        <div class="chips row">
          <span class="muted">Download</span>
          <Formats
            of="Supervisor"
            formats={MODEL_FORMATS}
            onPick={(format) =>
              download({ what: "model", format, document: result.supervisor }, "supervisor")
            }
          />
        </div>
      )}
    </section>
  );
}

function Options({ by, leaking, settings, onSettings, events }: Props & { events: string[] }) {
  const { model } = useWorkbench();
  const flag = (key: "onlyChosen" | "nonblocking", words: string) => (
    <Toggle of={by} checked={settings[key]} onChange={(on) => onSettings({ ...settings, [key]: on })}>
      {words}
    </Toggle>
  );
  const member = (key: "uninsertable" | "erasable", event: string, words: string) => (
    <MemberToggle
      name={event}
      list={settings[key]}
      onChange={(list) => onSettings({ ...settings, [key]: list })}
    >
      {words}
    </MemberToggle>
  );
  const costs = new Map(settings.costs);
  function setCost(event: string, text: string) {
    const valid = text !== "" && Number(text) >= 0;
    if (valid) onSettings({ ...settings, costs: [...costs.set(event, Number(text))] });
    return valid;
  }
  return (
    <>
      {model.properties.length > 1 && flag("onlyChosen", `Only for ${label(leaking, 24)}`)}
      {by === "supervisor" ? (
        flag("nonblocking", "Keep a marked state reachable")
      ) : (
        <details>
          <summary>{by === "hiding" ? "Costs" : "What it may insert and erase"}</summary>
          <FilteredList what="observable events" items={events} text={String}>
            {(event) => (
              <>
                <span class="grow">
                  <Name of={event} />
                </span>
                {by === "obfuscator" && member("uninsertable", event, "Never insert")}
                {by === "obfuscator" && member("erasable", event, "May erase")}
                {by === "hiding" && (
                  <TextField
                    label={`Cost: ${label(event)}`}
                    type="number"
                    value={String(costs.get(event) ?? 1)}
                    local
                    onChange={(text) => setCost(event, text)}
                  />
                )}
              </>
            )}
          </FilteredList>
        </details>
      )}
    </>
  );
}
