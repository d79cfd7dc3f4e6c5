import { useMemo, useState } from "preact/hooks";
import { EMPTY, Observable } from "rxjs";
import { startsOf } from "../../../src/analysis/tracking/run.ts";
import {
  eventId,
  isObservable,
  type Model,
  type Property,
  stateName,
  type Transition,
} from "../../../src/model/index.ts";
import type { Witness } from "../../../src/question/index.ts";
import { useLatest } from "../common/hooks.ts";
import { estimatesAlong, hindsight, type Work } from "./estimates.ts";

const SLICE_MS = 10;

/** A leak, stopped after some of its observed events. */
export interface Replay {
  property: Property;
  witness: Witness;
  step: number;
  goTo(step: number): void;
  /** The part of the secret run that has happened by then. */
  taken: Transition[];
  /** Where the attacker thinks the plant is. Undefined, like `past`, while it is being worked out. */
  estimate: string[] | undefined;
  /** The observed step that the secret is about, if that is not the present one. */
  moment: number | undefined;
  /** Where the attacker thinks the plant was at that moment. */
  past: string[] | undefined;
}

const inSlices = <T>(work: Work<T>) =>
  new Observable<T>((subscriber) => {
    function slice() {
      for (const end = performance.now() + SLICE_MS; !subscriber.closed; ) {
        const { done, value } = work.next();
        if (done) return subscriber.next(value);
        if (performance.now() > end) return void setTimeout(slice);
      }
    }
    slice();
  });

export function useReplay(model: Model, property?: Property, witness?: Witness): Replay | undefined {
  const observation = witness?.observation ?? [];
  // The user's place is kept for as long as edits leave the same leak.
  const story = useMemo(() => JSON.stringify([property?.name, witness?.observation]), [property, witness]);
  const [place, setPlace] = useState({ story: "", step: 0 });
  const step = place.story === story ? place.step : observation.length;
  const aboutStart = property?.kind.startsWith("initial") === true;
  const moment = aboutStart
    ? 0
    : witness?.exposed && witness.exposed.step < step
      ? witness.exposed.step
      : undefined;

  const estimates = useLatest(
    () => (property && witness ? inSlices(estimatesAlong(model, property, observation)) : EMPTY),
    [model, property, witness],
  ).value;
  const earlier = useLatest(
    () =>
      estimates && moment !== undefined
        ? inSlices(hindsight(model, observation, estimates, moment, step))
        : EMPTY,
    [estimates, moment, step],
  ).value;

  return useMemo(() => {
    if (!property || !witness) return undefined;
    const names = (ids?: readonly number[]) => ids?.map((id) => stateName(model, id));
    const starts = aboutStart ? new Set(startsOf(model, [property])) : undefined;
    const seenAt = witness.run.flatMap(([, event], at) =>
      isObservable(model, eventId(model, event)) ? at : [],
    );
    return {
      property,
      witness,
      step,
      goTo: (wanted) => setPlace({ story, step: wanted }),
      taken: witness.run.slice(0, seenAt[step]),
      estimate: names(estimates?.[step]),
      moment,
      past: names(earlier?.filter((state) => starts?.has(state) ?? true)),
    };
  }, [model, property, witness, step, estimates, earlier]);
}
