import { allEventNames, eventId, type Model, ModelError, unknownName } from "../../model/index.ts";
import type { Verdict } from "../../question/index.ts";
import { Moves } from "./moves.ts";
import { shortlist } from "./ranking.ts";
import {
  describeEdit,
  type Effect,
  kindOf,
  REPAIR_KINDS,
  type Repair,
  type RepairEdit,
  type RepairOptions,
  type RepairSubject,
  type Suggestions,
} from "./repair.ts";
import { Search } from "./search.ts";
import { isDecided, Trials } from "./trials.ts";

const DEFAULT_LIMIT = 10;
const DEFAULT_TIME_MS = 5000;
/** Without a budget from the user, the verdicts and the single hidings may take this long. */
const DEFAULT_HIDING_TIME_MS = 60_000;
const FIRST_HIDING_SLICE_MS = 250;

/** The smallest changes found that make leaking properties opaque. The subject's model stays as it is. */
export function suggestRepairs(subject: RepairSubject, options: RepairOptions = {}): Suggestions {
  const { model } = subject;
  checkOptions(model, options);
  const { limit = DEFAULT_LIMIT, timeMs } = options;
  const trials = new Trials(subject);
  trials.deadline = performance.now() + (timeMs ?? DEFAULT_HIDING_TIME_MS);
  const isAsked = ({ property }: Verdict) => (options.property ?? property) === property;
  const before = settleAsked(subject, trials, isAsked);
  const searches = before.flatMap((verdict, index) =>
    verdict.witness && isAsked(verdict)
      ? [new Search(trials, new Moves(model, model.properties[index], options), index, verdict.witness)]
      : [],
  );

  const openHidings = () => searches.flatMap((search) => search.openHidings);
  // In rounds of growing slices, so that one hard event cannot use up the time of an easy one.
  for (let slice = FIRST_HIDING_SLICE_MS; openHidings().length > 0 && trials.timeLeft > 0; slice *= 4) {
    const lastRound = slice >= trials.timeLeft;
    for (const search of searches) search.tryHidings(slice);
    if (lastRound) break;
  }
  if (timeMs === undefined) trials.deadline = performance.now() + DEFAULT_TIME_MS;
  const stages: ((search: Search) => void)[] = [
    (search) => search.trySingles("remove", limit),
    (search) => search.trySingles("decoy", limit),
    ...REPAIR_KINDS.map((kind) => (search: Search) => search.descend(kind)),
    (search) => search.combine(limit),
  ];
  for (const stage of stages) for (const search of searches) stage(search);

  const undecided = [...new Set(openHidings().map(({ event }) => event))];
  const asked = before.filter(isAsked);
  return {
    repairs: searches.flatMap(({ found, index }) => {
      const repairs = [...found.values()].map((edits) =>
        toRepair(edits, index, before, trials.recall(edits)),
      );
      return shortlist(repairs, limit);
    }),
    complete: !trials.cutShort && undecided.length === 0 && asked.every(isDecided),
    properties: asked.map(({ property, status }) => ({ property, status })),
    undecided,
    trials: trials.count,
  };
}

/** A hard property may take only part of the time once there is a leak to repair. */
function settleAsked(subject: RepairSubject, trials: Trials, isAsked: (verdict: Verdict) => boolean) {
  const verdicts = subject.settle({ timeMs: Math.max(0, trials.timeLeft / 3) });
  const asked = verdicts.filter(isAsked);
  if (asked.every(isDecided) || asked.some(({ witness }) => witness)) return verdicts;
  return subject.settle({ timeMs: Math.max(0, trials.timeLeft) });
}

function toRepair(edits: readonly RepairEdit[], index: number, before: Verdict[], after: Verdict[]): Repair {
  const effects = after.map(
    ({ property, status, vacuous }, at): Effect => ({
      property,
      before: before[at].status,
      after: status,
      ...(vacuous && !before[at].vacuous && { vacuous }),
    }),
  );
  return {
    property: after[index].property,
    kind: kindOf(edits),
    edits: edits.map((edit) => ({ ...edit })),
    description: edits.map(describeEdit).join("; "),
    vacuous: after[index].vacuous === true,
    others: effects.toSpliced(index, 1),
  };
}

function checkOptions(model: Model, options: RepairOptions): void {
  const { property, limit = 1, timeMs = 0, kinds = [] } = options;
  const properties = model.properties.map(({ name }) => name);
  if (property !== undefined && !properties.includes(property)) {
    throw unknownName(["property"], "property", property, properties);
  }
  if (!Number.isInteger(limit) || limit < 1)
    throw new ModelError(["limit"], "expected a whole number above 0");
  if (!(timeMs >= 0)) throw new ModelError(["timeMs"], "expected a number of milliseconds, 0 or more");
  for (const kind of kinds) {
    if (!REPAIR_KINDS.includes(kind)) throw unknownName(["kinds"], "kind of repair", kind, REPAIR_KINDS);
  }
  // A mistyped name would protect nothing.
  for (const key of ["keepObservable", "keepEvents"] as const) {
    for (const event of options[key] ?? []) {
      if (eventId(model, event) < 0) throw unknownName([key], "event", event, allEventNames(model));
    }
  }
}
