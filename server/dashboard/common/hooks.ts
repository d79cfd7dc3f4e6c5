import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { Observable } from "rxjs";
import { messageOf } from "../../../src/protocol/errors.ts";

export interface Latest<T> {
  value?: T;
  error?: string;
}

/** The latest value of an Observable that is made anew when `inputs` change. It never gives an earlier one's. */
export function useLatest<T>(make: () => Observable<T>, inputs: readonly unknown[]): Latest<T> {
  const [latest, setLatest] = useState<Latest<T> & { inputs: readonly unknown[] }>();
  useEffect(() => {
    const subscription = make().subscribe({
      next: (value) => setLatest({ value, inputs }),
      error: (error) => setLatest({ error: messageOf(error), inputs }),
    });
    return () => subscription.unsubscribe();
  }, inputs);
  return latest?.inputs.every((input, at) => input === inputs[at]) ? latest : {};
}

export function useWindowEvent<Type extends keyof WindowEventMap>(
  type: Type,
  listener: (event: WindowEventMap[Type]) => void,
): void {
  useLayoutEffect(() => {
    addEventListener(type, listener);
    return () => removeEventListener(type, listener);
  }, [type, listener]);
}
