import { createContext } from "preact";
import { useContext, useEffect, useMemo, useRef } from "preact/hooks";
import { auditTime, EMPTY, type Observable } from "rxjs";
import { type Client, connect, type ModelSummary } from "../../../src/client/index.ts";
import { useLatest } from "../common/hooks.ts";
import { socketUrl } from "./address.ts";

/** However fast the frames come, the page is drawn at most this often. */
export const REDRAW_MS = 40;

export interface Session {
  client: Client;
  online: boolean;
  /** By the token, as the last connection told. */
  mayWrite: boolean;
  /** Undefined until the server has sent them. */
  models: ModelSummary[] | undefined;
  /** Whether `models` came over the present connection. */
  modelsCurrent: boolean;
  /** Reports a failure on the page, and gives whether there was none. */
  attempt(action: () => Promise<unknown>): Promise<boolean>;
  notify(message: string): void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("there is no session");
  return session;
}

export function useConnection(token: string | undefined) {
  const client = useMemo(
    () => connect(socketUrl(), { token, connectTimeoutMs: Number.POSITIVE_INFINITY, maxRetryMs: 2000 }),
    [token],
  );
  useEffect(() => () => client.close(), [client]);
  const state = useLatest(() => client.state$, [client]).value ?? client.state;
  const online = state.status === "open";
  // Asked anew of each connection, so that a list from before an outage is never taken for the present one.
  const listing = useLatest(
    (): Observable<ModelSummary[]> => (online ? client.models().pipe(auditTime(REDRAW_MS)) : EMPTY),
    [client, state],
  ).value;
  const last = useRef<Pick<Session, "models" | "mayWrite">>({ models: undefined, mayWrite: false }).current;
  last.models = listing ?? last.models;
  if (online) last.mayWrite = state.access === "write";
  return { client, state, online, modelsCurrent: listing !== undefined, ...last };
}
