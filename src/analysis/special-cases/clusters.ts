import { grouped } from "../../model/lists.ts";
import { ascending } from "../../model/sorted.ts";
import { allBut, type Block, includes, only, type Region } from "../../question/index.ts";
import type { Spans } from "../../question/spans.ts";

function unionOf(regions: readonly Region[]): Region {
  if (regions.length === 1) return regions[0];
  const listed = ascending(regions.flatMap(({ states, except }) => (except ? [] : states)));
  const [first, ...others] = regions.filter(({ except }) => except);
  if (!first) return only(listed);
  const isLeftOut = (state: number) =>
    !includes(listed, state) && others.every(({ states }) => includes(states, state));
  return allBut(first.states.filter(isLeftOut));
}

/**
 * The pairs of one-layer blocks as the paper clusters them: each start once, with all of its ends. Lazily, since
 * the first few clusters usually settle a question.
 */
export function* clusterByStart(blocks: readonly Block[], spans: Spans): Generator<Block, void, void> {
  const spanning = blocks.filter(({ to }) => !spans.isEmpty(to));
  for (const cluster of grouped(spans.blocksByStart(spanning), ([, holders]) => holders.join()).values()) {
    const [starts, holders] = [cluster.map(([start]) => start), cluster[0][1]];
    yield { from: only(ascending(starts)), to: unionOf(holders.map((block) => spanning[block].to)) };
  }
}

/** Whether all starts have the same ends. No pair at all is a product too. */
export function isCartesian(blocks: readonly Block[], spans: Spans): boolean {
  let ends: Region | undefined;
  for (const { to } of clusterByStart(blocks, spans)) {
    ends ??= to;
    if (!spans.include([ends], to) || !spans.include([to], ends)) return false;
  }
  return true;
}
