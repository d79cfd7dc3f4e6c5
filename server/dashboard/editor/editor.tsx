import { useMemo } from "preact/hooks";
import { allEventNames, allStateNames, type Batch, stateId } from "../../../src/model/index.ts";
import { useSession } from "../shell/session.ts";
import type { Editing } from "./editing.tsx";
import { Events } from "./events.tsx";
import { Properties } from "./properties.tsx";
import { StateDetails, States } from "./states.tsx";
import { Transitions } from "./transitions.tsx";

export const PARTS = ["States", "Transitions", "Events", "Secrets"] as const;

interface Props extends Pick<Editing, "model" | "property"> {
  part: (typeof PARTS)[number];
  name: string;
  selected: string | undefined;
  onSelect(state: string | undefined): void;
  onProperty(name: string): void;
}

export function Editor({ part, name, model, property, selected, onSelect, onProperty }: Props) {
  const { client, online, mayWrite, attempt } = useSession();
  const states = useMemo(() => allStateNames(model), [model.states]);
  const events = useMemo(() => allEventNames(model), [model.events]);
  const edit = mayWrite ? (batch: Batch) => attempt(() => client.edit(name, batch)) : undefined;
  const editing: Editing = { model, property, states, events, edit };
  const state = selected !== undefined && stateId(model, selected) >= 0 ? selected : undefined;
  return (
    <fieldset class="stack" disabled={!online}>
      {part === "States" && state === undefined && <States {...editing} onSelect={onSelect} />}
      {part === "States" && state !== undefined && (
        <StateDetails {...editing} state={state} onSelect={onSelect} />
      )}
      {part === "Transitions" && <Transitions {...editing} />}
      {part === "Events" && <Events {...editing} />}
      {part === "Secrets" && <Properties {...editing} onProperty={onProperty} />}
    </fieldset>
  );
}
