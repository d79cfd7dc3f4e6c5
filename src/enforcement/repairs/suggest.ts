import {
  eventId,
  isControllable,
  type Model,
  ModelError,
  type PlantProperty,
  unknownName,
} from "../../model/index.ts";
import { propertiesNamed } from "../../model/subject.ts";
import { isDecided, type Verdict } from "../../question/index.ts";
import { easiestToLift, finish, Meter, OutOfBudget, shortfallOf, type Task } from "../../work/index.ts";
import { checkEvents } from "../options.ts";
import { Costs } from "./cost.ts";
import { exposuresOf } from "./exposures.ts";
import { Moves } from "./moves.ts";
import { shortlist } from "./ranking.ts";
import {
  describeEdit,
  type Effect,
  type Exposures,
  kindOf,
  REPAIR_KINDS,
  type Repair,
  type RepairOptions,
  type RepairSubject,
  type Suggestions,
} from "./repair.ts";
import { type Fix, Search } from "./search.ts";
import { Trials } from "./trials.ts";

const DEFAULT_LIMIT = 10;
const DEFAULT_TIME_MS = 5000;
/** Without a budget from the user, the verdicts and the single hidings may take this long. */
const DEFAULT_HIDING_TIME_MS = 60_000;
const FIRST_SLICE_MS = 250;
/** Counting a cost gets this long even when the time is over, which is enough for most models. */
const LEAST_COUNTING_MS = 50;
/** Of the time, for finding out what the repairs cost and do to the other properties. */
const SURVEY_SHARE = 0.25;
/** Of the time, for listing the secrets that can be exposed. */
const EXPOSURES_SHARE = 0.1;

/** Small changes that make leaking properties opaque, the least costly first. The subject's model stays as it is. */
export function suggestRepairs(subject: RepairSubject, options: RepairOptions = {}): Suggestions {
  const meter = new Meter({});
  return finish(suggesting(subject, options, meter), meter, options.onProgress);
}

/** Likewise. The time is that of the options, and the memory that of the meter. */
export function* suggesting(subject: RepairSubject, options: RepairOptions, meter: Meter): Task<Suggestions> {
  const { model } = subject;
  checkOptions(model, options);
  const { limit = DEFAULT_LIMIT, timeMs } = options;
  const shareOf = (share: number) => share * (timeMs ?? DEFAULT_TIME_MS);
  const trials = new Trials(subject, meter);
  let deadline =
    performance.now() +
    (timeMs === undefined ? DEFAULT_HIDING_TIME_MS : shareOf(1 - SURVEY_SHARE - EXPOSURES_SHARE));
  const timeLeft = () => Math.max(0, deadline - performance.now());

  meter.stage = "verifying";
  const isAsked = ({ property }: Verdict) => (options.property ?? property) === property;
  const before = yield* settleAsked(trials, isAsked, timeLeft);
  const searches = before.flatMap((verdict, at) => {
    if (!verdict.witness || !isAsked(verdict)) return [];
    return new Search(
      trials,
      new Moves(model, model.properties[at], options, meter),
      verdict.property,
      verdict.witness,
    );
  });
  meter.stage = "solving";
  for (const search of searches) yield* search.listHidings();
  yield* trials.within(timeLeft(), trySingleHidings(searches, meter));
  const undecided = [
    ...new Set(searches.flatMap(({ openHidings }) => openHidings.map(({ event }) => event))),
  ];
  if (timeMs === undefined) deadline = performance.now() + DEFAULT_TIME_MS;
  for (const kind of ["remove", "decoy"] as const)
    for (const search of searches) yield* trials.within(timeLeft() / 2, search.trySingles(kind, limit));
  for (const kind of REPAIR_KINDS)
    for (const search of searches) yield* trials.within(timeLeft(), search.descend(kind));
  for (const search of searches) yield* trials.within(timeLeft(), search.combine(limit));

  meter.stage = "verifying";
  deadline = Math.max(deadline, performance.now()) + shareOf(SURVEY_SHARE);
  const repairs = (yield* survey(searches, before, trials, timeLeft)).flatMap((own) => shortlist(own, limit));
  const leaking = model.properties.filter(({ name }) => searches.some(({ property }) => property === name));
  const spared = [...new Set(searches.flatMap(({ moves }) => [...moves.spared]))];
  const asked = before.filter(isAsked);
  const shortfall = easiestToLift([
    ...(trials.cutShort ? [trials.cutShort] : []),
    ...searches.flatMap(({ openHidings, property }) =>
      openHidings.map((edit) => trials.whyOpen([edit], property)),
    ),
    ...asked.filter((verdict) => !isDecided(verdict)),
  ]);
  return {
    repairs,
    complete: !shortfall,
    ...(shortfall && shortfallOf(shortfall)),
    properties: asked.map((verdict) => ({
      property: verdict.property,
      status: verdict.status,
      ...shortfallOf(verdict),
    })),
    undecided,
    ...(spared.length > 0 && { uncontrollable: spared }),
    exposures: yield* exposuresOfAll(trials, leaking, shareOf(EXPOSURES_SHARE)),
    trials: meter.explored,
  };
}

