import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { figure } from "./text.tsx";

const MAX_ROWS = 40;
const FILTER_FROM = 10;

interface Props<T> {
  /** In the plural. */
  what: string;
  items: readonly T[];
  /** What the filter looks in. It differs between items. */
  text(item: T): string;
  /** Keeps a row, with its focus and a click that has begun, when its text changes. */
  id?(item: T): string | number;
  children(item: T): ComponentChildren;
}

/** A list of any length, of which only a few rows are ever in the page. */
export function FilteredList<T>({ what, items, text, id = text, children }: Props<T>) {
  const [filter, setFilter] = useState("");
  const matches = useMemo(() => {
    if (filter === "") return items;
    const wanted = filter.toLowerCase();
    const found = items.filter((item) => text(item).toLowerCase().includes(wanted));
    return [...new Set([...found.filter((item) => text(item) === filter), ...found])];
  }, [items, filter]);
  return (
    <div class="stack">
      {(items.length > FILTER_FROM || filter !== "") && (
        <Filter what={what} count={items.length} value={filter} onChange={setFilter} />
      )}
      <ul class="rows" aria-label={what}>
        {matches.slice(0, MAX_ROWS).map((item) => (
          <li key={id(item)}>{children(item)}</li>
        ))}
      </ul>
      {matches.length === 0 && <p class="muted">No {what}.</p>}
      {matches.length > MAX_ROWS && (
        <p class="muted">{figure(matches.length - MAX_ROWS)} more. Filter to find them.</p>
      )}
    </div>
  );
}

export const Filter = (props: {
  what: string;
  count: number;
  value: string;
  onChange(text: string): void;
}) => (
  <input
    type="search"
    aria-label={`Filter ${props.what}`}
    placeholder={`Filter ${figure(props.count)} ${props.what}`}
    value={props.value}
    onInput={(event) => props.onChange(event.currentTarget.value)}
  />
);
