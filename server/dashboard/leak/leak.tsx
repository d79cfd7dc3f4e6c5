import { useMemo } from "preact/hooks";
import { Icon, IconButton } from "../common/icon.tsx";
import { counted, figure, label } from "../common/text.tsx";
import { secretStates } from "../model/secrets.ts";
import type { Replay } from "./replay.ts";
import { Sentence } from "./sentence.tsx";

const EVENTS_AROUND = 4;
const MAX_STATES = 18;

export function Leak({ replay }: { replay: Replay }) {
  const { property, estimate, past, moment } = replay;
  const [starts, ends] = useMemo(
    () => [secretStates(property, "from"), secretStates(property, "to")],
    [property],
  );
  const then = property.kind.startsWith("initial")
    ? "May have begun in"
    : `At step ${moment}, may have been in`;
  return (
    <>
      <Sentence replay={replay} />
      <div class="replay stack">
        {replay.witness.observation.length > 0 && <Stepper {...replay} />}
        {moment !== undefined && <States title={then} states={past} secrets={starts} />}
        {property.kind !== "initial-state" && (
          <States title="May now be in" states={estimate} secrets={ends} />
        )}
      </div>
    </>
  );
}

function Stepper({ witness: { observation }, step, goTo }: Replay) {
  const last = observation.length;
  const first = Math.max(0, Math.min(step - EVENTS_AROUND, last - 2 * EVENTS_AROUND));
  const steps = Array.from({ length: Math.min(last, 2 * EVENTS_AROUND) + 1 }, (_, at) => first + at);
  return (
    <>
      <div class="stepper">
        <IconButton icon="left" label="Previous step" inert={step === 0} onClick={() => goTo(step - 1)} />
        <input
          type="range"
          aria-label="Observed events"
          min={0}
          max={last}
          value={step}
          onInput={(event) => goTo(event.currentTarget.valueAsNumber)}
        />
        <IconButton icon="right" label="Next step" inert={step === last} onClick={() => goTo(step + 1)} />
        <span class="muted">
          Step {figure(step)} of {figure(last)}
        </span>
      </div>
      <ol class="chips observation" aria-label="What the attacker sees">
        {steps.map((at) => (
          <li key={at}>
            <button
              type="button"
              class={at > step ? "ahead" : ""}
              aria-current={at === step && "step"}
              tabIndex={-1}
              onClick={() => goTo(at)}
            >
              {at === 0 ? <em>start</em> : <bdi>{label(observation[at - 1], 24)}</bdi>}
            </button>
          </li>
        ))}
      </ol>
    </>
  );
}

function States({ title, states, secrets }: { title: string; states?: string[]; secrets: Set<string> }) {
  const secret = states?.filter((state) => secrets.has(state)) ?? [];
  const others = states?.filter((state) => !secrets.has(state)) ?? [];
  // The innocent states are the ones to watch disappear, so some are always shown.
  const shown = [...secret.slice(0, Math.max(MAX_STATES / 2, MAX_STATES - others.length)), ...others].slice(
    0,
    MAX_STATES,
  );
  return (
    <div class="estimate">
      <h3>{states ? `${title} ${counted(states.length, "state")}` : `${title}…`}</h3>
      <ul class="chips" aria-label={title}>
        {shown.map((state) => (
          <li key={state} class={secrets.has(state) ? "secret" : ""}>
            {secrets.has(state) && <Icon name="secret" />}
            <bdi>{label(state, 30)}</bdi>
            {secrets.has(state) && <span class="unseen"> (secret)</span>}
          </li>
        ))}
        {states && states.length > shown.length && <li>+{figure(states.length - shown.length)}</li>}
      </ul>
    </div>
  );
}
