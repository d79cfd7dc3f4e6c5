import { eventId, isObservable } from "../../../src/model/index.ts";
import { InlineForm, NameField, Toggle } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { label, Name } from "../common/text.tsx";
import { type Editing, RemoveButton } from "./editing.tsx";

export const Events = ({ model, events, edit }: Editing) => (
  <>
    {edit && (
      <InlineForm action="Add event" onSubmit={(field) => edit({ op: "addEvent", event: field("event") })}>
        <NameField name="event" label="New event" />
      </InlineForm>
    )}
    <FilteredList what="events" items={events} text={String}>
      {(event) => (
        <>
          <span class="grow">
            <Name of={event} />
          </span>
          <Toggle
            of={label(event)}
            disabled={!edit}
            checked={isObservable(model, eventId(model, event))}
            onChange={(observable) => edit?.({ op: "setObservable", event, observable })}
          >
            Observable
          </Toggle>
          <RemoveButton what={`event ${label(event)}`} edit={edit} batch={{ op: "removeEvent", event }} />
        </>
      )}
    </FilteredList>
  </>
);
