import { useState } from "preact/hooks";
import { type ModelSummary, RequestError } from "../../../src/client/index.ts";
import { Badge, standingOf } from "../common/badge.tsx";
import { InlineForm, NameField } from "../common/fields.tsx";
import { counted, figure, label, Name } from "../common/text.tsx";
import { OpenButton } from "../files/drop-zone.tsx";
import { addressOf } from "../shell/address.ts";
import { useSession } from "../shell/session.ts";

const MAX_CARDS = 120;
const MAX_PROPERTIES = 6;
const FILTER_FROM = 9;

const leaks = ({ revision, verdicts }: ModelSummary) =>
  verdicts.some((verdict) => standingOf(verdict, revision, true) === "leaky");

export function Overview() {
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
      <div class="page-head">
        <div>
          <h1>Models</h1>
          <p class="muted">
            {counted(models.length, "model")}
            {modelsCurrent && models.length > 0 && `, ${figure(models.filter(leaks).length)} leaking`}
          </p>
        </div>
        {(models.length > FILTER_FROM || filter !== "") && (
          <input
            type="search"
            aria-label="Filter models"
            placeholder="Filter models"
            onInput={(event) => setFilter(event.currentTarget.value)}
          />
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
        <section class="card empty stack">
          <h2>No models yet</h2>
          <p class="muted">
            {mayWrite
              ? "Drop an automaton file on this page, or create a model."
              : "They appear here as they are made."}
          </p>
        </section>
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

function ModelCard({ model, current }: { model: ModelSummary; current: boolean }) {
  const { name, revision, states, transitions, verdicts } = model;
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
