import { quote } from "../../model/errors.ts";
import { FormatError } from "../errors.ts";
import { splitOutsideBrackets } from "../input/brackets.ts";
import { isFraction, type WeightedLabel, weightedLabel } from "../input/probabilities.ts";
import { LIMITS } from "../limits.ts";
import type { ReadContext } from "../source.ts";
import { type Builder, EPSILON, type Move } from "./builder.ts";

/** A transition whose `event` is free text: perhaps a list of events, or an event with its probability. */
export interface LabelledMove extends Move {
  observable?: boolean;
  controllable?: boolean;
  /** The label is one event, whatever it looks like. */
  literal?: boolean;
}

/** How far from a whole number the rounded probabilities that leave a state may add up to. */
const ROUNDING = 0.05;
const SEPARATOR = /[,\n]/;
/** What ends a label that a tool has cut short. */
export const ELLIPSIS = /(?:\.{3}|…)$/;
const RANGE = /^\[(?:(0|[1-9]\d*)(?:-|\.\.)(0|[1-9]\d*)|(.)(?:-|\.\.)(.))\]$/u;
/** Such as `a-z`, `[get-put]` or `go[1..3]`, whose members nothing settles. */
const LIKE_RANGE = /^(?:\d+|.)[-–](?:\d+|.)$|^\[.[^-]*-.+\]$|[^.]\.{2,3}[^.]/u;
const MAY_BE_SEVERAL = /[,\n[…–-]|\.\./;
const MAX_CHARACTER_RANGE = 256;

/** Adds the transitions that the labels stand for, between declared states. The label `ε` is a silent move. */
export function addLabelledMoves(plant: Builder, labelled: LabelledMove[], context: ReadContext): void {
  const moves = labelled.some(({ event }) => MAY_BE_SEVERAL.test(event))
    ? withListsSplit(plant, labelled, context)
    : labelled;
  dropProbabilities(moves, context);
  for (const { from, event, to, observable, controllable } of moves) {
    const silent = event === EPSILON && observable !== true;
    plant.connect(from, silent ? undefined : plant.event(event, observable, controllable), to);
  }
}

function withListsSplit(
  plant: Builder,
  labelled: readonly LabelledMove[],
  context: ReadContext,
): LabelledMove[] {
  const moves: LabelledMove[] = [];
  for (const move of labelled) {
    const events = move.literal ? undefined : listedEvents(move, context);
    if (!events) moves.push(move);
    else for (const event of events) plant.expect(moves.push({ ...move, event }), move.line);
  }
  return moves;
}

/** Undefined if the label is one event. */
function listedEvents(move: LabelledMove, { splitLabels, literalLabels, warn }: ReadContext) {
  const { event: label, line } = move;
  if (literalLabels || !MAY_BE_SEVERAL.test(label)) return undefined;
  if (ELLIPSIS.test(label)) warn(`the label ${quote(label)} looks cut short, but is read as it stands`, line);
  const events = SEPARATOR.test(label) ? splitOutsideBrackets(label, ",\n") : [label];
  const isWeighted = events?.length === 2 && /^(?:0?\.\d+|1\.0+)$/.test(events[1]);
  const isOne = events?.length === 1 && !RANGE.test(label);
  if (isWeighted || (isOne && !splitLabels)) return undefined;
  if (!splitLabels) {
    warn(`the label ${quote(label)} is read as one event`, line, "asList");
    return undefined;
  }
  if (!events)
    throw new FormatError(`the brackets of ${quote(label)} do not pair up, so it is no list`, line);
  const named = events.filter((event) => event !== "");
  if (named.length === 0) throw new FormatError(`the label ${quote(label)} lists no event`, line);
  return named.flatMap((event) => {
    if (event.replace(ELLIPSIS, "") === "")
      throw new FormatError(
        `the list ${quote(label)} leaves events out with ${quote(event)}; write them all`,
        line,
      );
    const range = rangeMembers(event, line);
    if (!range && LIKE_RANGE.test(event))
      warn(`${quote(event)} is read as one event; a range is written like [1-3] or [a-c]`, line);
    return range ?? event;
  });
}

/** The numbers of `[8-12]` or the characters of `[a-f]`. Undefined for any other label. */
export function rangeMembers(label: string, line: number): string[] | undefined {
  const [range, low, high, ...characters] = RANGE.exec(label) ?? [];
  if (range === undefined) return undefined;
  const isNumeric = low !== undefined;
  const [first, last] = isNumeric
    ? [Number(low), Number(high)]
    : characters.map((end) => end.codePointAt(0) ?? 0);
  const [limit, what] = isNumeric ? [LIMITS.rangeValues, "numbers"] : [MAX_CHARACTER_RANGE, "characters"];
  if (last < first || last - first >= limit || !Number.isSafeInteger(last))
    throw new FormatError(`the range ${quote(label)} must hold from 1 to ${limit} ${what}`, line);
  const spelled = isNumeric ? String : String.fromCodePoint;
  return Array.from({ length: last - first + 1 }, (_, at) => spelled(first + at));
}

/**
 * Reads `go:0.3` as `go`. Merging events hides things from the attacker, so it takes evidence: at every state
 * the numbers add up as distributions do.
 */
export function dropProbabilities(
  moves: readonly LabelledMove[],
  { literalLabels, warn }: ReadContext,
): void {
  if (literalLabels) return;
  const labels = new Map<string, WeightedLabel | undefined>();
  for (const { event, literal } of moves) {
    if (!literal && !labels.has(event)) labels.set(event, weightedLabel(event));
  }
  const form = [...labels.values()].find((label) => label && isFraction(label))?.form;
  if (form === undefined) return;
  const weighted = moves.flatMap((move) => {
    const label = move.literal ? undefined : labels.get(move.event);
    return label?.form === form ? { move, label } : [];
  });
  const sums = new Map<string, number>();
  for (const { move, label } of weighted) sums.set(move.from, (sums.get(move.from) ?? 0) + label.probability);
  if ([...sums.values()].some((sum) => Math.abs(sum - Math.max(1, Math.round(sum))) > ROUNDING)) return;

  const [first] = weighted;
  warn(
    `the labels hold probabilities, so ${quote(first.move.event)} is the event ${quote(first.label.event)}`,
    first.move.line,
    "whole",
  );
  for (const { move, label } of weighted) {
    if (label.probability === 0) warn("a transition of probability 0 is read as possible", move.line);
    move.event = label.event;
  }
}
