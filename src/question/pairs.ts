import { initialIds, isProduct, type Model, type Pair, type Product } from "../model/index.ts";
import { append } from "../model/lists.ts";
import { ascending } from "../model/sorted.ts";
import type { Block } from "./question.ts";
import { allBut, includes, only } from "./regions.ts";

/** Products of state ids: entry `i` is `ends[0][i]` by `ends[1][i]`, a lone id standing for itself. */
type Ends = (number | number[])[];

interface Group {
  keys: number[];
  partners: number[];
}

function toEnds({ stateNames }: Model, entries: readonly (Pair | Product)[]): [Ends, Ends] {
  const id = (name: string) => stateNames.find(name);
  return [
    entries.map((entry) => (isProduct(entry) ? ascending(entry.from.map(id)) : id(entry[0]))),
    entries.map((entry) => (isProduct(entry) ? ascending(entry.to.map(id)) : id(entry[1]))),
  ];
}

const listed = (end: number | number[]): number[] => (typeof end === "number" ? [end] : end);

const listKey = (list: number[]): string | number => (list.length === 1 ? list[0] : list.join());

/** Puts together the key states that are paired with the same partners, without spelling products out. */
function group(keys: Ends, partners: Ends): Group[] {
  const entriesOf = new Map<number, number[]>();
  keys.forEach((end, entry) => {
    if (typeof end === "number") append(entriesOf, end, entry);
    else for (const state of end) append(entriesOf, state, entry);
  });
  const byEntries = new Map<string | number, Group>();
  const byPartners = new Map<string | number, Group>();
  for (const [state, entries] of entriesOf) {
    const shared = typeof keys[entries[0]] !== "number";
    let found = shared ? byEntries.get(listKey(entries)) : undefined;
    if (!found) {
      const all: number[] = [];
      for (const entry of entries) {
        const end = partners[entry];
        if (typeof end === "number") all.push(end);
        else for (const partner of end) all.push(partner);
      }
      const distinct = ascending(all);
      const key = listKey(distinct);
      found = byPartners.get(key) ?? { keys: [], partners: distinct };
      byPartners.set(key, found);
      if (shared) byEntries.set(listKey(entries), found);
    }
    found.keys.push(state);
  }
  const groups = [...byPartners.values()].filter((found) => found.partners.length > 0);
  return groups.map((found) => ({ keys: ascending(found.keys), partners: found.partners }));
}

/** The fewest blocks among three ways to span the pairs: by start, by end, and as written. */
export function pairBlocks(model: Model, entries: readonly (Pair | Product)[]): Block[] {
  const [starts, ends] = toEnds(model, entries);
  const byEnd = entries.length > 1 ? group(ends, starts) : undefined;
  const byStart = byEnd && byEnd.length > 1 ? group(starts, ends) : undefined;
  if (byStart && byEnd && byStart.length < Math.min(byEnd.length, entries.length)) {
    return byStart.map(({ keys, partners }) => ({ from: only(keys), to: only(partners) }));
  }
  if (byEnd && byEnd.length <= entries.length) {
    return byEnd.map(({ keys, partners }) => ({ from: only(partners), to: only(keys) }));
  }
  return starts
    .map((start, entry) => ({ from: only(listed(start)), to: only(listed(ends[entry])) }))
    .filter(({ from, to }) => from.states.length > 0 && to.states.length > 0);
}

/** Every pair from an initial state that is not among the secret ones. */
export function otherPairBlocks(model: Model, secret: readonly (Pair | Product)[]): Block[] {
  const initial = initialIds(model);
  const groups = group(...toEnds(model, secret));
  const suspects = new Set(groups.flatMap(({ keys }) => keys));
  return [
    { from: only(initial.filter((state) => !suspects.has(state))), to: allBut([]) },
    ...groups.map(({ keys, partners }) => ({
      from: only(keys.filter((state) => includes(initial, state))),
      to: allBut(partners),
    })),
  ].filter(({ from }) => from.states.length > 0);
}
