import { useEffect, useMemo, useRef } from "preact/hooks";
import { recordAt, stateId } from "../../../src/model/index.ts";
import { InlineForm, NameField, Toggle } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { Icon } from "../common/icon.tsx";
import { label, Name } from "../common/text.tsx";
import { secretStates } from "../model/secrets.ts";
import { type Editing, RemoveButton } from "./editing.tsx";
import { Transitions } from "./transitions.tsx";

interface Props extends Editing {
  onSelect(state: string | undefined): void;
}

function Flags({ model, property, edit, state, secrets }: Editing & { state: string; secrets: Set<string> }) {
  const shared = { of: label(state), disabled: !edit };
  return (
    <>
      <Toggle
        {...shared}
        checked={recordAt(model.states, stateId(model, state))?.initial === true}
        onChange={(initial) => edit?.({ op: "setInitial", state, initial })}
      >
        Initial
      </Toggle>
      {property && property.kind !== "initial-final" && property.kind !== "language" && (
        <Toggle
          {...shared}
          checked={secrets.has(state)}
          onChange={(on) =>
            edit?.({ op: on ? "addSecret" : "removeSecret", name: property.name, item: state })
          }
        >
          Secret
        </Toggle>
      )}
    </>
  );
}

export function States(props: Props) {
  const { property, states, edit, onSelect } = props;
  const secrets = useMemo(() => secretStates(property), [property]);
  return (
    <>
      {edit && (
        <InlineForm action="Add state" onSubmit={(field) => edit({ op: "addState", state: field("state") })}>
          <NameField name="state" label="New state" />
        </InlineForm>
      )}
      <FilteredList what="states" items={states} text={String}>
        {(state) => (
          <>
            <button type="button" class="link grow" onClick={() => onSelect(state)}>
              <bdi>{label(state)}</bdi>
            </button>
            <Flags {...props} state={state} secrets={secrets} />
            <RemoveButton what={`state ${label(state)}`} edit={edit} batch={{ op: "removeState", state }} />
          </>
        )}
      </FilteredList>
    </>
  );
}

export function StateDetails(props: Props & { state: string }) {
  const { model, property, state, edit, onSelect } = props;
  const secrets = useMemo(() => secretStates(property), [property]);
  const back = useRef<HTMLButtonElement>(null);
  // The row that led here is gone, and the keyboard would have to start from the top.
  useEffect(() => {
    if (document.activeElement === document.body) back.current?.focus({ preventScroll: true });
  }, []);
  async function rename(name: string) {
    const renamed = (await edit?.({ op: "renameState", state, name })) === true;
    if (renamed) onSelect(name);
    return renamed;
  }
  return (
    <>
      <button ref={back} type="button" class="link" onClick={() => onSelect(undefined)}>
        <Icon name="left" />
        All states
      </button>
      <div class="row">
        <h3 class="grow">
          <Name of={state} />
        </h3>
        <Flags {...props} secrets={secrets} />
        <Toggle
          of={label(state)}
          disabled={!edit}
          checked={recordAt(model.states, stateId(model, state))?.marked === true}
          onChange={(marked) => edit?.({ op: "setMarked", state, marked })}
        >
          Marked
        </Toggle>
        <RemoveButton what={`state ${label(state)}`} edit={edit} batch={{ op: "removeState", state }} />
      </div>
      {edit && (
        <InlineForm action="Rename" onSubmit={(field) => rename(field("name"))}>
          <NameField name="name" label="New name" />
        </InlineForm>
      )}
      <Transitions {...props} at={state} />
    </>
  );
}
