import { eventAsWritten } from "../formats/event-cases.ts";
import { eventId, figure, isControllable, type Model, recordAt, seenName } from "../model/index.ts";
import { shortened } from "../words/index.ts";
import type { Label, Line, Span } from "./figure.ts";

const MAX_NAME = 48;
const MAX_ITEMS = 12;
/** Of the characters in one list. */
const MAX_LIST = 160;

export const shown = (name: string): string => shortened(name, MAX_NAME);

export const plain = (text: string): Label => [[{ text }]];

export const textOf = (line: Line): string => line.map(({ text }) => text).join("");

/** What follows the name of an uncontrollable event. */
export function controlSign(model: Model, event: string): string {
  const id = eventId(model, event);
  return id < 0 || isControllable(model, id) ? "" : "†";
}

/** An event, and what is seen of it if that is another name. */
export function eventText(model: Model, event: string, show = shown, between = " / "): string {
  const written = writtenName(model, event);
  const seen = seenName(model, event) ?? written;
  const name = show(written) + controlSign(model, event);
  return seen === written ? name : name + between + show(seen);
}

/** Says how to read `eventText`, if any of these events needs it. */
export function eventNotes(model: Model, events: readonly string[]): string[] {
  const isRenamed = (event: string) =>
    ![undefined, writtenName(model, event)].includes(seenName(model, event));
  return [
    ...(events.some(isRenamed) ? ["An event written x / y is seen as y."] : []),
    ...(events.some((event) => controlSign(model, event)) ? ["An event with † is uncontrollable."] : []),
  ];
}

const writtenName = (model: Model, event: string): string =>
  eventAsWritten(event, recordAt(model.events, eventId(model, event))?.observedAs);

/** The first items of a long list, and how many more there are. */
function abridged(items: readonly Span[]): readonly Span[] {
  let [count, length] = [0, 0];
  while (count < Math.min(items.length, MAX_ITEMS) && length < MAX_LIST) length += items[count++].text.length;
  if (items.length <= count + 1) return items;
  return [...items.slice(0, count), { text: `… ${figure(items.length - count)} more` }];
}

export const listText = (items: readonly string[], separator = ", "): string =>
  abridged(items.map((text) => ({ text })))
    .map(({ text }) => text)
    .join(separator);

/** Items that stand between commas, in even lines of about `width` characters. */
export function wrapped<Item extends Span>(items: readonly Item[], width: number): Item[][] {
  const total = items.reduce((sum, { text }) => sum + text.length + 2, 0);
  const even = total / Math.ceil(total / width);
  const lines: Item[][] = [[]];
  let length = 0;
  for (const item of items) {
    if (length > 0 && length + item.text.length / 2 > even) {
      lines.push([]);
      length = 0;
    }
    length += item.text.length + 2;
    lines[lines.length - 1].push(item);
  }
  return lines;
}

export const listLabel = (items: readonly Span[], width: number, [open, close] = ["", ""]): Label =>
  wrapped(abridged(items), width).map((line, row, { length }) =>
    [
      { text: row === 0 ? open : "" },
      ...line.flatMap((item, at) => (at > 0 ? [{ text: ", " }, item] : item)),
      { text: row < length - 1 ? "," : close },
    ].filter(({ text }) => text !== ""),
  );

export const eventsLabel = (events: readonly string[]): Label =>
  listLabel(
    [...new Set(events)].map((text) => ({ text })),
    22,
  );

/** Short names get circles. One longer name gives all of them boxes, so that a panel has one shape. */
export const shapeFor = (names: readonly string[]): "circle" | "box" =>
  names.every((name) => name.length <= 4) ? "circle" : "box";

export const classesOf = (flags: Record<string, boolean | undefined>): string[] =>
  Object.keys(flags).filter((name) => flags[name]);
