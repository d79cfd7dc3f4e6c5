import { asksOfStart, eventId, eventName, type Model, type Property } from "../model/index.ts";
import { labelOf } from "../question/index.ts";
import { SILENT } from "../question/labels.ts";
import type { Meter, Task } from "../work/index.ts";
import { Attacker, type Belief } from "./attacker.ts";
import { type Estimate, NOWHERE } from "./estimates.ts";
import { type Origins, originsOf } from "./origins.ts";
import { anyExposure, type Exposure, type TrackedProperty, type TrackedStep } from "./tracked-step.ts";

/** A plant with more reachable states than this gets `SOME` of each large set. */
const [MAX_LISTED, SOME] = [20_000, 100];

/** One run under an attacker's eyes. It may name its unobservable events, or leave any of them out. */
export class Run {
  private constructor(
    private readonly attacker: Attacker,
    /** Where the plant itself can be. */
    private own: Estimate,
    /** It has a row for each property, from where that lets runs start. */
    private belief: Belief,
    private readonly origins: readonly (Origins | undefined)[],
  ) {}

  static *begin(model: Model, properties: readonly Property[], meter: Meter): Task<Run> {
    const attacker = yield* Attacker.of(model, properties, meter, MAX_LISTED);
    return yield* meter.holding(attacker.states, Run.from(attacker));
  }

  private static *from(attacker: Attacker): Task<Run> {
    const { states, properties } = attacker;
    const rows: Estimate[] = [];
    for (const property of properties) rows.push(yield* states.startsOf([property]));
    const belief = yield* attacker.start(yield* states.startsOf(properties), rows);
    const origins: (Origins | undefined)[] = [];
    for (const [at, property] of properties.entries())
      origins.push(asksOfStart(property) ? yield* originsOf(states, rows[at], belief.rows[at]) : undefined);
    return new Run(attacker, belief.estimate, belief, origins);
  }

  get bytes(): number {
    return this.attacker.states.bytes;
  }

  /** Changes nothing, and gives false, if the event cannot happen. */
  *take(name: string): Task<boolean> {
    const { attacker, origins } = this;
    const { states } = attacker;
    const event = eventId(states.model, name);
    const own = event < 0 ? NOWHERE : yield* states.compute(() => states.afterEvent(this.own, event));
    if (own.length === 0) return false;
    this.own = own;
    const label = labelOf(states.model, event);
    if (label !== SILENT) yield* this.believe(attacker.step(this.belief, label), label);
    const { estimate, rows, knowledge } = this.belief;
    states.tidy(() => [
      own,
      estimate,
      ...rows,
      ...knowledge.flat(),
      ...origins.flatMap((one) => one?.live ?? []),
    ]);
    return true;
  }

  /** Goes on from here with another model's transitions. The models must number their states alike. */
  *moveTo(model: Model): Task<void> {
    const { attacker } = this;
    attacker.states.moveTo(model);
    this.own = yield* attacker.states.compute(() => attacker.states.forward.close(this.own));
    yield* this.believe(attacker.carried(this.belief));
  }

  /** For a run whose very start an edit has taken away: nothing more can be said of it. */
  lose(): void {
    this.own = NOWHERE;
    this.belief = { ...this.belief, estimate: NOWHERE, rows: this.belief.rows.map(() => NOWHERE) };
  }

  /** Objects are filled in rather than spread, which a simulator would pay for at each event. */
  *report(length: number, event: string | undefined): Task<TrackedStep> {
    const { attacker, own, belief } = this;
    const { states } = attacker;
    const { model } = states;
    const enabled = yield* states.compute(() => states.eventsFrom(own));
    const names = enabled.map((id) => eventName(model, id));
    const labels = enabled.map((id) => labelOf(model, id));
    const after = new Map<number, Exposure[]>([[SILENT, []]]);
    for (const label of labels)
      if (!after.has(label)) after.set(label, yield* attacker.exposures(belief, label));
    const now = yield* attacker.exposures(belief);
    const properties: TrackedProperty[] = [];
    for (const [at, { name }] of attacker.properties.entries()) {
      const property: TrackedProperty = {
        property: name,
        exposed: own.length > 0 ? now[at] : "unknown",
        exposing: names.filter((_, next) => after.get(labels[next])?.[at] === true),
        estimate: [],
      };
      yield* this.list(belief.rows[at], property, "estimate");
      const starts =
        this.origins[at] && (belief.rows[at].length > 0 ? yield* this.origins[at].states() : NOWHERE);
      if (starts) yield* this.list(starts, property, "origins");
      properties.push(property);
    }
    const exposing = names.filter((_, next) => after.get(labels[next])?.includes(true));
    const step: TrackedStep = {
      length,
      event,
      estimate: [],
      enabled: names,
      exposed: anyExposure(properties),
      exposing,
      properties,
    };
    if (event === undefined) delete step.event;
    yield* this.list(belief.estimate, step, "estimate");
    if (step.estimateSize) step.parts = states.partsOf(belief.estimate);
    return step;
  }

  private *believe(next: Task<Belief>, label?: number): Task<void> {
    this.belief = yield* next;
    for (const [at, origins] of this.origins.entries())
      if (origins) yield* origins.step(this.belief.rows[at], label);
  }

  /** The size is given only where the names are not all. */
  private *list(
    set: Estimate,
    into: Partial<Omit<TrackedProperty, "exposed">>,
    key: "estimate" | "origins",
  ): Task<void> {
    const { size, names } = yield* this.attacker.states.list(set, SOME);
    into[key] = names;
    if (size > names.length) into[`${key}Size`] = Math.min(Number(size), Number.MAX_VALUE);
  }
}
