import type { ComponentChildren } from "preact";
import type { ChangeOptions } from "../../../src/client/index.ts";
import { sizeText } from "../../../src/words/index.ts";
import { useWindowEvent } from "../common/hooks.ts";
import { Icon, IconButton } from "../common/icon.tsx";
import { label } from "../common/text.tsx";
import { useSession } from "../shell/session.ts";
import { useWorkbench } from "./workbench.ts";

export function Toolbar({ children }: { children: ComponentChildren }) {
  const { name, model, revision, queue } = useWorkbench();
  const { client, models, online, mayWrite, attempt } = useSession();
  const summary = models?.find((candidate) => candidate.name === name);
  const can = { undo: online && summary?.canUndo, redo: online && summary?.canRedo };
  function travel(way: "undo" | "redo") {
    // The list of models lags behind a quick user, and the server then has the last word.
    const unsure = summary?.revision !== queue.shown.revision;
    if (mayWrite && online && (can[way] || unsure))
      void attempt(() => queue.ifUnchanged((options) => client[way](name, options)));
  }

  useWindowEvent("keydown", (event) => {
    const typing =
      event.target instanceof HTMLInputElement &&
      event.target.value !== "" &&
      event.target.selectionStart !== null;
    const key = event.key.toLowerCase();
    if (typing || !(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y")) return;
    event.preventDefault();
    travel(key === "y" || event.shiftKey ? "redo" : "undo");
  });

  async function remove() {
    if (!confirm(`Delete the model ${label(name)} and its history? This cannot be undone.`)) return;
    const deleting = (options: ChangeOptions) => client.delete(name, options).then(() => ({ revision: 0 }));
    if (await attempt(() => queue.ifUnchanged(deleting))) location.hash = "models";
  }

  return (
    <div class="page-head">
      <div class="title">
        <h1>
          <bdi>{label(name)}</bdi>
        </h1>
        <p class="muted">
          Revision {revision} · {sizeText(model, " · ")}
        </p>
      </div>
      <div class="actions">
        {mayWrite &&
          (["undo", "redo"] as const).map((way) => (
            <button key={way} type="button" aria-disabled={!can[way]} onClick={() => travel(way)}>
              <Icon name={way} />
              <span class="wide-only">{way === "undo" ? "Undo" : "Redo"}</span>
            </button>
          ))}
        {children}
        {mayWrite && <IconButton icon="bin" label="Delete the model" inert={!online} onClick={remove} />}
      </div>
    </div>
  );
}
