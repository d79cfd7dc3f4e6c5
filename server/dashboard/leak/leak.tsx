import { useMemo } from "preact/hooks";
import { componentsWithSecrets, type StatesKnown } from "../../../src/attacker/index.ts";
import { asksOfStart, type End, type Model, type PlantProperty, secretOf } from "../../../src/model/index.ts";
import { leakPhrase, namesPhrase, partsTold, say, statesText } from "../../../src/words/index.ts";
import { Icon, IconButton } from "../common/icon.tsx";
import { counted, figure, label, Words } from "../common/text.tsx";
import { useWorkbench } from "../model/workbench.ts";
import type { Replay } from "./replay.ts";

const EVENTS_AROUND = 4;
const EVENTS_TOLD = 6;
const MAX_STATES = 18;

/** A present state tells nothing of a secret start. */
export const secretShown = (model: Model, property: PlantProperty | undefined, end: End) =>
  secretOf(model, property?.kind === "initial-state" && end === "to" ? undefined : property, end);

export function Leak({ replay }: { replay: Replay }) {
  const { model } = useWorkbench().design;
  const { property, witness, observation } = replay;
  const ending =
    observation.length > EVENTS_TOLD ? `${counted(observation.length, "event")} that end in ` : "";
  const seen =
    observation.length === 0
      ? ["Before seeing any event"]
      : say`After seeing ${[ending]}${namesPhrase(observation.slice(-EVENTS_TOLD))}`;
  return (
    <>
      <p class="sentence">
        <Words words={say`${seen}, the attacker knows ${leakPhrase(model, property, witness)}.`} />
      </p>
      <div class="replay stack">
        {observation.length > 0 && <Stepper {...replay} />}
        <Estimates {...replay} />
      </div>
    </>
  );
}

export function Estimates({ now, past, moment, error }: Pick<Replay, "now" | "past" | "moment" | "error">) {
  const { property } = useWorkbench();
  if (error) return <p class="muted">The estimates could not be worked out: {error}.</p>;
  const then = asksOfStart(property) ? "May have begun in" : `At step ${moment}, may have been in`;
  return (
    <>
      {moment !== undefined && <States title={then} known={past} end="from" />}
      {property?.kind !== "initial-state" && <States title="May now be in" known={now} end="to" />}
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

/** The states of an estimate; of a large plant's, those of the components that matter. */
export function States({ title, known, end }: { title: string; known: StatesKnown | undefined; end: End }) {
  const { design, property } = useWorkbench();
  const { model } = design;
  const { secret, others, parts } = useMemo(() => {
    const parts = known && partsTold(componentsWithSecrets(model, property ? [property] : []), known);
    const shown = secretShown(model, property, end);
    const all =
      parts?.flatMap(({ component, states }) =>
        states.map((state) => ({
          text: `${component}=${state}`,
          isSecret: shown.statesOf(component).has(state),
        })),
      ) ?? known?.estimate.map((text) => ({ text, isSecret: shown.has(text) }));
    const those = (wanted: boolean) =>
      all?.flatMap(({ text, isSecret }) => (isSecret === wanted ? text : [])) ?? [];
    return { secret: those(true), others: those(false), parts };
  }, [design, property, known]);
  // The innocent states are the ones to watch disappear, so some are always shown.
  const shownSecret = secret.slice(0, Math.max(MAX_STATES / 2, MAX_STATES - others.length));
  const shownOthers = others.slice(0, MAX_STATES - shownSecret.length);
  const left = secret.length + others.length - shownSecret.length - shownOthers.length;
  return (
    <div class="estimate">
      <h3>{known ? `${title} ${statesText(known)}${parts ? ", with" : ""}` : `${title}…`}</h3>
      <ul class="chips" aria-label={title}>
        {shownSecret.map((state) => (
          <li key={state} class="secret">
            <Icon name="secret" />
            <bdi>{label(state, 40)}</bdi>
            <span class="unseen"> (secret)</span>
          </li>
        ))}
        {shownOthers.map((state) => (
          <li key={state}>
            <bdi>{label(state, 40)}</bdi>
          </li>
        ))}
        {left > 0 && <li>+{figure(left)}</li>}
      </ul>
    </div>
  );
}
