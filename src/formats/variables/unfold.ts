import type { Name, Transition } from "../../model/document.ts";
import { quote } from "../../model/errors.ts";
import { append } from "../../model/lists.ts";
import { FormatError } from "../errors.ts";
import { caseName } from "../event-cases.ts";
import { LIMITS, tooMany } from "../limits.ts";
import type { Automaton } from "../source.ts";
import { type Case, casesOf, conditionKeys } from "./cases.ts";
import { hasValue, type Variable } from "./expression.ts";
import { type Extended, Steps, type Update } from "./extended.ts";

/** The transitions that an automaton has for one event under one update. */
interface Choice {
  readonly update?: Update;
  readonly transitions: Transition<Name>[];
}

/** An automaton that takes part in an event. */
interface Party {
  readonly result: Unfolded;
  readonly choices: Choice[];
}

/**
 * Turns automata with guards and actions, and their variables, into plain automata with the same parallel
 * composition. A variable's states are its values. An event is split into cases, which look alike to the attacker,
 * only where its effect on one automaton or variable depends on another.
 */
export function unfold(automata: readonly Extended[]): Automaton[] {
  const results = automata.map((extended) => new Unfolded(extended));
  const ofVariable = new Map(results.map((result) => [result.extended.variable, result]));
  const events = partiesByEvent(results);
  const steps = new Steps();
  let transitions = 0;

  for (const [event, parties] of events) {
    const cases = eventCases(event, parties, steps);
    const flags = flagsOf(event, parties);
    let number = 0;
    const nextName = () => {
      if (cases.length === 1) return event;
      while (events.has(caseName(event, ++number)));
      return caseName(event, number);
    };
    // An event that can never happen stays in the alphabets, where it blocks.
    if (cases.length === 0) for (const { result } of parties) result.add(event, flags, []);
    for (const { choices, changes } of cases) {
      const name = nextName();
      const moves = new Map<Unfolded, readonly (readonly [Name, Name])[]>(
        parties.map(({ result }, at) => [result, choices[at].transitions.map(([from, , to]) => [from, to])]),
      );
      for (const [variable, ends] of changes) {
        const result = ofVariable.get(variable);
        if (!result)
          throw new FormatError(
            `the event ${quote(event)} depends on the component ${quote(variable.name)}; choose that too`,
          );
        // An automaton that takes part in the event moves by its own edges, from the states that the guards allow.
        const own = moves.get(result);
        const allowed = own && new Set(ends.map(([before]) => before));
        moves.set(result, own?.filter(([from]) => allowed?.has(from)) ?? ends);
      }
      for (const [result, ends] of moves) {
        transitions += ends.length;
        if (transitions > LIMITS.transitions) throw tooMany("transitions", LIMITS.transitions);
        if (cases.length > 1) steps.take(1 + (ends.length >> 2), `the cases of ${quote(event)}`);
        result.add(name, flags, ends);
      }
    }
  }
  return results.map((result) => result.finish());
}

function partiesByEvent(results: readonly Unfolded[]): Map<string, Party[]> {
  const parties = new Map<string, Party[]>();
  const keyOf = conditionKeys();
  for (const result of results) {
    const { drawn, updates } = result.extended;
    const choices = new Map(
      drawn.document.events?.map((event) => [String(event), new Map<string, Choice>()]),
    );
    drawn.document.transitions?.forEach((transition, at) => {
      const given = updates?.get(at);
      if (given && hasValue(given.condition, 0)) return;
      const update = given && (given.written.size > 0 || !hasValue(given.condition, 1)) ? given : undefined;
      const written = [...(update?.written ?? [])].map(({ name }) => name);
      const key = update ? JSON.stringify([keyOf(update.condition), written]) : "";
      const ofEvent = choices.get(String(transition[1]));
      const choice = ofEvent?.get(key) ?? { update, transitions: [] };
      choice.transitions.push(transition);
      ofEvent?.set(key, choice);
    });
    for (const [event, ofEvent] of choices) {
      if (event !== drawn.silent) append(parties, event, { result, choices: [...ofEvent.values()] });
    }
  }
  return parties;
}

