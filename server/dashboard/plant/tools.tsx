import { useMemo, useState } from "preact/hooks";
import { allStateNames, explainTyped, freshName, stateId, typedCondition } from "../../../src/model/index.ts";
import { InlineForm, NameField } from "../common/fields.tsx";
import { Icon, IconButton } from "../common/icon.tsx";
import { stateSpellings } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import { useSession } from "../shell/session.ts";

export function Find() {
  const { model, automata, select } = useWorkbench();
  const { notify } = useSession();
  const known = useMemo(() => stateSpellings(automata), [automata]);
  function find(text: string): boolean {
    const whole = automata.find(({ component }) => component === text);
    const clauses = typedCondition(model, text);
    const [component, [state]] = whole
      ? [text, allStateNames(whole.model)]
      : ([...(clauses ?? [])][0] ?? ["", [text]]);
    const automaton = automata.find((other) => !other.role && (other.component ?? "") === component);
    const found = automaton !== undefined && stateId(automaton.model, state) >= 0;
    if (found) select({ automaton: automaton.key, item: { node: state } });
    else notify(explainTyped(model, text));
    return found;
  }
  return (
    <InlineForm action="Find" onSubmit={(field) => find(field("state"))}>
      <NameField name="state" label="Find a state" known={known} />
    </InlineForm>
  );
}

export function AddComponent() {
  const { model, edit } = useWorkbench();
  const [naming, setNaming] = useState(false);
  if (!edit) return null;
  function add(name: string) {
    const added =
      edit?.({ op: "addComponent", component: { name, states: ["q0"], initial: ["q0"] } }) === true;
    setNaming(!added);
    return added;
  }
  return naming ? (
    <InlineForm
      action="Add component"
      onSubmit={(field) => add(field("name"))}
      onEscape={() => setNaming(false)}
    >
      <NameField
        name="name"
        label="Component"
        value={freshName("component", new Set(model.componentIndex.keys()))}
        focused
      />
    </InlineForm>
  ) : (
    <IconButton icon="component" label="Add a component" onClick={() => setNaming(true)} />
  );
}

const HELP = [
  ["Add a state", "Double-click", "N"],
  ["Add a transition", "Drag onto a state, or from the rim", "T, arrows, Enter"],
  ["Select", "Click", "Arrows"],
  ["Move", "Drag", "Shift+arrows"],
  ["Rename", "Double-click it", "Enter"],
  ["Initial, marked, secret", "Select a state", "I, M, S"],
  ["Hidden, uncontrollable", "Select an arrow", "H, U"],
  ["Delete", "Select it", "Delete"],
];

export const Help = () => (
  <>
    <button
      type="button"
      class="icon-button"
      aria-label="How to draw"
      title="How to draw"
      popovertarget="help"
    >
      <Icon name="question" />
    </button>
    <table id="help" class="menu" popover="auto">
      <tbody>
        {HELP.map(([what, pointer, keys]) => (
          <tr key={what}>
            <th scope="row">{what}</th>
            <td>{pointer}</td>
            <td class="muted">{keys}</td>
          </tr>
        ))}
      </tbody>
    </table>
  </>
);
