import { useMemo } from "preact/hooks";
import {
  allEventNames,
  allStateNames,
  eventName,
  stateIds,
  stateName,
  transitionsFrom,
} from "../../../src/model/index.ts";
import { InlineForm, NameField } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { label, Name, Words } from "../common/text.tsx";
import { type Automaton, changeOf } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import { blockedEvents } from "../plant/edits.ts";
import { RemoveButton } from "./editing.tsx";

export function Transitions({ automaton }: { automaton: Automaton }) {
  const { model: plant, edit } = useWorkbench();
  const { model } = automaton;
  const events = useMemo(() => allEventNames(plant), [plant.events, plant.eventNames]);
  const { states, transitions, blocked } = useMemo(
    () => ({
      states: allStateNames(model),
      blocked: blockedEvents(automaton),
      transitions: stateIds(model).flatMap((from) =>
        transitionsFrom(model, from).map(({ event, to }) => ({
          from: stateName(model, from),
          event: eventName(model, event),
          to: stateName(model, to),
        })),
      ),
    }),
    [model],
  );
  const add = (field: (name: string) => string) =>
    changeOf(automaton, { op: "addTransition", from: field("from"), event: field("event"), to: field("to") });
  return (
    <>
      {edit && (
        <InlineForm action="Add transition" onSubmit={(field) => edit(add(field))}>
          <NameField name="from" label="From" known={states} />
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
              <Words words={["", event, " from ", from, " to ", to]} />
            </span>
            <RemoveButton
              what={`${label(event)} from ${label(from)} to ${label(to)}`}
              change={changeOf(automaton, { op: "removeTransition", from, event, to })}
            />
          </>
        )}
      </FilteredList>
      {blocked.length > 0 && (
        <FilteredList what="blocked events" items={blocked} text={String}>
          {(event) => (
            <>
              <span class="grow">
                <Name of={event} /> has no transition here, so the plant never does it
              </span>
              <RemoveButton
                what={`${label(event)} from this component`}
                change={changeOf(automaton, { op: "removeEvent", event })}
              />
            </>
          )}
        </FilteredList>
      )}
    </>
  );
}
