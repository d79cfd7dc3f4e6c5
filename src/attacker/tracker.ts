import {
  allEventNames,
  componentsOf,
  eventId,
  exactName,
  type Model,
  ModelError,
  type Name,
  quote,
  toDocument,
  transact,
  unknownName,
} from "../model/index.ts";
import { propertiesNamed } from "../model/subject.ts";
import { type Budget, finish, Meter, type Task } from "../work/index.ts";
import { Run } from "./run.ts";
import type { TrackedStep } from "./tracked-step.ts";

const MAX_RUN_LENGTH = 1_000_000;
/** An outdated run keeps at most this many earlier models. */
const MAX_ERAS = 10_000;
const EVENTS_SHOWN = 8;

/** An event that the run cannot do next. The tracker is as it was. */
export class ImpossibleEvent extends ModelError {}

/** The budget is that of each call. One that goes over it throws a `ModelError`, and the run stays as it was. */
export interface TrackerOptions extends Budget {
  /** Follow only the property of this name. */
  property?: string;
}

/** The events from `start` up to the next era are read on `model`. */
interface Era {
  readonly model: Model;
  readonly start: number;
}

/** Keeps a run and the models that it happened on. After any failure, the next call reads it again from those. */
export class Tracking {
  readonly meter = new Meter();
  private events: string[] = [];
  private eras: Era[];
  private outdated: TrackedStep["outdated"];
  /** After all the events, on the last era's model, which had so many ids of states when the run was begun. */
  private read: { run: Run; ids: number } | undefined;

  constructor(
    model: Model,
    private readonly property?: string,
  ) {
    propertiesNamed(model, property);
    this.eras = [{ model, start: 0 }];
  }

  get model(): Model {
    return this.eras[this.eras.length - 1].model;
  }

  *current(): Task<TrackedStep> {
    const { events, outdated } = this;
    const step = yield* this.onRun((run) => run.report(events.length, events.at(-1)));
    return outdated ? { ...step, outdated: { ...outdated } } : step;
  }

  /** Throws `ImpossibleEvent`, and changes nothing, if the event cannot come next. */
  *take(event: Name): Task<void> {
    if (typeof event !== "string" && typeof event !== "number")
      throw new ImpossibleEvent([], "an event must be a name");
    if (this.events.length >= MAX_RUN_LENGTH || this.eras.length > MAX_ERAS) {
      const limits = `${MAX_RUN_LENGTH} events, or ${MAX_ERAS} edits once it is outdated`;
      throw new ModelError([], `a run may have at most ${limits}; reset it`);
    }
    const name = exactName(event);
    if (!(yield* this.onRun((run) => run.take(name)))) throw yield* this.refusal(name);
    this.events.push(name);
  }

  /** `take` and `current`, or neither. */
  *step(event: Name): Task<TrackedStep> {
    yield* this.take(event);
    try {
      return yield* this.current();
    } catch (error) {
      this.events.pop();
      throw error;
    }
  }

  /**
   * Reads the whole run again on the edited model. If that model could not have made the run, the past keeps
   * the models it happened on, and only what follows uses the new one.
   */
  *setModel(model: Model): Task<void> {
    const { model: before, events, read } = this;
    if (model === before) return;
    const run = yield* this.begin(model, model);
    const index = yield* this.meter.holding(run, takeAll(run, events));
    this.outdated = index < 0 ? undefined : { index, event: events[index] };
    this.read = undefined;
    const past =
      index < 0 ? [] : this.eras.filter((era) => era.start < events.length && isAlike(era.model, model));
    const nothingToUndo = past.length === this.eras.length;
    const start = past.length > 0 ? events.length : 0;
    this.eras = [...past.map((era) => ({ ...era, model: numberedLike(model, era.model) })), { model, start }];
    if (index < 0) this.read = { run, ids: idCount(model) };
    else if (nothingToUndo && model.properties === before.properties && read?.ids === idCount(model)) {
      this.read = read;
      yield* this.onRun((old) => old.moveTo(model));
    }
  }

