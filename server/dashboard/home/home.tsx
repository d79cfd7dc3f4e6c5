import { useState } from "preact/hooks";
import { type ModelSummary, RequestError } from "../../../src/client/index.ts";
import { Badge, standingOf } from "../common/badge.tsx";
import { InlineForm, NameField } from "../common/fields.tsx";
import { Filter } from "../common/filtered-list.tsx";
import { counted, figure, label, Name } from "../common/text.tsx";
import { freeName, OpenButton } from "../files/drop-zone.tsx";
import { addressOf } from "../shell/address.ts";
import { useSession } from "../shell/session.ts";
import { EXAMPLES } from "./examples.ts";

const MAX_CARDS = 120;
const MAX_PROPERTIES = 6;
const FILTER_FROM = 9;

const leaks = ({ revision, verdicts }: ModelSummary) =>
  verdicts.some((verdict) => standingOf(verdict, revision, true) === "leaky");

export function Home() {
  const { client, models, modelsCurrent, online, mayWrite, attempt } = useSession();
  const [filter, setFilter] = useState("");
  if (!models) return <p class="muted">Waiting for the server…</p>;
  const matches = models.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));

  const create = (name: string) =>
    attempt(async () => {
      await client.load(name, {}, { expectedRevision: 0 }).catch((error) => {
        const taken = error instanceof RequestError && error.code === "conflict";
        throw taken ? new Error(`There is already a model named ${label(name)}.`) : error;
      });
      location.hash = addressOf(name);
    });

  return (
    <>
      <Introduction />
      <div class="page-head">
        <div>
          <h2 class="section">Models</h2>
          <p class="muted">
            {counted(models.length, "model")}
            {modelsCurrent && models.length > 0 && `, ${figure(models.filter(leaks).length)} leaking`}
          </p>
        </div>
        {(models.length > FILTER_FROM || filter !== "") && (
          <Filter what="models" count={models.length} value={filter} onChange={setFilter} />
        )}
        {mayWrite && (
          <fieldset class="actions" disabled={!online}>
            <InlineForm action="Create" onSubmit={(field) => create(field("name"))}>
              <NameField name="name" label="New model's name" />
            </InlineForm>
            <OpenButton />
          </fieldset>
        )}
      </div>
      {models.length === 0 && (
        <p class="muted">
          {mayWrite
            ? "Create a model and draw it, or drop the file of an automaton on this page."
            : "They appear here as they are made."}
        </p>
      )}
      <ul class="model-cards">
        {matches.slice(0, MAX_CARDS).map((model) => (
          <ModelCard key={model.name} model={model} current={modelsCurrent && model.stale === undefined} />
        ))}
      </ul>
      {matches.length > MAX_CARDS && (
        <p class="muted">{figure(matches.length - MAX_CARDS)} more. Filter to find them.</p>
      )}
    </>
  );
}

function Introduction() {
  const { client, online, mayWrite, attempt } = useSession();
  const open = ({ name: stem, document }: (typeof EXAMPLES)[number]) =>
    attempt(async () => {
      const name = await freeName(client, stem);
      await client.load(name, document, { expectedRevision: 0 });
      location.hash = addressOf(name);
    });
  return (
    <section class="introduction stack">
      <h1>Can an attacker learn your system's secret?</h1>
      <p>
        An attacker knows your automaton and sees some of its events. The automaton is <strong>opaque</strong>{" "}
        if no observation makes the attacker sure of the secret. Veilwatch decides that as you draw, shows any
        leak step by step, and offers ways to mend it.
      </p>
      {mayWrite && (
        <fieldset class="examples" aria-label="Examples" disabled={!online}>
          {EXAMPLES.map((example) => (
            <button key={example.name} type="button" class="card" onClick={() => open(example)}>
              <strong>Example: {example.title}</strong>
              <span class="muted">{example.story}</span>
            </button>
          ))}
        </fieldset>
      )}
    </section>
  );
}

function ModelCard({ model, current }: { model: ModelSummary; current: boolean }) {
  const { name, revision, components, states, transitions, verdicts } = model;
  const rows = verdicts.map((verdict) => ({ verdict, standing: standingOf(verdict, revision, current) }));
  // A leak must not be among the properties left out.
  if (rows.length > MAX_PROPERTIES)
    rows.sort((a, b) => Number(b.standing === "leaky") - Number(a.standing === "leaky"));
  return (
    <li class={`card model-card ${current && leaks(model) ? "leaking" : ""}`}>
      <h2>
        <a href={addressOf(name)}>
          <bdi>{label(name)}</bdi>
        </a>
      </h2>
      <p class="muted">
        {components ? `${counted(components, "component")} with ` : ""}
        {counted(states, "state")} · {counted(transitions, "transition")} · revision {revision}
      </p>
      <ul class="rows">
        {rows.slice(0, MAX_PROPERTIES).map(({ verdict, standing }) => (
          <li key={verdict.property}>
            <span class="grow">
              <Name of={verdict.property} />
            </span>
            <Badge standing={standing} verdict={verdict} />
          </li>
        ))}
      </ul>
      {rows.length > MAX_PROPERTIES && <p class="muted">and {rows.length - MAX_PROPERTIES} more</p>}
      {rows.length === 0 && <p class="muted">Nothing is secret yet.</p>}
      {model.stale !== undefined && <p class="warning">Its file has an error.</p>}
    </li>
  );
}
