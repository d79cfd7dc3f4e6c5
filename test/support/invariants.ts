import { NONE, OPEN, START } from "../../src/engine/core/ledger.ts";
import { holdsVertex } from "../../src/question/index.ts";

/** One side of a proof as plain sets of "block:vertex", worked out from the graph and the blocks alone. */
function plainSide({ graph, arcs, blocks, backward, sets, layout }) {
  const vertices = [...Array(graph.vertices).keys()];
  const parse = (position) => position.split(":").map(Number);
  const isTarget = (block, vertex) =>
    holdsVertex(blocks[block][backward ? "from" : "to"], vertex, graph.layers);
  const next = (position, wanted) => {
    const [block, vertex] = parse(position);
    const found = [];
    for (let arc = arcs.start[vertex]; arc < arcs.end[vertex]; arc++) {
      if (wanted(arcs.labels[arc])) found.push(`${block}:${arcs.targets[arc]}`);
    }
    return found;
  };
  const reach = (positions, wanted) => {
    const reached = new Set(positions);
    for (const position of reached) for (const other of next(position, wanted)) reached.add(other);
    return [...reached];
  };
  const closed = (positions) => reach(positions, (label) => label === 0);
  const accepts = (positions) => positions.some((position) => isTarget(...parse(position)));
  const starts = blocks.flatMap((block, at) =>
    vertices
      .filter((vertex) => holdsVertex(block[backward ? "to" : "from"], vertex, graph.layers))
      .map((vertex) => `${at}:${vertex}`),
  );
  return {
    vertices,
    parse,
    isTarget,
    accepts,
    start: closed(starts),
    step: (positions, label) =>
      closed(positions.flatMap((position) => next(position, (other) => other === label))),
    isLive: (position) => accepts(reach([position], () => true)),
    members(set) {
      const positions = [];
      for (let at = sets.offsets[set]; at < sets.offsets[set + 1]; at += 2) {
        for (let bits = sets.data[at + 1]; bits !== 0; bits &= bits - 1) {
          positions.push(`${layout.blockAt(sets.data[at], bits)}:${layout.vertexAt(sets.data[at], bits)}`);
        }
      }
      return positions;
    },
  };
}

/** The first invariant that a proof breaks, if any. Open obligations are excused, and nothing else is. */
export function brokenInvariant({ arena, ledger }) {
  const [secret, nonsecret] = [plainSide(arena.secret), plainSide(arena.nonsecret)];
  const isMatched = (position, estimate) => {
    const [block, vertex] = secret.parse(position);
    const dominates = (other) =>
      secret.vertices.every((end) => !secret.isTarget(block, end) || nonsecret.isTarget(other, end));
    return estimate.map(nonsecret.parse).some(([other, same]) => same === vertex && dominates(other));
  };
  const isMet = (obligation, positions, estimate) => {
    if (obligation !== NONE && ledger.flagsOf[obligation] & OPEN) return true;
    const covered = [...(obligation === NONE ? [] : ledger.coversOf(obligation))]
      .filter((node) => ledger.stands(node))
      .filter((node) =>
        nonsecret.members(ledger.estimateOf[node]).every((member) => estimate.includes(member)),
      )
      .flatMap((node) => secret.members(ledger.secretOf[node]));
    return positions.every(
      (position) => covered.includes(position) || !secret.isLive(position) || isMatched(position, estimate),
    );
  };

  if (!isMet(START, secret.start, nonsecret.start)) return "started";
  for (let node = 0; node < ledger.nodes; node++) {
    if (!ledger.stands(node)) continue;
    const [positions, estimate] = [
      secret.members(ledger.secretOf[node]),
      nonsecret.members(ledger.estimateOf[node]),
    ];
    if (secret.accepts(positions) && !nonsecret.accepts(estimate)) return "safe";
    for (let label = 1; label < arena.graph.labelCount; label++) {
      const obligation = ledger.findObligation(node, label);
      if (!isMet(obligation, secret.step(positions, label), nonsecret.step(estimate, label))) return "closed";
    }
  }
  return undefined;
}

/** The proofs that a verifier keeps. */
export const proofsOf = (verifier) =>
  verifier.checks.list.flatMap((check) => check.engine?.portfolio.leader ?? []);
