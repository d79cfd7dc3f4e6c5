import { useMemo, useRef, useState } from "preact/hooks";
import type { StatesKnown } from "../../../src/attacker/index.ts";
import type { LiveModel } from "../../../src/client/index.ts";
import type { Model } from "../../../src/model/index.ts";
import { standingOf } from "../common/badge.tsx";
import { useEnlarging } from "../common/enlarging.tsx";
import { useLatest } from "../common/hooks.ts";
import { Icon, IconButton } from "../common/icon.tsx";
import { Tabs } from "../common/tabs.tsx";
import { Name } from "../common/text.tsx";
import { Editor, PARTS } from "../editor/editor.tsx";
import { Download } from "../files/download.tsx";
import { Leak } from "../leak/leak.tsx";
import { OwnRun, useOwnRun } from "../leak/own-run.tsx";
import { useReplay } from "../leak/replay.ts";
import { ObserverPanel } from "../observer/observer-panel.tsx";
import type { Preview } from "../plant/marks.ts";
import { PlantPanel } from "../plant/plant-panel.tsx";
import { Remedies } from "../remedies/remedies.tsx";
import { useSession } from "../shell/session.ts";
import { Timeline } from "../timeline/timeline.tsx";
import { behaviourAutomata, plantAutomata } from "./automata.ts";
import type { Design } from "./design.ts";
import type { EditQueue } from "./edit-queue.ts";
import { Toolbar } from "./toolbar.tsx";
import { type Checked, Explanation, NoProperty, VerdictList } from "./verdicts.tsx";
import { type Selection, useEdit, type Workbench, WorkbenchContext } from "./workbench.ts";

const TABS = ["Repairs", ...PARTS] as const;
const VIEWS = ["Observer", "Timeline"] as const;

export function ModelPage({ queue }: { queue: EditQueue }) {
  const { name } = queue;
  const { value, error } = useLatest(() => queue.views, [queue]);
  const { live, edited, unverified = false } = value ?? {};
  if (live?.model && live.design && edited)
    return <Page {...{ queue, live, edited, unverified }} model={live.model} design={live.design} />;
  if (!live && !error) return <p class="muted">Waiting for the server…</p>;
  return (
    <section class="card empty stack">
      <h1>
        {error ? "Cannot show" : "There is no model named"} <Name of={name} />
      </h1>
      <p class="muted">{error ?? "It appears here as soon as someone creates it."}</p>
    </section>
  );
}

/** Until the user picks a property, the page follows the leaks, and stays with one that has been mended. */
function useChosen(all: Checked[]) {
  const [picked, pick] = useState<string>();
  const followed = useRef<string | undefined>(undefined);
  const named = (wanted: string | undefined) => all.find(({ property }) => property.name === wanted);
  const last = named(followed.current);
  const leaking = [last, ...all].find((checked) => checked?.verdict?.status === "leaky");
  const chosen: Checked | undefined = named(picked) ?? leaking ?? last ?? all[0];
  followed.current = chosen?.property.name;
  return { chosen, picked, chooseProperty: pick };
}

interface PageProps {
  queue: EditQueue;
  live: LiveModel;
  model: Model;
  design: Design;
  /** With the edits that the server has not confirmed yet. */
  edited: Model;
  unverified: boolean;
}

