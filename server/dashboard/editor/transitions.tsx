import { useMemo } from "preact/hooks";
import {
  eventName,
  type Model,
  stateId,
  stateIds,
  stateName,
  transitionsFrom,
  transitionsInto,
} from "../../../src/model/index.ts";
import { TransitionText } from "../common/edit-text.tsx";
import { InlineForm, NameField } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { label } from "../common/text.tsx";
import { type Editing, RemoveButton } from "./editing.tsx";

function transitionsOf(model: Model, at: string | undefined) {
  const sources = at === undefined ? stateIds(model) : [stateId(model, at)];
  const out = sources.flatMap((from) => transitionsFrom(model, from).map((link) => ({ ...link, from })));
  const [to] = sources;
  const into = at === undefined ? [] : transitionsInto(model, to).filter(({ from }) => from !== to);
  return [...out, ...into.map((link) => ({ ...link, to }))].map(({ from, event, to }) => ({
    from: stateName(model, from),
    event: eventName(model, event),
    to: stateName(model, to),
  }));
}

/** All transitions, or those out of and into the state `at`. */
export function Transitions({ model, states, events, edit, at }: Editing & { at?: string }) {
  const transitions = useMemo(() => transitionsOf(model, at), [model.states, at]);
  return (
    <>
      {edit && (
        <InlineForm
          action="Add transition"
          onSubmit={(field) =>
            edit({ op: "addTransition", from: at ?? field("from"), event: field("event"), to: field("to") })
          }
        >
          {at === undefined && <NameField name="from" label="From" known={states} />}
          <NameField name="event" label="Event" known={events} />
          <NameField name="to" label="To" known={states} />
        </InlineForm>
      )}
      <FilteredList
        what="transitions"
        items={transitions}
        text={({ from, event, to }) => `${event} from ${from} to ${to}`}
      >
        {({ from, event, to }) => (
          <>
            <span class="grow">
              <TransitionText from={from} event={event} to={to} />
            </span>
            <RemoveButton
              what={`${label(event)} from ${label(from)} to ${label(to)}`}
              edit={edit}
              batch={{ op: "removeTransition", from, event, to }}
            />
          </>
        )}
      </FilteredList>
    </>
  );
}
