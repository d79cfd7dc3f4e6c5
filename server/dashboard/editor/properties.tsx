import { useMemo } from "preact/hooks";
import { supervisedIn } from "../../../src/enforcement/result.ts";
import {
  hasComponents,
  hasSteps,
  type Model,
  onlyStart,
  type PlantProperty,
  type PropertyKind,
  type SecretItem,
  type Side,
  VARIANTS,
  type Variant,
} from "../../../src/model/index.ts";
import { itemText } from "../../../src/words/index.ts";
import { InlineForm, NameField, Toggle } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { label } from "../common/text.tsx";
import { changedMeanwhile, stateSpellings } from "../model/automata.ts";
import {
  asKind,
  EMPTY_BEHAVIOUR,
  newProperty,
  parseEntries,
  propertyIn,
  refuseTaken,
  setting,
} from "../model/property-edits.ts";
import { useWorkbench } from "../model/workbench.ts";
import { RemoveButton, TextField } from "./editing.tsx";

const KINDS: Record<PropertyKind, string> = {
  "current-state": "Current state: where it is",
  "initial-state": "Initial state: where it began",
  "initial-final": "Initial and final state: its route",
  "k-step": "K-step: where it was lately",
  "infinite-step": "Infinite-step: where it ever was",
  language: "Language: what it did",
};

const VARIANT_NAMES: Record<Variant, string> = {
  "separate-type1": "Separate, type 1",
  "separate-type2": "Weak (separate, type 2)",
  "joint-type1": "Strong (joint, type 1)",
  "joint-type2": "Joint, type 2",
};

export function Properties() {
  const { model, property, edit, chooseProperty } = useWorkbench();
  function add() {
    // The name stays the same on a newer model, since the edits that follow go by it.
    const { name } = newProperty(model);
    if (edit?.((newest) => newProperty(newest, [], name).edits)) chooseProperty(name);
  }
  return (
    <>
      {property && <Options property={property} />}
      {property && <Secrets property={property} />}
      {edit && (
        <button type="button" onClick={add}>
          Add a property
        </button>
      )}
    </>
  );
}

function Options({ property }: { property: PlantProperty }) {
  const { edit, chooseProperty } = useWorkbench();
  const set = (keys: object) => edit?.(setting(property, () => keys));
  const setKind = (kind: PropertyKind) =>
    edit?.((model) => ({ op: "setProperty", property: asKind(propertyIn(model, property), kind) }));
  function rename(name: string) {
    if (name === "") return false;
    const done = edit?.((model) => {
      refuseTaken(model, name);
      const index = model.properties.findIndex((other) => other.name === property.name);
      return [
        { op: "removeProperty", name: property.name },
        { op: "setProperty", property: { ...propertyIn(model, property), name }, index },
      ];
    });
    if (done) chooseProperty(name);
    return done;
  }
  return (
    <div class="options">
      <span class="muted">Name</span>
      <div class="row">
        <TextField label="Name of the property" value={property.name} onChange={rename} />
        <RemoveButton
          what={`property ${label(property.name)}`}
          change={{ op: "removeProperty", name: property.name }}
        />
      </div>
      <span class="muted">Notion</span>
      <select
        aria-label="Notion of opacity"
        disabled={!edit}
        value={property.kind}
        onChange={({ currentTarget }) => setKind(currentTarget.value as PropertyKind)}
      >
        {Object.entries(KINDS).map(([kind, words]) => (
          <option key={kind} value={kind}>
            {words}
          </option>
        ))}
      </select>
      {property.kind === "k-step" && (
        <>
          <span class="muted">K</span>
          <TextField
            label="K"
            type="number"
            value={String(property.k)}
            onChange={(k) => (k ? set({ k: Number(k) }) : undefined)}
          />
        </>
      )}
      {hasSteps(property) && (
        <>
          <span class="muted">Variant</span>
          <select
            aria-label="Variant"
            disabled={!edit}
            value={property.variant ?? "separate-type2"}
            onChange={({ currentTarget }) => set({ variant: currentTarget.value })}
          >
            {VARIANTS.map((variant) => (
              <option key={variant} value={variant}>
                {VARIANT_NAMES[variant]}
              </option>
            ))}
          </select>
        </>
      )}
    </div>
  );
}