function Page({ queue, live, model, design, edited, unverified }: PageProps) {
  const { name } = queue;
  const { online } = useSession();
  const { revision } = live;
  const current = online && live.live && live.stale === undefined;
  const verdicts = unverified ? [] : live.verdicts;
  const all = design.model.properties.map((property): Checked => {
    const verdict = verdicts.find(
      (candidate) => candidate.property === property.name && candidate.revision <= revision,
    );
    return { property, verdict, standing: standingOf(verdict, design.revision, current) };
  });
  const { chosen, picked, chooseProperty } = useChosen(all);
  const property = chosen?.property;

  const [tab, setTab] = useState<(typeof TABS)[number]>(property ? "Repairs" : "Secrets");
  const [view, setView] = useState<(typeof VIEWS)[number]>(VIEWS[0]);
  const [folded, setFolded] = useState(false);
  const enlarging = useEnlarging(`the ${view.toLowerCase()}`);
  const [selected, select] = useState<Selection>();
  const [preview, setPreview] = useState<Preview>();
  const [pointedAt, pointAt] = useState<StatesKnown>();

  const named = (wanted: string | undefined) => edited.properties.find(({ name }) => name === wanted);
  const editedProperty = named(picked) ?? named(property?.name) ?? edited.properties.at(0);
  const behaviours = useMemo(() => behaviourAutomata(editedProperty), [editedProperty]);
  const automata = useMemo(() => [...behaviours, ...plantAutomata(edited)], [edited, behaviours]);
  const edit = useEdit(queue);
  const workbench: Workbench = {
    name,
    model,
    revision,
    design,
    property,
    chooseProperty,
    automata,
    selected,
    select,
    queue,
    edit,
  };
  const editing = { ...workbench, model: edited, property: editedProperty };

  // The editors below it must not move from under the pointer while a verdict is awaited.
  const card = useRef<HTMLElement>(null);
  const checking = chosen?.standing === "checking";
  const minHeight = useMemo(
    () => (checking ? `${card.current?.offsetHeight ?? 0}px` : undefined),
    [checking],
  );

  const witness = chosen?.standing === "leaky" ? chosen.verdict?.witness : undefined;
  const replay = useReplay(design.model, property, witness);
  const own = useOwnRun(design.model, property);
  const trace = own.trace ?? replay;
  const restsOn = chosen?.standing === "opaque" ? chosen.verdict?.restsOn : undefined;

  return (
    <WorkbenchContext.Provider value={workbench}>
      <Toolbar>
        <Download witness={witness} />
      </Toolbar>
      {live.stale !== undefined && (
        <p class="banner" role="alert">
          <Icon name="alert" />
          <span>
            <strong>The model's file has an error,</strong> so this is its last good version. {live.stale}
          </span>
        </p>
      )}
      <div class="workbench">
        <div class="column side">
          <section class="card stack verdict-card" aria-label="Opacity" ref={card} style={{ minHeight }}>
            {chosen ? <VerdictList all={all} chosen={chosen} /> : <NoProperty />}
            {!own.trace && (replay ? <Leak replay={replay} /> : chosen && <Explanation {...chosen} />)}
            {(model.initialCount > 0 || property) && <OwnRun {...own} />}
          </section>
          <section class="card edit-card" aria-label="Repair and edit">
            <Tabs label="Repair and edit" tabs={TABS} open={tab} onOpen={setTab}>
              <Remedies
                leaking={replay?.property.name}
                hidden={tab !== "Repairs"}
                preview={preview}
                onPreview={setPreview}
              />
              <WorkbenchContext.Provider value={editing}>
                {tab !== "Repairs" && <Editor part={tab} />}
              </WorkbenchContext.Provider>
            </Tabs>
          </section>
        </div>
        <div class="column wide">
          <WorkbenchContext.Provider value={editing}>
            <PlantPanel trace={trace} pointedAt={pointedAt} preview={replay && preview} restsOn={restsOn} />
          </WorkbenchContext.Provider>
          <section class={`card view-card ${enlarging.class} ${folded ? "folded" : ""}`} aria-label={view}>
            <Tabs
              label="Observer and timeline"
              tabs={VIEWS}
              open={view}
              onOpen={(opened) => {
                setView(opened);
                setFolded(false);
              }}
              tools={
                <>
                  {!enlarging.class && (
                    <IconButton
                      icon={folded ? "up" : "down"}
                      label={folded ? "Unfold" : "Fold away"}
                      onClick={() => setFolded(!folded)}
                    />
                  )}
                  {!folded && enlarging.button}
                </>
              }
            >
              {!folded && view === "Observer" && (
                <ObserverPanel
                  trace={trace}
                  restsOn={restsOn}
                  current={current && !unverified}
                  onPoint={pointAt}
                />
              )}
              <Timeline live={live} current={current} hidden={folded || view !== "Timeline"} />
            </Tabs>
          </section>
        </div>
      </div>
    </WorkbenchContext.Provider>
  );
}
