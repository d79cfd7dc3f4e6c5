import type { StatesKnown } from "../../../src/attacker/index.ts";
import {
  type Edit,
  eventId,
  type Model,
  type ModelDocument,
  splitState,
  type Transition,
} from "../../../src/model/index.ts";
import type { Trace } from "../leak/replay.ts";
import type { Automaton } from "../model/automata.ts";

/** A remedy, shown in the drawing before it is applied. */
export interface Preview {
  /** What its owner knows it by. */
  of: unknown;
  edits: readonly Edit[];
  /** Drawn beside the plant. */
  automaton?: { title: string; document: ModelDocument };
  /** What is seen of the events that a supervisor sometimes disables, or an obfuscator sometimes disguises. */
  affected?: readonly string[];
}

/** What a run, an estimate and a preview mean for one automaton. */
export interface Marks {
  estimate: Set<string>;
  /** The leaking run, and the part of it that has happened. */
  run: readonly Transition[];
  taken: readonly Transition[];
  present: string | undefined;
  preview: Preview | undefined;
}

const NO_MARKS: Marks = { estimate: new Set(), run: [], taken: [], present: undefined, preview: undefined };

/** Gives each automaton of the plant its own part of every state and transition. */
export function marksOf(model: Model, trace?: Trace, known?: StatesKnown, preview?: Preview) {
  const split = new Map<string, string[]>();
  return ({ component, role, model: own }: Automaton): Marks => {
    if (role) return NO_MARKS;
    const at = component === undefined ? undefined : model.componentIndex.get(component);
    function part(state: string): string {
      if (at === undefined) return state;
      if (!split.has(state)) split.set(state, splitState(state));
      return (split.get(state) as string[])[at];
    }
    const ownSteps = (run: readonly Transition[] = []) =>
      run
        .filter(([, event]) => eventId(own, event) >= 0)
        .map(([from, event, to]): Transition => [part(from), event, part(to)]);
    const isOwn = (edit: Edit) => !("from" in edit) || (edit.component ?? component) === component;
    return {
      estimate: new Set(at === undefined ? known?.estimate : known?.parts?.[at]),
      run: ownSteps(trace?.witness?.run),
      taken: ownSteps(trace?.taken),
      present: trace?.present === undefined ? undefined : part(trace.present),
      preview: preview && { ...preview, edits: preview.edits.filter(isOwn) },
    };
  };
}
