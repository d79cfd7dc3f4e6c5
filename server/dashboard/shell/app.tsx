import { useEffect, useMemo, useState } from "preact/hooks";
import { useWindowEvent } from "../common/hooks.ts";
import { Icon, IconButton } from "../common/icon.tsx";
import { label } from "../common/text.tsx";
import { DropZone } from "../files/drop-zone.tsx";
import { Home } from "../home/home.tsx";
import { EditQueue, reasonOf } from "../model/edit-queue.ts";
import { ModelPage } from "../model/model-page.tsx";
import { useAddress } from "./address.ts";
import { ConnectionBanner, ConnectionMark, TokenForm, UnsavedBanner } from "./connection.tsx";
import { type Session, SessionContext, useConnection } from "./session.ts";
import { useTheme } from "./theme.ts";

export function App() {
  const { model, token, signIn } = useAddress();
  const { state, ...connection } = useConnection(token);
  const { other, toggle } = useTheme();
  const [notice, setNotice] = useState<{ text: string; failed: boolean }>();
  useEffect(() => {
    document.title = model === null ? "Veilwatch" : `${label(model)} · Veilwatch`;
  }, [model]);
  const { client } = connection;
  const queue = useMemo(() => (model === null ? undefined : new EditQueue(client, model)), [client, model]);
  useWindowEvent("beforeunload", (event) => queue?.waiting && event.preventDefault());

  const session: Session = {
    ...connection,
    notify: (text) => setNotice({ text, failed: false }),
    async attempt(action) {
      setNotice(undefined);
      try {
        await action();
        return true;
      } catch (error) {
        setNotice({ text: reasonOf(error), failed: true });
        return false;
      }
    },
  };
  const needsToken = state.status === "closed" && state.error?.code === "unauthorized";
  const page = queue ? <ModelPage key={model} queue={queue} /> : <Home />;

  return (
    <SessionContext.Provider value={session}>
      <div class="top">
        <header class="top-bar">
          <a class="brand" href="#models">
            <img src="icon.svg" alt="" width="26" height="26" />
            Veilwatch
          </a>
          {model !== null && <a href="#models">All models</a>}
          <span class="spacer" />
          {state.status === "open" && !session.mayWrite && <span class="tag">Read-only</span>}
          {state.status === "open" && !state.durable && <span class="tag unknown wide-only">Not saved</span>}
          <ConnectionMark state={state} />
          <IconButton icon="theme" label={`Switch to the ${other} theme`} onClick={toggle} />
        </header>
        {!needsToken && <ConnectionBanner state={state} />}
        {state.status === "open" && !state.durable && session.mayWrite && <UnsavedBanner />}
      </div>
      <main>{needsToken ? <TokenForm refused={Boolean(token)} onToken={signIn} /> : page}</main>
      <DropZone queue={queue} />
      {notice && (
        <div class={`notice ${notice.failed ? "failed" : ""}`} role="alert">
          <Icon name="alert" />
          <p>{notice.text}</p>
          <IconButton icon="cross" label="Dismiss" onClick={() => setNotice(undefined)} />
        </div>
      )}
    </SessionContext.Provider>
  );
}
