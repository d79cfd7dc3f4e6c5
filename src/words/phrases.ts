/** Names, numbers and lists within sentences. */

import { counted, escapeControls, figure, type Model, quote } from "../model/index.ts";
import type { Progress } from "../work/index.ts";

/** Our words and the user's names, by turns, so that each reader can show the names in its own way. */
export type Phrase = readonly string[];

/** How a reader shows a user's name. */
export type Show = (name: string) => string;

/** A string in the template is a name, and a list is a phrase. So words of ours go in as `[words]`. */
export function say(words: TemplateStringsArray, ...parts: (string | Phrase)[]): Phrase {
  const phrase = [words[0]];
  parts.forEach((part, at) => {
    const [first = "", ...rest] = typeof part === "string" ? ["", part] : part;
    phrase.push(phrase.pop() + first, ...rest);
    phrase.push((phrase.length % 2 === 1 ? phrase.pop() : "") + words[at + 1]);
  });
  return phrase;
}

export const inText = (phrase: Phrase, show: Show): string =>
  phrase.map((part, at) => (at % 2 === 0 ? part : show(part))).join("");

export const capitalized = ([first, ...rest]: Phrase): Phrase => [
  first.charAt(0).toUpperCase() + first.slice(1),
  ...rest,
];

/** Names with our words between them. */
export const namesPhrase = (names: readonly string[], between = ", "): Phrase =>
  names.flatMap((name, at) => [at > 0 ? between : "", name]);

/** A user's name as it can be shown. A long one loses its middle, since names often differ at the end. */
export function shortened(name: string, most: number): string {
  if (name.trim() === "") return JSON.stringify(name.slice(0, most));
  const characters = [...name];
  const half = most >> 1;
  const kept =
    characters.length > most
      ? [...characters.slice(0, half), "…", ...characters.slice(1 - half)]
      : characters;
  // XML cannot hold half a surrogate pair, or the two last code points of the first plane.
  return escapeControls(kept.join("")).replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}

/** The first items of a long list, and how many more there are, of `size` in all. */
export function firstOf(items: readonly string[], most: number, size = items.length): string[] {
  const rest = size - Math.min(most, items.length);
  return rest > 0 ? [...items.slice(0, most), `… ${figure(rest)} more`] : [...items];
}

/** The two ends of a long list. */
export function endsOf(items: readonly string[], most: number, hint = ""): string[] {
  if (items.length <= most) return [...items];
  return [
    ...items.slice(0, most / 2),
    `(${figure(items.length - most)} more${hint})`,
    ...items.slice(-most / 2),
  ];
}

export const listed = (names: readonly string[], between = ", "): string =>
  endsOf(names.map(quote), 24).join(between);

export const when = (observation: readonly string[]): string =>
  observation.length === 0 ? "at the start" : `after ${listed(observation, " ")}`;

export function duration(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return `${ms.toFixed(ms < 1 ? 2 : ms < 10 ? 1 : 0)} ms`;
}

/** A count that may be given as its digits, and is then rounded. */
export const inDigits = (count: number | string): string =>
  typeof count === "number" ? figure(count) : `about ${count[0]}.${count.slice(1, 3)}e${count.length - 1}`;

export function sizeText({ components, stateCount, transitionCount }: Model, between = ", "): string {
  const whole = components.length > 0 ? `${counted(components.length, "component")} with ` : "";
  return whole + counted(stateCount, "state") + between + counted(transitionCount, "transition");
}

export function progressText(
  { stage, explored, best, timeMs }: Omit<Progress, "stage"> & { stage: string },
  what = "estimate",
): string {
  const sofar = best === undefined ? "" : `, best cost so far ${best}`;
  return `${stage}: ${counted(explored, what)} explored${sofar}, ${(timeMs / 1000).toFixed(1)} s`;
}
