import type { Transition } from "../../model/document.ts";
import { nearestName, quote } from "../../model/errors.ts";
import { append } from "../../model/lists.ts";
import { freshName } from "../../model/names.ts";
import { FormatError, type Warn } from "../errors.ts";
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
  readonly uncontrollable = new Set<string>();
  /** The events that are said to be observable, and not merely so by default. */
  readonly shown = new Set<string>();
  private readonly positions = new Map<string, readonly [string, number, number]>();
  private readonly drawnAs = new Map<string, string[]>();
  private readonly transitions: Transition[] = [];
  private readonly silentMoves: (readonly [string, string])[] = [];

  state(name: string): string {
    return this.states.get(name) ?? declare(this.states, name, "states");
  }

  event(name: string, observable?: boolean, controllable = true): string {
    if (observable !== undefined) (observable ? this.shown : this.unobservable).add(name);
    if (!controllable) this.uncontrollable.add(name);
    return this.events.get(name) ?? declare(this.events, name, "events");
  }

  /** Declares the states 0 to `count - 1`, and gives the function that checks a reference to one. */
  numberStates(count: number, line: number): (digits: string, line: number) => string {
    if (count > LIMITS.names) throw tooMany("states", LIMITS.names, line);
    for (let state = 0; state < count; state++) this.state(String(state));
    return (digits, at) => {
      if (/^\d+$/.test(digits) && Number(digits) < count) return String(Number(digits));
      throw new FormatError(
        `expected a state below ${count}, the number of states; found ${quote(digits)}`,
        at,
      );
    };
  }

  flagState(name: string, initial: boolean | undefined, marked: boolean | undefined): string {
    const state = this.state(name);
    if (initial) this.initial.add(state);
    if (marked) this.marked.add(state);
    return state;
  }

  /** A position has no bearing on behaviour, so one that is not two numbers is dropped. */
  position(
    state: string,
    ...coordinates: [x: string | number | undefined, y: string | number | undefined]
  ): void {
    const [x, y] = coordinates.map((value) => Number.parseFloat(String(value)));
    if (Number.isFinite(x) && Number.isFinite(y)) this.positions.set(state, [state, x, y]);
  }

  /** Lets secrets name a state by the text that it is drawn with. */
  draw(state: string, text: string): void {
    if (text !== state && text !== "") append(this.drawnAs, text, state);
  }

  /** With no event, a silent move. */
  transition(from: string, event: string | undefined, to: string): void {
    this.connect(this.state(from), event === undefined ? event : this.event(event), this.state(to));
  }

  /** Likewise, of names that are declared. Looking them up is much of the time that a large file takes. */
  connect(from: string, event: string | undefined, to: string): void {
    this.expect(1);
    if (event === undefined) this.silentMoves.push([from, to]);
    else this.transitions.push([from, event, to]);
  }

  /** Refuses, before the work is done, a shorthand for more transitions than there is room for. */
  expect(transitions: number, line?: number): void {
    if (this.transitions.length + this.silentMoves.length + transitions <= LIMITS.transitions) return;
    throw tooMany("transitions", LIMITS.transitions, line);
  }

  /** `silentName` is what the format calls a silent move. Nobody can disable one. */
  finish(silentName = EPSILON): Automaton {
    const silent =
      this.silentMoves.length > 0 ? this.event(freshName(silentName, this.events), false, false) : undefined;
    for (const [from, to] of this.silentMoves) this.transitions.push([from, silent ?? EPSILON, to]);
    const document = {
      states: [...this.states.keys()],
      events: [...this.events.keys()],
      transitions: this.transitions,
      initial: [...this.initial],
      marked: [...this.marked],
      unobservable: [...this.unobservable],
      ...(this.uncontrollable.size > 0 && { uncontrollable: [...this.uncontrollable] }),
      ...(this.positions.size > 0 && { positions: [...this.positions.values()] }),
    };
    return { document, silent, shown: this.shown, drawnAs: this.drawnAs };
  }
}

function declare(names: Map<string, string>, name: string, what: string): string {
  if (names.size >= LIMITS.names) throw tooMany(what, LIMITS.names);
  names.set(name, name);
  return name;
}

/** Gives an automaton the property that the secret states of a table stand for. */
export function withSecret(automaton: Automaton, secret: string[] | undefined): Automaton {
  if (!secret) return automaton;
  return {
    ...automaton,
    document: { ...automaton.document, properties: [{ kind: "current-state", secret }] },
  };
}

/** For formats that tell states apart by an id, so that two may have one name. */
export function distinctName(plant: Builder, wanted: string, id: string, warn: Warn, line: number): string {
  if (!plant.states.has(wanted)) return wanted;
  const name = freshName(`${wanted}#${id}`, plant.states);
  warn(`a second state is named ${quote(wanted)}; it is ${quote(name)} here`, line);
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
