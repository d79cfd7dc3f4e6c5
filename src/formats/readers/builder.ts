import type { Transition } from "../../model/document.ts";
import { nearestName, quote } from "../../model/errors.ts";
import { FormatError } from "../errors.ts";
import { LIMITS, tooMany } from "../limits.ts";
import type { Automaton } from "../source.ts";

/** The name of the event that stands for silent moves, unless the file uses it for another. */
export const EPSILON = "ε";

/** Collects one automaton, within the limits. Naming a state or an event declares it. */
export class Builder {
  /** Each name maps to its first copy, which all transitions then share. */
  readonly states = new Map<string, string>();
  readonly events = new Map<string, string>();
  readonly initial = new Set<string>();
  readonly marked = new Set<string>();
  readonly unobservable = new Set<string>();
  private readonly transitions: Transition[] = [];
  private readonly silentMoves: (readonly [string, string])[] = [];

  state(name: string): string {
    return this.states.get(name) ?? declare(this.states, name, "states");
  }

  event(name: string, observable = true): string {
    if (!observable) this.unobservable.add(name);
    return this.events.get(name) ?? declare(this.events, name, "events");
  }

  flagState(name: string, initial: boolean | undefined, marked: boolean | undefined): void {
    const state = this.state(name);
    if (initial) this.initial.add(state);
    if (marked) this.marked.add(state);
  }

  /** With no event, a silent move. */
  transition(from: string, event: string | undefined, to: string): void {
    this.expect(1);
    if (event === undefined) this.silentMoves.push([this.state(from), this.state(to)]);
    else this.transitions.push([this.state(from), this.event(event), this.state(to)]);
  }

  /** Refuses, before the work is done, a shorthand for more transitions than there is room for. */
  expect(transitions: number, line?: number): void {
    if (this.transitions.length + this.silentMoves.length + transitions <= LIMITS.transitions) return;
    throw tooMany("transitions", LIMITS.transitions, line);
  }

  finish(): Automaton {
    const silent =
      this.silentMoves.length > 0 ? this.event(freshName(EPSILON, this.events), false) : undefined;
    for (const [from, to] of this.silentMoves) this.transitions.push([from, silent ?? EPSILON, to]);
    const document = {
      states: [...this.states.keys()],
      events: [...this.events.keys()],
      transitions: this.transitions,
      initial: [...this.initial],
      marked: [...this.marked],
      unobservable: [...this.unobservable],
    };
    return { document, silent };
  }
}

function declare(names: Map<string, string>, name: string, what: string): string {
  if (names.size >= LIMITS.names) throw tooMany(what, LIMITS.names);
  names.set(name, name);
  return name;
}

export function freshName(wanted: string, taken: { has(name: string): boolean }): string {
  let name = wanted;
  for (let copy = 2; taken.has(name); copy++) name = `${wanted}_${copy}`;
  return name;
}

export function undeclared(what: string, name: string, known: Iterable<string>, line: number): FormatError {
  const nearest = nearestName(name, known);
  const offer = nearest === undefined ? "" : `; did you mean ${quote(nearest)}?`;
  return new FormatError(`the ${what} ${quote(name)} is not declared${offer}`, line);
}

export const declaredTwice = (what: string, name: string, line: number): FormatError =>
  new FormatError(`the ${what} ${quote(name)} is declared twice`, line);

/** For a construct that would change the behaviour if it were skipped. */
export const unsupported = (construct: string, line: number, remedy?: string): FormatError =>
  new FormatError(
    `${construct} is not supported, and skipping it would change the behaviour${remedy ? `; ${remedy}` : ""}`,
    line,
  );

/** A transition whose ends may be declared further on. */
export interface Move {
  from: string;
  event: string;
  to: string;
  line: number;
}
