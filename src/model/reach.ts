/** The states that `starts` lead to, breadth first, each with the one that it is first reached from. */
export function reached(
  starts: Iterable<number>,
  successors: (state: number) => Iterable<number>,
): Map<number, number | undefined> {
  const parents = new Map<number, number | undefined>([...starts].map((start) => [start, undefined]));
  for (const state of parents.keys()) {
    for (const next of successors(state)) if (!parents.has(next)) parents.set(next, state);
  }
  return parents;
}

/** The states of a shortest way to one that is `reached`. */
export function wayTo(parents: Map<number, number | undefined>, end: number | undefined): number[] {
  const way: number[] = [];
  for (let state = end; state !== undefined; state = parents.get(state)) way.push(state);
  return way.reverse();
}
