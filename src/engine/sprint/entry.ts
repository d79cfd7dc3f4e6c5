/** The functions that the WebAssembly build of the core exports. Objects cross the border as addresses. */
import { unwritten } from "../arrays.ts";
import type { Carrier } from "../core/carrier.ts";
import { Counters } from "../core/counters.ts";
import { Estimator } from "../core/estimator.ts";
import { Layout } from "../core/layout.ts";
import { Ledger } from "../core/ledger.ts";
import { Arcs, Network } from "../core/network.ts";
import { Search } from "../core/search.ts";
import { Sides } from "../core/sides.ts";

export function newTable(length: number): Int32Array {
  return unwritten(length);
}

export function newArcs(
  start: Int32Array,
  end: Int32Array,
  labelBits: Int32Array,
  labels: Int32Array,
  targets: Int32Array,
): Arcs {
  return new Arcs(start, end, labelBits, labels, targets);
}

export function newNetwork(forward: Arcs, backward: Arcs, labelCount: number, silentArcs: number): Network {
  return new Network(forward, backward, labelCount, silentArcs);
}

export function newEstimator(
  network: Network,
  vertices: number,
  blocks: number,
  backward: boolean,
  from: Int32Array,
  to: Int32Array,
): Estimator {
  return new Estimator(
    network,
    new Layout(vertices, blocks),
    backward,
    backward ? to : from,
    backward ? from : to,
  );
}

export function newSides(secret: Estimator, nonsecret: Estimator): Sides {
  const sides = new Sides(secret, nonsecret);
  sides.prepare();
  return sides;
}

export function newCounters(): Counters {
  return new Counters();
}

export function newSearch(sides: Sides, order: number, prunes: boolean, counters: Counters): Search {
  return new Search(sides, new Ledger(), order, prunes, counters);
}

/** Takes a turn and fills in `report`, in the order that `Sprint.advance` reads it. */
export function advance(search: Search, allowance: number, counters: Counters, report: Int32Array): void {
  counters.reset();
  report[0] = search.advance(allowance);
  report[1] = search.leak !== null || search.frontier.size === 0 ? 1 : 0;
  report[2] = search.ledger.standingNodes;
  report[3] = search.frontier.size;
  report[4] = counters.obligations;
  report[5] = counters.successors;
  report[6] = counters.nodesCreated;
}

/** Notes a table as its address and the length in use, and a count as itself. */
class Manifest implements Carrier {
  private readonly notes: Int32Array = new Int32Array(128);
  private length = 0;

  table(array: Int32Array, used: number): Int32Array {
    this.count(addressOf(array));
    this.count(used);
    return array;
  }

  count(value: number): number {
    this.notes[this.length++] = value;
    return value;
  }

  finish(): Int32Array {
    return this.notes;
  }
}

export function manifestOfSides(sides: Sides): Int32Array {
  const manifest = new Manifest();
  sides.carry(manifest);
  return manifest.finish();
}

export function manifestOfSearch(search: Search): Int32Array {
  const manifest = new Manifest();
  search.carry(manifest);
  return manifest.finish();
}

/** The build supplies this one, with `freeAll` and `bytesInUse`: TypeScript has no words for them. */
declare function addressOf(array: Int32Array): number;
