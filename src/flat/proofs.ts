import { Proof } from "../engine/proof/proof.ts";
import { restoreProof, saveProof } from "../engine/proof/saved.ts";
import { Simulation } from "../engine/simulation.ts";
import { strategiesOf } from "../engine/strategies.ts";
import { alignedWith, lower } from "../question/index.ts";
import { isOutOfRoom } from "../work/index.ts";
import type { SavedCheck } from "./check.ts";
import type { LiveSolver } from "./live-solver.ts";

/** A K-step proof is certified in plain lists, with a layer for each step, while that stays this small. */
const MAX_LAYERED_PROOF = 50_000;

/** The proof of an opaque property. After a what-if, this is what repairs it. */
export function finishedProof(live: LiveSolver, memoryBytes: number): Proof | Simulation {
  const { model, property } = live;
  live.memoryBytes = memoryBytes;
  let solver = live.prepare();
  while (!solver) solver = live.prepare();
  const evidence = solver.evidence(memoryBytes - live.graphBytes);
  const horizon = live.question?.horizon;
  if (horizon === undefined || !(evidence instanceof Proof)) return evidence;
  const size = solver.graph.vertices + solver.graph.arcCount + evidence.table.nodes;
  if ((horizon + 1) * size > MAX_LAYERED_PROOF) return evidence;
  try {
    return live.solverOf(lower(model, property)).evidence(memoryBytes - live.graphBytes - solver.bytes);
  } catch (error) {
    if (!isOutOfRoom(error)) throw error;
    return evidence;
  }
}

export function saveCheck(live: LiveSolver): SavedCheck | undefined {
  try {
    const { solver } = live;
    // A simulation is saved beside a proof, if only an empty one.
    const proof = solver?.simulation ? solver.portfolio.startedProof : solver?.portfolio.proof;
    if (!solver || !proof) return undefined;
    const { strategy, freshWork } = solver.portfolio;
    return {
      property: live.property.name,
      layers: solver.graph.layers,
      strategy: strategy.name,
      freshWork,
      simulation: solver.simulation?.image,
      ...saveProof(proof),
    };
  } catch (error) {
    if (!isOutOfRoom(error)) throw error;
    return undefined;
  }
}

export function restoreCheck(live: LiveSolver, saved: SavedCheck): boolean {
  try {
    const strategy = strategiesOf(live.shared.options.algorithm).find(({ name }) => name === saved.strategy);
    let asked = (live.solver && live.question) ?? live.lowered();
    // A K-step proof may have been made with a layer for each step.
    if (asked.monitor.layers !== saved.layers) asked = lower(live.model, live.property);
    if (!strategy || asked.monitor.layers !== saved.layers) return false;
    const solver = live.solverOf(asked);
    const proof = restoreProof(solver.graph, saved, asked.horizon, strategy, solver.counters);
    live.question = alignedWith(saved, asked);
    solver.resume(strategy, proof, saved.freshWork, live.question);
    if (saved.simulation && saved.layers === 1)
      solver.simulation = new Simulation(Int32Array.from(saved.simulation));
    live.solver = solver;
    return true;
  } catch {
    live.solver = undefined;
    return false;
  }
}
