import {
  type Condition,
  clausesOf,
  type Edit,
  eventId,
  isControllable,
  isObservable,
  recordAt,
  spell,
  stateId,
} from "../../../src/model/index.ts";
import { itemText } from "../../../src/words/index.ts";
import type { IconName } from "../common/icon.tsx";
import { label } from "../common/text.tsx";
import { type Automaton, type Build, changedMeanwhile, changeOf, secretsOf } from "../model/automata.ts";
import { secretToggle, setting } from "../model/property-edits.ts";
import type { Workbench } from "../model/workbench.ts";
import { eventsBetween } from "./edits.ts";

const EVENTS_SHOWN = 4;

/** What can be done to the selected state or arrow, by its button or its key. */
export interface Action {
  label: string;
  key?: string;
  /** Shown in place of the label. */
  icon?: IconName;
  pressed?: boolean;
  run(): unknown;
}

/** A state from which the user is about to choose another. */
export interface Choice {
  purpose: "transition" | "pair";
  automaton: Automaton;
  state: string;
}

/** What the drawing does for the actions. */
export interface Commands {
  commit(build: Build): unknown;
  rename(): void;
  choose(purpose: Choice["purpose"]): void;
}

function secretAction(
  { property, edit }: Workbench,
  automaton: Automaton,
  state: string,
): Action | undefined {
  const toggle = secretToggle(property, automaton, state);
  const pressed = secretsOf(automaton, property, "to").get(state) === "whole";
  return toggle && { label: "Secret", key: "S", pressed, run: () => edit?.(toggle(!pressed)) };
}

/** Narrows the latest condition of the secret to those times when this component is in `state`. */
function conjunctionAction(
  { property, edit }: Workbench,
  { component }: Automaton,
  state: string,
): Action | undefined {
  if (
    component === undefined ||
    !property ||
    property.kind === "language" ||
    property.kind === "initial-final"
  )
    return undefined;
  const last: Condition | undefined = property.secret.at(-1);
  if (last === undefined || clausesOf(last).has(component)) return undefined;
  const narrowed = spell(new Map(clausesOf(last)).set(component, [state]));
  const change = setting(property, ({ secret }) => {
    const at = secret.findLastIndex((other) => JSON.stringify(other) === JSON.stringify(last));
    if (at < 0) throw changedMeanwhile(`The secret ${itemText(property, last, label)}`);
    return { secret: secret.with(at, narrowed) };
  });
  return {
    label: `Secret with ${label(itemText(property, last, label), 24)}`,
    key: "W",
    run: () => edit?.(change),
  };
}

export function stateActions(
  workbench: Workbench,
  automaton: Automaton,
  state: string,
  commands: Commands,
): Action[] {
  const { model, role } = automaton;
  const { initial = false, marked = false } = recordAt(model.states, stateId(model, state)) ?? {};
  const send = (edit: Edit) => () => workbench.edit?.(changeOf(automaton, edit));
  const pairs = !role && workbench.property?.kind === "initial-final";
  const actions: (Action | undefined)[] = [
    {
      label: "Initial",
      key: "I",
      pressed: initial,
      run: send({ op: "setInitial", state, initial: !initial }),
    },
    { label: "Marked", key: "M", pressed: marked, run: send({ op: "setMarked", state, marked: !marked }) },
    pairs
      ? { label: "Secret from here", key: "S", run: () => commands.choose("pair") }
      : secretAction(workbench, automaton, state),
    conjunctionAction(workbench, automaton, state),
    { label: "Add a transition", key: "T", icon: "arrow", run: () => commands.choose("transition") },
    { label: "Rename", key: "Enter", icon: "pencil", run: commands.rename },
    {
      label: "Delete",
      key: "Delete",
      icon: "bin",
      run: () => commands.commit(() => [{ op: "removeState", state }]),
    },
  ];
  return actions.filter((action) => action !== undefined);
}

/** An arrow of several events hides them together by its key, and one at a time by its buttons. */
export function arrowActions(
  { model: plant, edit }: Workbench,
  { model }: Automaton,
  from: string,
  to: string,
  commands: Commands,
): Action[] {
  const events = eventsBetween(model, from, to);
  const flag = (
    word: string,
    key: string,
    some: string[],
    isUsual: typeof isObservable,
    set: (event: string, usual: boolean) => Edit,
  ): Action => {
    const pressed = some.every((event) => !isUsual(plant, eventId(plant, event)));
    return { label: word, key, pressed, run: () => edit?.(some.map((event) => set(event, pressed))) };
  };
  const hiding = (word: string, key: string, some: string[]) =>
    flag(word, key, some, isObservable, (event, observable) => ({ op: "setObservable", event, observable }));
  const singly = events.length > 1 && events.length <= EVENTS_SHOWN ? events : [];
  return [
    hiding(events.length > 1 ? "All hidden" : "Hidden", "H", events),
    ...singly.map((event) => hiding(`${label(event, 16)} hidden`, "", [event])),
    flag("Uncontrollable", "U", events, isControllable, (event, controllable) => ({
      op: "setControllable",
      event,
      controllable,
    })),
    { label: "Rename", key: "Enter", icon: "pencil", run: commands.rename },
    {
      label: "Delete",
      key: "Delete",
      icon: "bin",
      run: () => commands.commit(() => events.map((event) => ({ op: "removeTransition", from, event, to }))),
    },
  ];
}
