import { SILENT } from "../../question/labels.ts";
import { type Arcs, labelBit } from "./network.ts";
import type { Scratch } from "./scratch.ts";
import type { SetTable } from "./set-table.ts";

/*
 * The inner loops, once for each layout. They add to a scratch set only positions that are in `allowed`,
 * allocate nothing, and return the work they did.
 */

/** An arc at most a few before the first with the label, so that the arcs of a hub are not all read. */
function nearLabel(labels: Int32Array, start: number, end: number, label: number): number {
  let low = start;
  for (let high = end; high - low > 8; ) {
    const middle = (low + high) >> 1;
    if (labels[middle] < label) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Adds the successors of a set under a label. */
export function stepNarrow(
  arcs: Arcs,
  sets: SetTable,
  set: number,
  label: number,
  allowed: Int32Array,
  into: Scratch,
): number {
  const { start, end, labels, targets, labelBits } = arcs;
  const { data, offsets } = sets;
  const { words, used } = into;
  const wanted = labelBit(label);
  let count = into.count;
  let work = 0;
  for (let at = offsets[set], last = offsets[set + 1]; at < last; at += 2) {
    const top = (data[at] << 5) + 31;
    for (let bits = data[at + 1]; bits !== 0; bits &= bits - 1) {
      const vertex = top - Math.clz32(bits & -bits);
      work++;
      if ((labelBits[vertex] & wanted) === 0) continue;
      const stop = end[vertex];
      for (
        let arc = nearLabel(labels, start[vertex], stop, label);
        arc < stop && labels[arc] <= label;
        arc++
      ) {
        work++;
        if (labels[arc] !== label) continue;
        const word = targets[arc] >> 5;
        const bit = (1 << targets[arc]) & allowed[word];
        if (words[word] === 0 && bit !== 0) used[count++] = word;
        words[word] |= bit;
      }
    }
  }
  into.count = count;
  return work;
}

export function stepWide(
  arcs: Arcs,
  sets: SetTable,
  set: number,
  label: number,
  allowed: Int32Array,
  into: Scratch,
  shift: number,
): number {
  const { start, end, labels, targets, labelBits } = arcs;
  const { data, offsets } = sets;
  const { words, used } = into;
  const wanted = labelBit(label);
  let count = into.count;
  let work = 0;
  for (let at = offsets[set], last = offsets[set + 1]; at < last; at += 2) {
    const vertex = data[at] >> shift;
    work++;
    if ((labelBits[vertex] & wanted) === 0) continue;
    const lane = data[at] - (vertex << shift);
    const stop = end[vertex];
    for (let arc = nearLabel(labels, start[vertex], stop, label); arc < stop && labels[arc] <= label; arc++) {
      work++;
      if (labels[arc] !== label) continue;
      const word = (targets[arc] << shift) + lane;
      const bits = data[at + 1] & allowed[word];
      if (words[word] === 0 && bits !== 0) used[count++] = word;
      words[word] |= bits;
    }
  }
  into.count = count;
  return work;
}

/** Closes a scratch set under silent arcs. `stack` has room for every vertex. */
export function closeNarrow(arcs: Arcs, allowed: Int32Array, set: Scratch, stack: Int32Array): number {
  const { start, end, labels, targets, labelBits } = arcs;
  const { words, used } = set;
  let count = set.count;
  let height = 0;
  let work = count;
  for (let at = 0; at < count; at++) {
    const top = (used[at] << 5) + 31;
    for (let bits = words[used[at]]; bits !== 0; bits &= bits - 1) {
      const vertex = top - Math.clz32(bits & -bits);
      stack[height] = vertex;
      height += labelBits[vertex] & 1;
    }
  }
  while (height > 0) {
    const vertex = stack[--height];
    for (let arc = start[vertex], stop = end[vertex]; arc < stop && labels[arc] === SILENT; arc++) {
      const target = targets[arc];
      const word = target >> 5;
      work++;
      if (((1 << target) & allowed[word] & ~words[word]) === 0) continue;
      if (words[word] === 0) used[count++] = word;
      words[word] |= 1 << target;
      stack[height] = target;
      height += labelBits[target] & 1;
    }
  }
  set.count = count;
  return work;
}

/** `stack` has room for every word, and `stacked` is all zeros, as it is left. */
export function closeWide(
  arcs: Arcs,
  allowed: Int32Array,
  set: Scratch,
  stack: Int32Array,
  stacked: Uint8Array,
  shift: number,
): number {
  const { start, end, labels, targets, labelBits } = arcs;
  const { words, used } = set;
  let count = set.count;
  let height = 0;
  let work = count;
  for (let at = 0; at < count; at++) {
    if ((labelBits[used[at] >> shift] & 1) === 0) continue;
    stacked[used[at]] = 1;
    stack[height++] = used[at];
  }
  while (height > 0) {
    const source = stack[--height];
    const vertex = source >> shift;
    stacked[source] = 0;
    for (let arc = start[vertex], stop = end[vertex]; arc < stop && labels[arc] === SILENT; arc++) {
      const word = (targets[arc] << shift) + source - (vertex << shift);
      const fresh = words[source] & allowed[word] & ~words[word];
      work++;
      if (fresh === 0) continue;
      if (words[word] === 0) used[count++] = word;
      words[word] |= fresh;
      if (stacked[word] === 1 || (labelBits[targets[arc]] & 1) === 0) continue;
      stacked[word] = 1;
      stack[height++] = word;
    }
  }
  set.count = count;
  return work;
}
