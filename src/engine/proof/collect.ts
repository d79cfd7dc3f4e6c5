import type { Counters } from "../core/counters.ts";
import { Ledger, NONE, START } from "../core/ledger.ts";
import { Arena, type Blocks, paintBoth } from "../estimates/arena.ts";
import type { Side } from "../estimates/side.ts";
import { Proof } from "./proof.ts";

/** Calls `visit` for the start, if `node` is NONE, or for each obligation of the node. */
export function forEachObligation(ledger: Ledger, node: number, visit: (obligation: number) => void): void {
  if (node === NONE) visit(START);
  else for (let at = ledger.firstObligationOf[node]; at !== NONE; at = ledger.siblingOf[at]) visit(at);
}

/**
 * Marks the nodes that the start still relies on. A loop of nodes that cover only each other is not marked.
 * With `secret` given, in step with the ledger, covers whose positions nothing leads to any more are let go.
 */
export function neededNodes(ledger: Ledger, secret?: Side): Uint8Array {
  const needed = new Uint8Array(ledger.nodes);
  const stack = [NONE];
  const follow = (obligation: number) => {
    const owner = ledger.ownerOf[obligation];
    let stepped = false;
    for (let at = ledger.coversFrom[obligation]; at < ledger.coversTo[obligation]; at++) {
      const node = ledger.coverNode[at];
      if (needed[node] || !ledger.stands(node)) continue;
      if (secret && owner !== NONE) {
        if (!stepped) secret.step(ledger.secretOf[owner], ledger.labelOf[obligation]);
        stepped = true;
        if (!secret.sets.meets(ledger.secretOf[node], secret.scratch.words)) continue;
      }
      needed[node] = 1;
      stack.push(node);
    }
  };
  for (let node = stack.pop(); node !== undefined; node = stack.pop())
    forEachObligation(ledger, node, follow);
  return needed;
}

/** Copies the `needed` nodes, and the words that lead to them, from one arena into another. */
function copyLedger(old: Ledger, needed: Uint8Array, from: Arena, to: Arena): Ledger {
  const onPath = needed.slice();
  for (let node = old.nodes - 1; node >= 0; node--) {
    if (onPath[node] && old.parentOf[node] !== NONE) onPath[old.parentOf[node]] = 1;
  }
  const ledger = new Ledger();
  const ids = new Int32Array(old.nodes);
  for (let node = 0; node < old.nodes; node++) {
    if (!onPath[node]) continue;
    const parent = old.parentOf[node] === NONE ? NONE : ids[old.parentOf[node]];
    const secret = needed[node]
      ? to.secret.adopt(from.secret.sets, old.secretOf[node], from.secret.layout)
      : 0;
    const estimate = needed[node]
      ? to.nonsecret.adopt(from.nonsecret.sets, old.estimateOf[node], from.nonsecret.layout)
      : NONE;
    ids[node] = ledger.addNode(secret, estimate, parent, old.lastLabelOf[node]);
  }

  const covers = new Int32Array(old.nodes);
  const copy = (obligation: number) => {
    const owner = old.ownerOf[obligation];
    let count = 0;
    for (let at = old.coversFrom[obligation]; at < old.coversTo[obligation]; at++) {
      if (needed[old.coverNode[at]]) covers[count++] = ids[old.coverNode[at]];
    }
    // With no cover, no match and nothing open, it obliges to nothing: an edit would make it anew.
    if (owner !== NONE && count === 0 && old.flagsOf[obligation] === 0) return;
    const twin = owner === NONE ? START : ledger.addObligation(ids[owner], old.labelOf[obligation]);
    ledger.flagsOf[twin] = old.flagsOf[obligation];
    ledger.setCovers(twin, covers, count);
  };
  copy(START);
  for (let node = 0; node < old.nodes; node++) if (needed[node]) forEachObligation(old, node, copy);
  return ledger;
}

/**
 * Moves the proofs of an arena into a new one that has room for `blocks` and holds no garbage, and which must
 * `follow` next. `inStep` says that the proofs have already absorbed all that has happened to the graph.
 */
export function moveProofs(
  arena: Arena,
  proofs: Proof[],
  blocks: Blocks,
  inStep: boolean,
  counters: Counters,
): Proof[] {
  const home = new Arena(arena.graph, paintBoth(arena.graph, blocks), arena.backward);
  home.takeOver(arena);
  return proofs.map((old) => {
    const needed = neededNodes(old.ledger, inStep ? arena.secret : undefined);
    const proof = new Proof(home, old, counters, copyLedger(old.ledger, needed, arena, home));
    proof.leak = old.leak;
    proof.created = old.created;
    return proof;
  });
}

/** The integers that a proof's tables hold, garbage included. */
export function footprint({ arena, ledger }: Proof): number {
  const sets = arena.secret.sets.footprint + arena.nonsecret.sets.footprint;
  return sets + 8 * (ledger.nodes + ledger.obligations) + 3 * ledger.covers;
}
