import { useMemo, useState } from "preact/hooks";
import type { StatesKnown } from "../../../src/attacker/index.ts";
import { useEnlarging } from "../common/enlarging.tsx";
import { Icon } from "../common/icon.tsx";
import { figure, Name } from "../common/text.tsx";
import type { Trace } from "../leak/replay.ts";
import { type Automaton, previewAutomaton } from "../model/automata.ts";
import { useWorkbench } from "../model/workbench.ts";
import type { Choice } from "./actions.ts";
import { AutomatonView } from "./automaton-view.tsx";
import { Heading, Index, usePages } from "./components.tsx";
import { Legend } from "./legend.tsx";
import { type Marks, marksOf, type Preview } from "./marks.ts";
import { AddComponent, Find, Help } from "./tools.tsx";

const UNINDEXED_TILES = 4;

interface Props {
  trace: Trace | undefined;
  /** An estimate that was chosen in the observer. */
  pointedAt: StatesKnown | undefined;
  preview: Preview | undefined;
  /** The components that the proof of opacity needs. */
  restsOn: readonly string[] | undefined;
}

export function PlantPanel({ trace, pointedAt, preview, restsOn }: Props) {
  const { design, property, automata: own, selected, select } = useWorkbench();
  const previewed = useMemo(
    () => (preview?.automaton ? [previewAutomaton(preview.automaton.title, preview.automaton.document)] : []),
    [preview],
  );
  const automata = useMemo(() => [...previewed, ...own], [previewed, own]);
  const enlarging = useEnlarging("the drawing");
  const [choice, setChoice] = useState<Choice>();
  const [openKey, open] = useState<string>();
  const { listed, pager } = usePages(automata, trace?.witness, restsOn);

  const origins = !pointedAt && property?.kind === "initial-state";
  const estimate = pointedAt ?? (origins ? trace?.past : trace?.now);
  const marksFor = useMemo(() => {
    const project = marksOf(design.model, trace, estimate, preview);
    const made = new Map<string, Marks>();
    return (automaton: Automaton) => {
      if (!made.has(automaton.key)) made.set(automaton.key, project(automaton));
      return made.get(automaton.key) as Marks;
    };
  }, [design, trace, estimate, preview]);

  const named = (key: string | undefined) => automata.find((automaton) => automaton.key === key);
  const wanted = named(selected?.automaton);
  const opened = wanted && (openKey !== undefined || !listed.includes(wanted)) ? wanted : named(openKey);
  const shown = opened ? [opened] : listed;
  function show(key: string | undefined) {
    select(undefined);
    open(key);
  }

  return (
    <section
      class={`card plant-card ${enlarging.class} ${shown.length > 1 ? "tiled" : ""}`}
      aria-label="Plant"
    >
      <div class="plant-tools">
        <Find />
        {opened && automata.length > 1 && (
          <button type="button" class="link" onClick={() => show(undefined)}>
            <Icon name="left" />
            All {figure(automata.length)}
          </button>
        )}
        {!opened && pager}
        <span class="spacer" />
        <AddComponent />
        <Help />
        {enlarging.button}
      </div>
      {shown.length > UNINDEXED_TILES && <Index automata={shown} marksFor={marksFor} restsOn={restsOn} />}
      <div class="automata">
        {shown.map((automaton) => (
          <AutomatonView
            key={automaton.key}
            automaton={automaton}
            marks={marksFor(automaton)}
            tiled={shown.length > 1}
            choice={choice}
            onChoice={setChoice}
          >
            {(automaton.component !== undefined || automata.length > 1) && (
              <Heading
                automaton={automaton}
                needed={
                  automaton.component === undefined ? undefined : restsOn?.includes(automaton.component)
                }
                onOpen={() => show(opened ? undefined : automaton.key)}
              />
            )}
          </AutomatonView>
        ))}
      </div>
      {choice && (
        <p class="prompt" role="status">
          Choose where the {choice.purpose === "pair" ? "secret run" : "transition"} from{" "}
          <Name of={choice.state} /> ends.
          <button type="button" class="link" onClick={() => setChoice(undefined)}>
            Cancel
          </button>
        </p>
      )}
      <Legend pairs={property?.kind === "initial-final"} origins={origins} />
    </section>
  );
}
