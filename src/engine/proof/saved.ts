import { type Block, SILENT } from "../../question/index.ts";
import type { Counters } from "../core/counters.ts";
import { Ledger, NONE, OPEN, START } from "../core/ledger.ts";
import { Arena, paintBoth } from "../estimates/arena.ts";
import type { Side } from "../estimates/side.ts";
import type { Graph } from "../graph.ts";
import { Proof, type Tactics } from "./proof.ts";

/** A proof as flat data. */
export interface SavedProof {
  readonly secret: readonly Block[];
  readonly nonsecret: readonly Block[];
  readonly leak?: number[];
  readonly tables: Int32Array[];
}

export function saveProof({ arena, ledger, leak }: Proof): SavedProof {
  const sets = ({ sets: { offsets, data, count } }: Side) => [
    offsets.subarray(0, count + 1),
    data.subarray(0, offsets[count]),
  ];
  const byNode = [ledger.secretOf, ledger.estimateOf, ledger.parentOf, ledger.lastLabelOf];
  const byObligation = [ledger.ownerOf, ledger.labelOf, ledger.coversFrom, ledger.coversTo];
  return {
    secret: arena.secret.blocks,
    nonsecret: arena.nonsecret.blocks,
    leak: leak ? [...leak] : undefined,
    tables: [
      ...sets(arena.secret),
      ...sets(arena.nonsecret),
      ...byNode.map((column) => column.subarray(0, ledger.nodes)),
      ...byObligation.map((column) => column.subarray(0, ledger.obligations)),
      ledger.coverNode.subarray(0, ledger.covers),
    ],
  };
}

function insist(condition: boolean): void {
  if (!condition) throw new Error("the saved proof is malformed");
}

const below = (value: number, limit: number) => Number.isInteger(value) && value >= 0 && value < limit;

/**
 * Takes nothing on trust. Unsafe nodes are left out, and every obligation is worked out anew from the graph and
 * left open, with its saved covers as mere hints. Throws on data that would index outside the tables.
 */
export function restoreProof(
  graph: Graph,
  saved: SavedProof,
  backward: boolean,
  tactics: Tactics,
  counters: Counters,
): Proof {
  for (const { from, to } of [...saved.secret, ...saved.nonsecret]) {
    for (const { layers, states } of [from, to]) {
      insist(layers.every((layer) => below(layer, graph.layers)));
      insist(states.every((state) => below(state, graph.vertices / graph.layers)));
    }
  }
  const arena = new Arena(graph, paintBoth(graph, saved), backward);
  arena.prepare();
  const ledger = restoreNodes(arena, saved.tables);
  restoreHints(ledger, saved.tables.slice(8));
  const proof = new Proof(arena, tactics, counters, ledger);
  insist(saved.leak?.every((label) => below(label, 1 << 30) && label !== SILENT) ?? true);
  if (saved.leak) proof.leak = Int32Array.from(saved.leak);
  return proof;
}

function restoreNodes({ secret, nonsecret }: Arena, tables: Int32Array[]): Ledger {
  const [secretOf, estimateOf, parentOf, lastLabelOf] = tables.slice(4);
  const adopt = (side: Side, offsets: Int32Array, data: Int32Array, set: number) => {
    insist(below(set, offsets.length - 1) && offsets[set] >= 0 && offsets[set + 1] <= data.length);
    for (let at = offsets[set]; at < offsets[set + 1]; at += 2) {
      insist(below(data[at], side.layout.words) && Boolean(data[at + 1]));
    }
    return side.adopt({ offsets, data }, set, side.layout);
  };
  const ledger = new Ledger();
  for (let node = 0; node < secretOf.length; node++) {
    const parent = parentOf[node];
    insist(parent === NONE || (below(parent, node) && lastLabelOf[node] > SILENT));
    const retired = estimateOf[node] === NONE;
    const positions = retired ? 0 : adopt(secret, tables[0], tables[1], secretOf[node]);
    const estimate = retired ? 0 : adopt(nonsecret, tables[2], tables[3], estimateOf[node]);
    const stands = !retired && (!secret.accepts(positions) || nonsecret.accepts(estimate));
    ledger.addNode(positions, stands ? estimate : NONE, parent, lastLabelOf[node]);
    if (!stands) continue;
    for (let at = secret.findLabels(positions) - 1; at >= 0; at--) {
      const obligation = ledger.addObligation(node, secret.labels[at]);
      ledger.flagsOf[obligation] = OPEN;
    }
  }
  return ledger;
}

function restoreHints(
  ledger: Ledger,
  [ownerOf, labelOf, coversFrom, coversTo, coverNode]: Int32Array[],
): void {
  insist(coverNode.every((node) => below(node, ledger.nodes)));
  for (let saved = 0; saved < ownerOf.length; saved++) {
    insist(ownerOf[saved] === NONE || below(ownerOf[saved], ledger.nodes));
    const obligation =
      ownerOf[saved] === NONE ? START : ledger.findObligation(ownerOf[saved], labelOf[saved]);
    const covers = coverNode.subarray(coversFrom[saved], coversTo[saved]);
    if (obligation !== NONE) ledger.setCovers(obligation, covers, covers.length);
  }
}
