import { useMemo } from "preact/hooks";
import { allStateNames, recordAt, stateId } from "../../../src/model/index.ts";
import { startsText } from "../../../src/words/index.ts";
import { InlineForm, NameField, Toggle } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { label } from "../common/text.tsx";
import { type Automaton, changeOf, secretsOf } from "../model/automata.ts";
import { secretToggle } from "../model/property-edits.ts";
import { useWorkbench } from "../model/workbench.ts";
import { newState } from "../plant/edits.ts";
import { RemoveButton } from "./editing.tsx";

export function States({ automaton }: { automaton: Automaton }) {
  const { model: plant, property, edit, select } = useWorkbench();
  const { key, model } = automaton;
  const states = useMemo(() => allStateNames(model), [model.states, model.stateNames]);
  const secrets = useMemo(() => secretsOf(automaton, property, "to"), [key, property]);
  function row(state: string) {
    const { initial = false, marked = false } = recordAt(model.states, stateId(model, state)) ?? {};
    const shared = { of: label(state), disabled: !edit };
    const toggle = secretToggle(property, automaton, state);
    return (
      <>
        <button
          type="button"
          class="link grow"
          onClick={() => select({ automaton: key, item: { node: state } })}
        >
          <bdi>{label(state)}</bdi>
        </button>
        <Toggle
          {...shared}
          checked={initial}
          onChange={(on) => edit?.(changeOf(automaton, { op: "setInitial", state, initial: on }))}
        >
          Initial
        </Toggle>
        <Toggle
          {...shared}
          checked={marked}
          onChange={(on) => edit?.(changeOf(automaton, { op: "setMarked", state, marked: on }))}
        >
          Marked
        </Toggle>
        {toggle && (
          <Toggle {...shared} checked={secrets.get(state) === "whole"} onChange={(on) => edit?.(toggle(on))}>
            Secret
          </Toggle>
        )}
        <RemoveButton
          what={`state ${label(state)}`}
          change={changeOf(automaton, { op: "removeState", state })}
        />
      </>
    );
  }
  return (
    <>
      {edit && (
        <InlineForm
          action="Add state"
          onSubmit={(field) => edit(changeOf(automaton, ({ model }) => newState(model, field("state"))))}
        >
          <NameField name="state" label="New state" />
        </InlineForm>
      )}
      {plant.starts && !automaton.role && (
        <p class="muted">
          {startsText(plant, label)}{" "}
          {edit && (
            <button type="button" class="link" onClick={() => edit({ op: "setStarts", starts: null })}>
              Use the components' initial states instead
            </button>
          )}
        </p>
      )}
      <FilteredList what="states" items={states} text={String}>
        {row}
      </FilteredList>
    </>
  );
}