function Secrets({ property }: { property: PlantProperty }) {
  const { model, edit } = useWorkbench();
  const setAnywhere = (on: boolean) =>
    edit?.(
      setting(property, (_, { components }) => {
        const names = supervisedIn(components, ({ model: own }) => onlyStart(own)).map(({ name }) => name);
        return { reachableIn: on ? names : undefined };
      }),
    );
  const none = property.kind === "language" ? EMPTY_BEHAVIOUR : [];
  const setAll = (all: boolean) =>
    edit?.((model) => {
      const { nonsecret = none, ...rest } = propertyIn(model, property);
      return { op: "setProperty", property: (all ? rest : { ...rest, nonsecret }) as PlantProperty };
    });
  return (
    <>
      {property.kind === "language" ? (
        <p class="muted">
          Its secret is an automaton over the plant's events, drawn beside the plant. A run is secret if it
          leads that automaton to a marked state.
        </p>
      ) : (
        <Entries property={property} side="secret" entries={property.secret} />
      )}
      <Toggle of={label(property.name)} disabled={!edit} checked={!property.nonsecret} onChange={setAll}>
        Everything else is nonsecret
      </Toggle>
      {property.kind === "initial-final" && hasComponents(model) && (
        <Toggle
          of={label(property.name)}
          disabled={!edit}
          checked={!!property.reachableIn}
          onChange={setAnywhere}
        >
          A pair may start in any reachable state
        </Toggle>
      )}
      {property.kind !== "language" && property.nonsecret && (
        <Entries property={property} side="nonsecret" entries={property.nonsecret} />
      )}
    </>
  );
}

function Entries({
  property,
  side,
  entries,
}: {
  property: PlantProperty;
  side: Side;
  entries: readonly SecretItem[];
}) {
  const { automata, edit } = useWorkbench();
  const states = useMemo(() => stateSpellings(automata), [automata]);
  const pairs = property.kind === "initial-final";
  const field = `${side === "secret" ? "Secret" : "Nonsecret"} ${pairs ? "pairs" : "states"}`;
  const [first = "a", last = "b"] = [states[0], states.at(-1)].map((state) => state && label(state, 14));
  const example = pairs
    ? `${first}->${last}`
    : `${first}${automata.at(-1)?.component === undefined ? ", " : "&"}${last}`;
  const listing = (change: (entries: readonly SecretItem[], model: Model) => SecretItem[]) =>
    setting(property, (newest, model) => {
      if (!newest[side]) throw changedMeanwhile(`The list of ${field.toLowerCase()}`);
      return { [side]: change(newest[side] as readonly SecretItem[], model) };
    });
  const adding = (text: string) =>
    listing((entries, model) => {
      const all = [...entries, ...parseEntries(model, property, field, text)];
      return [...new Map(all.map((entry) => [JSON.stringify(entry), entry])).values()];
    });
  const removing = (entry: SecretItem) =>
    listing((entries) => entries.filter((other) => JSON.stringify(other) !== JSON.stringify(entry)));
  return (
    <>
      <FilteredList what={field.toLowerCase()} items={entries} text={(entry) => JSON.stringify(entry)}>
        {(entry) => (
          <>
            <span class={`tag ${side}`}>{side}</span>
            <bdi class="grow">{itemText(property, entry, label)}</bdi>
            <RemoveButton what={`${side} ${itemText(property, entry, label)}`} change={removing(entry)} />
          </>
        )}
      </FilteredList>
      {edit && (
        <InlineForm action={`Add ${side}`} onSubmit={(value) => edit(adding(value("entries")))}>
          <NameField name="entries" label={field} example={`e.g. ${example}`} known={pairs ? [] : states} />
        </InlineForm>
      )}
    </>
  );
}
