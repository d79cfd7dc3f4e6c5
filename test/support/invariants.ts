import { NONE, OPEN, START } from "../../src/engine/core/proof-table.ts";
import { holdsVertex, MARKER } from "../../src/question/index.ts";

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
export function brokenInvariant({ estimates, table, heedsDepth }) {
  const [secret, nonsecret] = [plainSide(estimates.secret), plainSide(estimates.nonsecret)];
  const isMatched = (position, estimate) => {
    const [block, vertex] = secret.parse(position);
    const dominates = (other) =>
      secret.vertices.every((end) => !secret.isTarget(block, end) || nonsecret.isTarget(other, end));
    return estimate.map(nonsecret.parse).some(([other, same]) => same === vertex && dominates(other));
  };
  const depthAfter = (depth, label) => {
    if (label === MARKER) return estimates.backward ? -1 : 0;
    return depth < 0 ? depth : depth + 1;
  };
  const isMet = (obligation, positions, estimate, depth) => {
    if (heedsDepth && depth > estimates.horizon) return true;
    if (obligation !== NONE && table.flagsOf[obligation] & OPEN) return true;
    const covered = [
      ...table.coverNode.subarray(table.coversFrom[obligation] ?? 0, table.coversTo[obligation] ?? 0),
    ]
      .filter((node) => table.stands(node) && (!heedsDepth || table.depthOf[node] <= depth))
      .filter((node) =>
        nonsecret.members(table.estimateOf[node]).every((member) => estimate.includes(member)),
      )
      .flatMap((node) => secret.members(table.secretOf[node]));
    return positions.every(
      (position) => covered.includes(position) || !secret.isLive(position) || isMatched(position, estimate),
    );
  };

  if (!isMet(START, secret.start, nonsecret.start, estimates.backward ? 0 : -1)) return "started";
  for (let node = 0; node < table.nodes; node++) {
    if (!table.stands(node)) continue;
    const [positions, estimate] = [
      secret.members(table.secretOf[node]),
      nonsecret.members(table.estimateOf[node]),
    ];
    if (secret.accepts(positions) && !nonsecret.accepts(estimate)) return "safe";
    for (let label = 1; label < estimates.graph.labelCount; label++) {
      const obligation = table.findObligation(node, label);
      const depth = depthAfter(table.depthOf[node], label);
      if (!isMet(obligation, secret.step(positions, label), nonsecret.step(estimate, label), depth))
        return "closed";
    }
  }
  return undefined;
}

/** The proofs that a verifier keeps. */
export const proofsOf = (verifier) =>
  verifier.checks.list.flatMap((check) => check.live?.solver?.portfolio.proof ?? []);
