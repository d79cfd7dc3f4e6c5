import { useState } from "preact/hooks";
import {
  isProduct,
  MAX_K,
  type Pair,
  type Product,
  type Property,
  type PropertyInput,
} from "../../../src/model/index.ts";
import { InlineForm, NameField } from "../common/fields.tsx";
import { FilteredList } from "../common/filtered-list.tsx";
import { label, Name } from "../common/text.tsx";
import { notionOf } from "../model/secrets.ts";
import { useSession } from "../shell/session.ts";
import { type Editing, RemoveButton } from "./editing.tsx";

const KINDS = ["current-state", "initial-state", "initial-final", "k-step", "infinite-step"] as const;
const STATES_SHOWN = 4;

type Item = string | Pair | Product;
type Listed = Exclude<Property, { kind: "language" }>;

function textOf(item: Item): string {
  if (typeof item === "string") return label(item);
  const some = (states: readonly string[]) =>
    states
      .slice(0, STATES_SHOWN)
      .map((state) => label(state))
      .join(", ") + (states.length > STATES_SHOWN ? ", …" : "");
  return isProduct(item)
    ? `{${some(item.from)}} → {${some(item.to)}}`
    : `${label(item[0])} → ${label(item[1])}`;
}

export function Properties(props: Editing & { onProperty(name: string): void }) {
  const { property, edit } = props;
  return (
    <>
      {property && (
        <div class="row">
          <h3 class="grow">
            <Name of={property.name} /> <small class="muted">{notionOf(property)}</small>
          </h3>
          <RemoveButton
            what={`property ${label(property.name)}`}
            edit={edit}
            batch={{ op: "removeProperty", name: property.name }}
          />
        </div>
      )}
      {property?.kind === "language" && (
        <p class="muted">Its secret is an automaton. Download the model to change it.</p>
      )}
      {property && property.kind !== "language" && (
        <>
          <Side {...props} property={property} side="secret" />
          {property.nonsecret ? (
            <Side {...props} property={property} side="nonsecret" />
          ) : (
            <p class="muted">Everything else counts as nonsecret.</p>
          )}
        </>
      )}
      {edit && <NewProperty {...props} />}
    </>
  );
}

function Side({
  property,
  side,
  states,
  edit,
}: Editing & { property: Listed; side: "secret" | "nonsecret" }) {
  const { name } = property;
  const pairs = property.kind === "initial-final";
  const items: readonly Item[] = property[side] ?? [];
  const without = (item: Item) => ({ ...property, [side]: items.filter((other) => other !== item) });
  const op = side === "secret" ? "addSecret" : "addNonsecret";
  return (
    <>
      <FilteredList
        what={`${side} ${pairs ? "pairs" : "states"}`}
        items={items}
        text={(item) => JSON.stringify(item)}
      >
        {(item) => (
          <>
            <span class="tag">{side}</span>
            <bdi class="grow">{textOf(item)}</bdi>
            <RemoveButton
              what={`${side} ${textOf(item)}`}
              edit={edit}
              batch={{ op: "setProperty", property: without(item) }}
            />
          </>
        )}
      </FilteredList>
      {edit && (
        <InlineForm
          action={`Add ${side}`}
          onSubmit={(field) => edit({ op, name, item: pairs ? [field("from"), field("to")] : field("to") })}
        >
          {pairs && <NameField name="from" label="From" known={states} />}
          <NameField name="to" label={pairs ? "To" : "State"} known={states} />
        </InlineForm>
      )}
    </>
  );
}

function NewProperty({ model, edit, onProperty }: Editing & { onProperty(name: string): void }) {
  const { notify } = useSession();
  const [kind, setKind] = useState<(typeof KINDS)[number]>(KINDS[0]);
  async function add(name: string, k: number) {
    if (model.properties.some((other) => other.name === name)) {
      notify(`There is already a property named ${label(name)}.`);
      return false;
    }
    const property: PropertyInput =
      kind === "k-step" ? { name, kind, k, secret: [] } : { name, kind, secret: [] };
    const added = (await edit?.({ op: "setProperty", property })) === true;
    if (added) onProperty(name);
    return added;
  }
  return (
    <>
      <h3>New property</h3>
      <InlineForm action="Add property" onSubmit={(field) => add(field("name"), Number(field("k")))}>
        <NameField name="name" label="Name" />
        <select
          aria-label="Notion of opacity"
          value={kind}
          onChange={(event) => setKind(KINDS[event.currentTarget.selectedIndex])}
        >
          {KINDS.map((option) => (
            <option key={option}>{option}</option>
          ))}
        </select>
        {kind === "k-step" && (
          <input name="k" type="number" aria-label="K" placeholder="K" min={0} max={MAX_K} required />
        )}
      </InlineForm>
    </>
  );
}