  /** Begins a new run on the present model. */
  reset(): void {
    this.eras = [{ model: this.model, start: 0 }];
    this.events = [];
    this.outdated = this.read = undefined;
  }

  /** Frees its tables. */
  release(): void {
    this.read = undefined;
  }

  private *onRun<T>(task: (run: Run) => Task<T>): Task<T> {
    const read = this.read ?? (yield* this.replay());
    // Work that is given up half-way must leave nothing behind.
    this.read = undefined;
    const result = yield* this.meter.holding(read.run, task(read.run));
    this.read = read;
    return result;
  }

  private *replay() {
    const { eras, events, meter } = this;
    const [run, ids] = [yield* this.begin(eras[0].model, this.model), idCount(this.model)];
    for (const [era, { model, start }] of eras.entries()) {
      if (era > 0) yield* meter.holding(run, run.moveTo(model));
      if ((yield* meter.holding(run, takeAll(run, events.slice(start, eras[era + 1]?.start)))) >= 0)
        run.lose();
    }
    return { run, ids };
  }

  /** On the `first` model, with the properties of the `last`. */
  private begin(first: Model, { properties }: Model): Task<Run> {
    const followed = properties.filter(({ name }) => name === (this.property ?? name));
    return Run.begin(first, followed, this.meter);
  }

  private *refusal(event: string): Task<ImpossibleEvent> {
    if (eventId(this.model, event) < 0)
      return new ImpossibleEvent([], unknownName([], "event", event, allEventNames(this.model)).reason);
    const { enabled, length } = yield* this.current();
    const when = length === 0 ? "at the start" : `after ${length} event${length === 1 ? "" : "s"}`;
    const shown = enabled.slice(0, EVENTS_SHOWN).map(quote).join(", ");
    const more = enabled.length > EVENTS_SHOWN ? ` and ${enabled.length - EVENTS_SHOWN} more` : "";
    const instead = enabled.length > 0 ? `possible now: ${shown}${more}` : "nothing can; reset the run";
    return new ImpossibleEvent([], `event ${quote(event)} cannot happen ${when}; ${instead}`);
  }
}

/** The index of the first event that cannot happen, or -1. */
function* takeAll(run: Run, events: readonly string[]): Task<number> {
  for (const [at, event] of events.entries()) {
    if (!(yield* run.take(event))) return at;
    yield;
  }
  return -1;
}

const idCount = (model: Model) =>
  componentsOf(model).reduce((sum, own) => sum + own.model.stateNames.size, 0);

/** Whether a state of the one can be a state of the other. */
const isAlike = ({ components }: Model, other: Model) =>
  components.length === other.components.length &&
  components.every(({ name }, at) => name === other.components[at].name);

/** The plant of `old`, with the ids that `model` gives its names. */
function numberedLike(model: Model, old: Model): Model {
  const olds = componentsOf(old);
  const sameStates = componentsOf(model).every(
    (own, at) => own.model.stateNames === olds[at].model.stateNames,
  );
  if (sameStates && old.eventNames === model.eventNames) return old;
  return transact(model, { op: "load", model: { ...toDocument(old), properties: [] } }).after;
}

/** Follows one run of a model, event by event, through the attacker's eyes. */
export class RunTracker {
  private readonly tracking: Tracking;

  constructor(
    model: Model,
    private readonly options: TrackerOptions = {},
  ) {
    this.tracking = new Tracking(model, options.property);
  }

  current(): TrackedStep {
    return this.finish(this.tracking.current());
  }

  /** Throws `ImpossibleEvent`, and changes nothing, if the event cannot come next. */
  step(event: Name): TrackedStep {
    return this.finish(this.tracking.step(event));
  }

  /** Reads the run again on an edited model. */
  setModel(model: Model): TrackedStep {
    this.finish(this.tracking.setModel(model));
    return this.current();
  }

  /** Begins a new run on the present model. */
  reset(): TrackedStep {
    this.tracking.reset();
    return this.current();
  }

  private finish<T>(task: Task<T>): T {
    return finish(task, this.tracking.meter.allow(this.options));
  }
}
