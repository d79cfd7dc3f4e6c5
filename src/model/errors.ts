import { distance } from "fastest-levenshtein";

export type Path = readonly (string | number)[];

/** A bad document or edit. The message names the place and the cause. */
export class ModelError extends Error {
  override readonly name = "ModelError";

  constructor(
    readonly path: Path,
    readonly reason: string,
  ) {
    super(path.length === 0 ? reason : `${escapeControls(formatPath(path))}: ${reason}`);
  }

  /** The same error, seen from the value that holds the faulty one at `outer`. */
  within(outer: Path): ModelError {
    return new ModelError([...outer, ...this.path], this.reason);
  }
}

/** Runs `work` on the value at `path`, so that its errors name the whole place. */
export function placed<T>(path: Path, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof ModelError ? error.within(path) : error;
  }
}

const formatPath = (path: Path): string =>
  path.map((key, at) => (typeof key === "number" ? `[${key}]` : at === 0 ? key : `.${key}`)).join("");

/** Spells out control characters and direction overrides, with JSON's own escapes. */
export const escapeControls = (text: string): string =>
  text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

const SHOWN_CHARACTERS = 80;

/** A user's name as it may stand in a message: quoted, cut short, with no live control characters. */
export function quote(name: string): string {
  const shown = name.length > SHOWN_CHARACTERS ? `${name.slice(0, SHOWN_CHARACTERS)}…` : name;
  return escapeControls(JSON.stringify(shown));
}

/** Not by `toLocaleString`, whose first call would add a third to the command's start. */
export const figure = (count: number): string =>
  Number.isSafeInteger(count)
    ? String(count).replace(/\B(?=(\d{3})+$)/g, ",")
    : count.toLocaleString("en-US");

export const counted = (count: number, noun: string): string =>
  `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  // Cut short, so that a huge name cannot make an error message slow.
  const fold = (text: string) => text.slice(0, SHOWN_CHARACTERS).toLowerCase();
  const wanted = fold(name);
  let nearest: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    const edits = distance(wanted, fold(candidate));
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest;
}

export function unknownName(path: Path, what: string, name: string, known: Iterable<string>): ModelError {
  const nearest = nearestName(name, known);
  const offer = nearest === undefined ? `the model has no ${what}` : `did you mean ${quote(nearest)}?`;
  return new ModelError(path, `unknown ${what} ${quote(name)}; ${offer}`);
}

/** For what is allowed to fail. Gives undefined if it does. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