/** For each property but those of languages, every secret that can be exposed. It may take 60 s by default. */
export function exposedSecrets(
  subject: RepairSubject,
  options: Pick<RepairOptions, "property" | "timeMs" | "onProgress"> = {},
): Exposures[] {
  checkOptions(subject.model, options);
  const meter = new Meter({});
  const asked = propertiesNamed(subject.model, options.property);
  return finish(
    exposuresOfAll(new Trials(subject, meter), asked, options.timeMs ?? DEFAULT_HIDING_TIME_MS),
    meter,
    options.onProgress,
  );
}

function* exposuresOfAll(
  trials: Trials,
  properties: readonly PlantProperty[],
  timeMs: number,
): Task<Exposures[]> {
  const deadline = performance.now() + timeMs;
  const listing = properties.filter((property) => property.kind !== "language");
  const all: Exposures[] = [];
  for (const property of listing)
    all.push(
      yield* exposuresOf(trials, property, (deadline - performance.now()) / (listing.length - all.length)),
    );
  return all;
}

/** For each search, its repairs with their costs and their effects on the other properties. */
function* survey(
  searches: Search[],
  before: Verdict[],
  trials: Trials,
  timeLeft: () => number,
): Task<Repair[][]> {
  const { meter, subject } = trials;
  const { model } = subject;
  let left = searches.reduce((sum, { found }) => sum + found.size, 0);
  if (left === 0) return [];
  const costs = new Costs(model, meter);
  const all = searches.map((): Repair[] => []);
  for (const [at, { found, property }] of searches.entries()) {
    for (const fix of found.values()) {
      const cost = yield* meter.attempt(
        Math.max(LEAST_COUNTING_MS, timeLeft() / Math.min(left, 4)),
        costs.of(fix.edits),
      );
      const after = before.length > 1 ? yield* trials.ask(timeLeft() / left, fix.edits) : [];
      if (after.length > 0) meter.explored++;
      left--;
      const removed = fix.edits.filter(({ op }) => op === "removeTransition").map(({ event }) => event);
      const uncontrollable = [...new Set(removed)].filter(
        (event) => !isControllable(model, eventId(model, event)),
      );
      all[at].push({
        ...toRepair(fix, property, before, after),
        ...(!(cost instanceof OutOfBudget) && { cost }),
        ...(uncontrollable.length > 0 && { uncontrollable }),
      });
    }
  }
  return all;
}

/** A hard property may take only a little of the time once there is a leak to repair. */
function* settleAsked(
  trials: Trials,
  isAsked: (verdict: Verdict) => boolean,
  timeLeft: () => number,
): Task<Verdict[]> {
  const patience = Math.min(timeLeft() / 4, DEFAULT_TIME_MS);
  for (let slice = FIRST_SLICE_MS; ; slice *= 4) {
    const lastRound = slice >= timeLeft();
    const verdicts = yield* trials.ask(Math.min(slice, timeLeft()));
    const open = verdicts.filter((verdict) => isAsked(verdict) && verdict.reason === "time");
    const hasLeak = verdicts.some((verdict) => isAsked(verdict) && verdict.witness);
    if (lastRound || open.length === 0 || (hasLeak && 4 * slice > patience)) return verdicts;
  }
}

/** In rounds of growing slices, so that a hard event cannot starve an easy one. */
function* trySingleHidings(searches: Search[], meter: Meter): Task<void> {
  for (let slice = FIRST_SLICE_MS, lastRound = false; !lastRound; slice *= 4) {
    lastRound = slice >= meter.timeLeft;
    for (const search of searches) yield* search.tryHidings(slice);
  }
}

function toRepair({ edits, vacuous }: Fix, property: string, before: Verdict[], after: Verdict[]): Repair {
  const effects = after.map(
    (verdict, at): Effect => ({
      property: verdict.property,
      before: before[at].status,
      after: verdict.status,
      ...shortfallOf(verdict),
      ...(verdict.vacuous && !before[at].vacuous && { vacuous: true }),
    }),
  );
  return {
    property,
    kind: kindOf(edits),
    edits: edits.map((edit) => ({ ...edit })),
    description: edits.map(describeEdit).join("; "),
    vacuous,
    others: effects.filter((effect) => effect.property !== property),
  };
}

function checkOptions(model: Model, options: RepairOptions): void {
  const { property, limit = 1, timeMs = 0, kinds = [] } = options;
  propertiesNamed(model, property);
  if (!Number.isInteger(limit) || limit < 1)
    throw new ModelError(["limit"], "expected a whole number above 0");
  if (!(timeMs >= 0)) throw new ModelError(["timeMs"], "expected a number of milliseconds, 0 or more");
  for (const kind of kinds) {
    if (!REPAIR_KINDS.includes(kind)) throw unknownName(["kinds"], "kind of repair", kind, REPAIR_KINDS);
  }
  for (const key of ["keepObservable", "keepEvents"] as const) checkEvents(model, key, options[key] ?? []);
}
