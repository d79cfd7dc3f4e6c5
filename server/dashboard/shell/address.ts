import { useState } from "preact/hooks";
import { useWindowEvent } from "../common/hooks.ts";

const TOKEN_KEY = "veilwatch.token";

const fragment = () => new URLSearchParams(location.hash.slice(1));

export const addressOf = (model: string): string => `#${new URLSearchParams({ model })}`;

export const socketUrl = (): string => location.origin.replace(/^http/, "ws") + location.pathname;

/** Storage throws where a browser's settings forbid it, and the page can do without. */
export function stored(kind: "localStorage" | "sessionStorage", key: string, value?: string) {
  try {
    if (value !== undefined) window[kind].setItem(key, value);
    return window[kind].getItem(key) ?? undefined;
  } catch {
    return value;
  }
}

/** A token in the address moves to this tab's storage, so that it is not shown, bookmarked or shared. */
function takeToken(): string | undefined {
  const rest = fragment();
  // Tokens may hold a plus sign, which the form decoding would turn into a space.
  const token = rest.get("token")?.replaceAll(" ", "+");
  rest.delete("token");
  if (token !== undefined) history.replaceState(null, "", `#${rest}`);
  return stored("sessionStorage", TOKEN_KEY, token);
}

/** What the part of the address after `#` says. */
export function useAddress() {
  const [token, setToken] = useState(takeToken);
  const [model, setModel] = useState(() => fragment().get("model"));
  useWindowEvent("hashchange", () => {
    setToken(takeToken() ?? token);
    setModel(fragment().get("model"));
  });
  const signIn = (given: string) => setToken(stored("sessionStorage", TOKEN_KEY, given));
  return { model, token, signIn };
}
