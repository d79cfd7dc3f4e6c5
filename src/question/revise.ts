/*
 * A proof's positions name blocks by their index, so a revised question should leave each block where it was. Any
 * placement is sound, since the proof is checked against the new starts and targets; a good one saves work.
 */
import { type Model, type Property, recordAt, SIDES } from "../model/index.ts";
import { membershipChange } from "../model/secrets.ts";
import { placeIn } from "../model/sorted.ts";
import type { Block, Question, Region } from "./question.ts";
import { holdsState, only, regionKey } from "./regions.ts";

export const VACANT: Block = { from: only([]), to: only([]) };

/** The new question, with each block at the index of the old block most like it. */
export const alignedWith = (old: Pick<Question, "secret" | "nonsecret">, question: Question): Question => ({
  ...question,
  secret: align(old.secret, question.secret),
  nonsecret: align(old.nonsecret, question.nonsecret),
});

function align(old: readonly Block[], blocks: readonly Block[]): Block[] {
  const slots = old.map(() => VACANT);
  let unplaced = blocks;
  const place = (slotFor: (block: Block) => number) => {
    unplaced = unplaced.filter((block) => {
      const slot = slotFor(block);
      if (slots[slot] !== VACANT) return true;
      slots[slot] = block;
      return false;
    });
  };
  if (old.length > 1 || blocks.length > 1) {
    for (const end of ["to", "from"] as const) {
      const slotOf = new Map(old.map((block, slot) => [regionKey(block[end]), slot]));
      place((block) => slotOf.get(regionKey(block[end])) ?? -1);
    }
    place((block) => old.findIndex((other, slot) => slots[slot] === VACANT && overlap(other.to, block.to)));
  }
  place(() => slots.indexOf(VACANT));
  while (slots.at(-1) === VACANT) slots.pop();
  return [...slots, ...unplaced];
}

const overlap = (one: Region, other: Region): boolean =>
  one.except ? other.except || overlap(other, one) : one.states.some((state) => holdsState(other, state));

/**
 * The question of `after`, from that of `before`, if one pair or current state came or went: that changes a block
 * or two, where `lower` would group everything again. Names and initial states must not have changed.
 */
export function withChangedMember(
  question: Question,
  model: Model,
  before: Property,
  after: Property,
): Question | undefined {
  const change = membershipChange(before, after);
  if (!change || (before.nonsecret === undefined) !== (after.nonsecret === undefined)) return undefined;
  const { side, item, member } = change;
  const [start, end] = [item].flat().map((name) => model.stateNames.find(name as string));
  const revised = { ...question };
  if (after.kind === "current-state") {
    for (const changed of after.nonsecret ? [side] : SIDES)
      revised[changed] = question[changed].map(({ from, to }) => ({ from, to: toggled(to, start) }));
    return revised;
  }
  if (after.kind !== "initial-final") return undefined;
  revised[side] = (member ? withPair : withoutPair)(question[side], start, end);
  if (!after.nonsecret && recordAt(model.states, start)?.initial)
    revised.nonsecret = (member ? withoutPair : withPair)(question.nonsecret, start, end);
  // Before tables are widened for more blocks, it is worth grouping the pairs afresh.
  const lanes = ({ length }: readonly Block[]) =>
    length <= 1 ? 0 : 1 + Math.ceil(Math.log2(Math.max(length, 32)));
  const widens =
    lanes(revised.secret) > lanes(question.secret) || lanes(revised.nonsecret) > lanes(question.nonsecret);
  return widens ? undefined : revised;
}

const isOnly = ({ states, except }: Region, state: number) =>
  !except && states.length === 1 && states[0] === state;
const isEmpty = ({ states, except }: Region) => !except && states.length === 0;
const spans = ({ from, to }: Block, start: number, end: number) =>
  holdsState(from, start) && holdsState(to, end);

/** With the state if it lacks it, and otherwise without. */
function toggled(region: Region, state: number): Region {
  const at = placeIn(region.states, state);
  const states =
    region.states[at] === state ? region.states.toSpliced(at, 1) : region.states.toSpliced(at, 0, state);
  return { ...region, states };
}

function withPair(blocks: readonly Block[], start: number, end: number): readonly Block[] {
  if (blocks.some((block) => spans(block, start, end))) return blocks;
  let at = blocks.findIndex(({ to }) => isOnly(to, end));
  if (at >= 0) return blocks.with(at, { ...blocks[at], from: toggled(blocks[at].from, start) });
  at = blocks.findIndex(({ from }) => isOnly(from, start));
  if (at >= 0) return blocks.with(at, { ...blocks[at], to: toggled(blocks[at].to, end) });
  return withBlock(blocks, { from: only([start]), to: only([end]) });
}

function withoutPair(blocks: readonly Block[], start: number, end: number): readonly Block[] {
  const at = blocks.findIndex((block) => spans(block, start, end));
  if (at < 0) return blocks;
  const { from, to } = blocks[at];
  let rest: readonly Block[];
  if (isOnly(to, end)) rest = blocks.with(at, { from: toggled(from, start), to });
  else if (isOnly(from, start)) rest = blocks.with(at, { from, to: toggled(to, end) });
  else {
    const others = blocks.with(at, { from: toggled(from, start), to });
    rest = withBlock(others, { from: only([start]), to: toggled(to, end) });
  }
  return withoutPair(rest, start, end);
}

function withBlock(blocks: readonly Block[], block: Block): readonly Block[] {
  const free = blocks.findIndex(({ from, to }) => isEmpty(from) || isEmpty(to));
  return free < 0 ? [...blocks, block] : blocks.with(free, block);
}
