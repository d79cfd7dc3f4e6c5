import { type FullAutomaton, type FullDocument, freshName, quote } from "../../model/index.ts";
import { firstOf } from "../../words/index.ts";
import type { Warn } from "../errors.ts";

/** Gives the lines of the file, and warns of whatever the format cannot hold. */
export type Writer = (document: FullDocument, warn: Warn) => string[];

/** The plant with each name replaced by what `mend` makes of it, kept distinct, with a warning. */
export function withNamesMended(
  document: FullDocument,
  mend: (name: string, what: "state" | "event") => string,
  warn: Warn,
): FullDocument {
  const renaming = (what: "state" | "event", names: string[]) => {
    const changed = new Map<string, string>();
    let taken: Set<string> | undefined;
    for (const name of names) {
      const mended = mend(name.replace(/\p{Cs}/gu, "_"), what);
      if (mended === name) continue;
      taken ??= new Set(names);
      const fresh = freshName(taken.has(mended) ? `${mended}_${changed.size + 1}` : mended, taken);
      taken.add(fresh);
      changed.set(name, fresh);
    }
    if (changed.size > 0) {
      const [old, fresh] = [someOf([...changed.keys()]), someOf([...changed.values()])];
      warn(`the format cannot hold some ${what} names: ${old}; they are written as ${fresh}`);
    }
    return (name: string) => changed.get(name) ?? name;
  };
  const automata = document.components ?? [document];
  const state = renaming("state", [...new Set(automata.flatMap(({ states }) => states))]);
  const event = renaming("event", document.events);
  const mended = (automaton: FullAutomaton): FullAutomaton => ({
    states: automaton.states.map(state),
    events: automaton.events.map(event),
    transitions: automaton.transitions.map(([from, label, to]) => [state(from), event(label), state(to)]),
    initial: automaton.initial.map(state),
    marked: automaton.marked.map(state),
    positions: automaton.positions?.map(([name, x, y]) => [state(name), x, y]),
  });
  return {
    ...mended(document),
    components: document.components?.map((component) => ({ name: component.name, ...mended(component) })),
    unobservable: document.unobservable.map(event),
    uncontrollable: document.uncontrollable?.map(event),
    properties: [],
  };
}

export function unusedEvents({ events, transitions }: FullDocument): string[] {
  const unused = new Set(events);
  for (const transition of transitions) unused.delete(transition[1]);
  return [...unused];
}

/** A few of the names, for a message. */
export const someOf = (names: readonly string[]): string =>
  firstOf(names.slice(0, 5).map(quote), 5, names.length).join(", ");
