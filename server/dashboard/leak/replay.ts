import { useMemo, useState } from "preact/hooks";
import { EMPTY } from "rxjs";
import type { Known } from "../../../src/attacker/index.ts";
import {
  asksOfStart,
  type Model,
  type PlantProperty,
  seenName,
  type Transition,
} from "../../../src/model/index.ts";
import type { Witness } from "../../../src/question/index.ts";
import { background } from "../background/background.ts";
import { useLatest } from "../common/hooks.ts";

/** A run that the drawings follow: a leak's, or the user's own. */
export interface Trace extends Known {
  /** What the attacker sees of the whole run, and how much of that has been seen. */
  observation: string[];
  step: number;
  witness?: Witness;
  /** The part of the secret run that has happened, and the state that it has led to. */
  taken?: Transition[];
  present?: string;
}

/** A leak, stopped after some of its observed events. */
export interface Replay extends Trace {
  property: PlantProperty;
  witness: Witness;
  present: string;
  goTo(step: number): void;
  /** The observed step that the secret is about, if that is not the present one. */
  moment: number | undefined;
  /** Why there is no estimate. */
  error: string | undefined;
}

/** What the attacker knows after an observation. Undefined until it is worked out. */
export function useKnown(
  model: Model,
  property: PlantProperty | undefined,
  observation: string[] | undefined,
  moment: number | undefined,
) {
  const { value, error } = useLatest(
    () =>
      observation
        ? background.analysis.run("recall", { property: property?.name, observation, moment }, model)
        : EMPTY,
    [model, property, JSON.stringify(observation), moment],
  );
  return { known: value, error };
}

export function useReplay(model: Model, property?: PlantProperty, latest?: Witness): Replay | undefined {
  const spelled = useMemo(() => JSON.stringify(latest), [latest]);
  const witness = useMemo(() => latest, [spelled]);
  const observation = witness?.observation ?? [];
  // The user's place is kept for as long as edits leave the same leak.
  const story = useMemo(() => JSON.stringify([property?.name, witness?.observation]), [property, witness]);
  const [place, setPlace] = useState({ story: "", step: 0 });
  const step = place.story === story ? place.step : observation.length;
  const earlier = witness?.exposed && witness.exposed.step < step ? witness.exposed.step : undefined;
  const moment = asksOfStart(property) ? 0 : earlier;

  const taken = useMemo(() => {
    const run = witness?.run ?? [];
    const seenAt = run.flatMap(([, event], at) => (seenName(model, event) === undefined ? [] : at));
    return run.slice(0, seenAt[step]);
  }, [model, witness, step]);

  const { known, error } = useKnown(model, property, property && witness?.observation.slice(0, step), moment);

  return useMemo(() => {
    if (!property || !witness) return undefined;
    const goTo = (wanted: number) => setPlace({ story, step: wanted });
    const present = taken.at(-1)?.[2] ?? witness.from;
    return { property, witness, observation, step, goTo, taken, present, moment, error, ...known };
  }, [property, taken, known, error]);
}
