import { useMemo, useRef, useState } from "preact/hooks";
import { EMPTY } from "rxjs";
import type { TrackedStep } from "../../../src/attacker/index.ts";
import { asksOfStart, type Model, type PlantProperty, seenName } from "../../../src/model/index.ts";
import { describeKnowledge, leaksWholeSecret } from "../../../src/words/leaks.ts";
import { background } from "../background/background.ts";
import { Filter } from "../common/filtered-list.tsx";
import { useLatest } from "../common/hooks.ts";
import { Icon, IconButton } from "../common/icon.tsx";
import { label, Name } from "../common/text.tsx";
import { useWorkbench } from "../model/workbench.ts";
import { Estimates } from "./leak.tsx";
import { type Trace, useKnown } from "./replay.ts";

const EVENTS_SHOWN = 10;
const FILTER_FROM = 24;

/** A run whose events the user picks. After an edit it stands as far as the model can still do it. */
export function useOwnRun(model: Model, property: PlantProperty | undefined) {
  const [events, setEvents] = useState<string[]>();
  const { value: step, error } = useLatest(
    () => (events ? background.analysis.run("follow", { property: property?.name, events }, model) : EMPTY),
    [model, property, events],
  );
  const observation = useMemo(
    () => events?.slice(0, step?.length).flatMap((event) => seenName(model, event) ?? []),
    [events, step],
  );
  const moment = asksOfStart(property) ? 0 : undefined;
  const { known } = useKnown(model, property, step && observation, moment);
  const trace = useMemo(
    (): Trace | undefined => observation && { observation, step: observation.length, ...known },
    [observation, known],
  );
  return { events, setEvents, step, error, trace };
}

function exposureText({ exposed }: TrackedStep, model: Model, property: PlantProperty): string {
  if (exposed === "unknown") return "Whether the secret is exposed is too large a question here.";
  if (!exposed) return "The secret is not exposed.";
  return `The attacker knows ${leaksWholeSecret(model, property) ? "the secret" : describeKnowledge(model, property)}.`;
}

export function OwnRun({ events, setEvents, step: present, error, trace }: ReturnType<typeof useOwnRun>) {
  const { model, property } = useWorkbench();
  const [filter, setFilter] = useState("");
  // The last choices stay while the next are worked out, so that the keyboard keeps its place.
  const last = useRef(present);
  last.current = events && !error ? (present ?? last.current) : undefined;
  const step = last.current;
  const heading = useRef<HTMLHeadingElement>(null);
  if (!events || !trace) {
    return (
      <button type="button" class="link" onClick={() => setEvents([])}>
        <Icon name="play" />
        Step through a run of your own
      </button>
    );
  }
  const done = events.slice(0, present?.length);
  const choices = step?.enabled.filter((event) => event.includes(filter)) ?? [];
  const textOf = (event: string) =>
    seenName(model, event) === undefined ? `(${label(event, 24)})` : label(event, 24);
  function take(event: string) {
    if (!present) return;
    heading.current?.focus({ preventScroll: true });
    setFilter("");
    setEvents([...done, event]);
  }
  return (
    <div class="replay stack">
      <div class="stepper">
        <h3 class="grow">Your run</h3>
        <IconButton
          icon="undo"
          label="Take back the last event"
          inert={done.length === 0}
          onClick={() => setEvents(done.slice(0, -1))}
        />
        <IconButton icon="cross" label="End your run" onClick={() => setEvents(undefined)} />
      </div>
      <ol class="chips observation" aria-label="Your run">
        {[undefined, ...done].slice(-EVENTS_SHOWN).map((event, at, shown) => {
          const length = done.length - shown.length + 1 + at;
          return (
            <li key={length}>
              <button
                type="button"
                aria-current={length === done.length && "step"}
                tabIndex={-1}
                onClick={() => setEvents(done.slice(0, length))}
              >
                {event === undefined ? <em>start</em> : <bdi>{textOf(event)}</bdi>}
              </button>
            </li>
          );
        })}
      </ol>
      {done.length < events.length && (
        <p class="warning">
          The model can no longer do <Name of={events[done.length]} /> here.
        </p>
      )}
      <Estimates {...trace} error={error} moment={asksOfStart(property) ? 0 : undefined} />
      {property && !error && (
        <p class={present?.exposed === true ? "exposed" : "muted"} role="status">
          {present ? exposureText(present, model, property) : "Working it out…"}
        </p>
      )}
      <div class="estimate">
        <h3 ref={heading} tabIndex={-1}>
          {step?.enabled.length === 0 ? "Nothing can happen next" : "What happens next?"}
        </h3>
        {step && step.enabled.length > FILTER_FROM && (
          <Filter what="next events" count={step.enabled.length} value={filter} onChange={setFilter} />
        )}
        <fieldset class="chips observation" aria-label="Next events">
          {choices.slice(0, FILTER_FROM).map((event) => {
            const exposing = present?.exposing.includes(event);
            return (
              <button
                key={event}
                type="button"
                class={exposing ? "exposed" : ""}
                title={exposing ? "Gives the secret away" : undefined}
                onClick={() => take(event)}
              >
                {exposing && <Icon name="alert" />}
                <bdi>{textOf(event)}</bdi>
              </button>
            );
          })}
        </fieldset>
      </div>
    </div>
  );
}