/** Every way to choose an update in each party, with every case that those updates allow. */
function eventCases(event: string, parties: readonly Party[], steps: Steps) {
  const count = parties.some(({ choices }) => choices.length === 0)
    ? 0
    : parties.reduce((product, { choices }) => product * choices.length, 1);
  if (count > 1) steps.take(count * parties.length, `the guards and actions of ${quote(event)}`);
  const cases: { choices: Choice[]; changes: Case }[] = [];
  const writers = new Map<Variable, Update>();
  for (const { update } of parties.flatMap(({ choices }) => choices)) {
    if (update) for (const variable of update.written) writers.set(variable, update);
  }
  for (let index = 0; index < count; index++) {
    let rest = index;
    const choices = parties.map((party) => {
      const choice = party.choices[rest % party.choices.length];
      rest = Math.floor(rest / party.choices.length);
      return choice;
    });
    const updates = choices.flatMap(({ update }) => update ?? []);
    const found = casesOf(updates, event, steps);
    if (found.length > 0) requireAssigned(writers, updates, event);
    for (const changes of found) cases.push({ choices, changes });
  }
  return cases;
}

/** One would expect the variable to keep its value, but Eclipse ESCET reports that Supremica frees it. */
function requireAssigned(
  writers: ReadonlyMap<Variable, Update>,
  updates: readonly Update[],
  event: string,
): void {
  const written = new Set(updates.flatMap((update) => [...update.written]));
  for (const [variable, { line, file }] of writers) {
    if (written.has(variable)) continue;
    const { name } = variable;
    throw new FormatError(
      `this edge of ${quote(event)} assigns ${quote(name)} and another does not, where Supremica may let it take any value; to keep its value there, add the action ${name} = ${name}`,
      line,
      file,
    );
  }
}

/** What the cases of an event inherit from it. */
interface EventFlags {
  readonly label: string;
  readonly unobservable: boolean;
  readonly uncontrollable: boolean;
  readonly shown: boolean;
}

function flagsOf(event: string, parties: readonly Party[]): EventFlags {
  const all = parties.map(({ result }) => result.drawnFlags(event));
  return {
    label: all.find(({ label }) => label !== event)?.label ?? event,
    unobservable: all.some(({ unobservable }) => unobservable),
    uncontrollable: all.some(({ uncontrollable }) => uncontrollable),
    shown: all.some(({ shown }) => shown),
  };
}

/** Collects the events and transitions that take the place of an automaton's own. */
class Unfolded {
  private readonly events = new Map<string, EventFlags>();
  private readonly transitions: Transition[] = [];
  private readonly unobservable: Set<Name>;
  private readonly uncontrollable: Set<Name>;
  private readonly labels: Map<string, Name>;

  constructor(readonly extended: Extended) {
    const { document, silent, unflagged } = extended.drawn;
    this.unobservable = new Set(document.unobservable);
    this.uncontrollable = new Set(unflagged ? [] : document.uncontrollable);
    this.labels = new Map(Object.entries(document.observedAs ?? {}));
    if (silent === undefined) return;
    const moves = (document.transitions ?? []).filter(([, event]) => event === silent);
    this.add(
      silent,
      this.drawnFlags(silent),
      moves.map(([from, , to]) => [from, to]),
    );
  }

  drawnFlags(event: string): EventFlags {
    return {
      label: String(this.labels.get(event) ?? event),
      unobservable: this.unobservable.has(event),
      uncontrollable: this.uncontrollable.has(event),
      shown: this.extended.drawn.shown?.has(event) ?? false,
    };
  }

  add(event: string, flags: EventFlags, ends: readonly (readonly [Name, Name])[]): void {
    this.events.set(event, flags);
    for (const [from, to] of ends) this.transitions.push([String(from), event, String(to)]);
  }

  finish(): Automaton {
    const { extended, transitions } = this;
    const events = [...this.events];
    const having = (flag: keyof EventFlags) =>
      events.filter(([, flags]) => flags[flag]).map(([event]) => event);
    const labels = events.flatMap(([event, { label }]) => (label === event ? [] : [[event, label]]));
    const document = {
      ...extended.drawn.document,
      events: [...this.events.keys()],
      transitions,
      unobservable: having("unobservable"),
      uncontrollable: having("uncontrollable"),
      observedAs: Object.fromEntries(labels),
    };
    return { ...extended.drawn, document, shown: new Set(having("shown")), extended };
  }
}
