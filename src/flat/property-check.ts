import type { Certificate } from "../certificates/certificate.ts";
import { exportCertificate } from "../certificates/export.ts";
import { Counters } from "../engine/core/search.ts";
import type { Answer } from "../engine/solver.ts";
import { type Property, sameMeaning } from "../model/index.ts";
import { type Stats, toWitness, usesInitialStates, type Verdict } from "../question/index.ts";
import { isOutOfRoom, type Shortage, shortageOf, shortfallOf } from "../work/index.ts";
import { type Check, type SavedCheck, type SavedFocuses, TURN, verdictOf } from "./check.ts";
import { LiveSolver, type Shared } from "./live-solver.ts";
import { finishedProof, restoreCheck, saveCheck } from "./proofs.ts";
import type { ModelChange } from "./shared-graph.ts";

const OPEN: Answer = { status: "open" };
const MEMORY: Answer = { status: "memory" };

/** Gives turns to the solver of one property of a flat model, and puts its answer as a verdict. */
export class PropertyCheck implements Check {
  answer = OPEN;
  timeMs = 0;
  readonly live: LiveSolver;
  /** A leak outlives a budget that runs out while a shorter witness is sought. */
  private leak: Extract<Answer, { status: "leaky" }> | undefined;
  private keptStats: Stats | undefined;
  /** Under the largest budget that this very question has outgrown. */
  private shortage: Shortage | undefined;

  constructor(property: Property, shared: Shared) {
    this.live = new LiveSolver(shared.graph.model, property, shared);
    // A monitor's graph can be many times the model, so that waits until a verdict is wanted.
    if (property.kind.endsWith("-state") || property.kind === "initial-final") this.live.prepare();
  }

  get property(): Property {
    return this.live.property;
  }

  get decided(): boolean {
    return this.answer.status === "opaque" || (this.answer.status === "leaky" && this.answer.final);
  }

  /** The memory of its own tables, which leaves out the shared graph. */
  get bytes(): number {
    return this.live.graphBytes + (this.live.solver?.bytes ?? 0);
  }

  follow(change: ModelChange, property: Property): void {
    const asksAnew =
      !sameMeaning(property, this.property) || (change.initialChanged && usesInitialStates(property));
    this.answer = OPEN;
    this.timeMs = 0;
    this.leak = this.keptStats = undefined;
    if (asksAnew || change.touchedStates.length > 0 || change.before.events !== change.after.events)
      this.shortage = undefined;
    try {
      this.live.follow(change, property, asksAnew);
    } catch (error) {
      this.live.drop();
      if (!isOutOfRoom(error)) throw error;
    }
  }

  bookmark(): () => void {
    const { answer, leak, timeMs, live } = this;
    const { question } = live;
    const stats = this.decided ? this.stats() : undefined;
    return () => {
      this.timeMs = timeMs;
      if (!stats) return;
      this.answer = answer;
      this.leak = leak;
      this.keptStats = stats;
      // The witness is read with its own monitor, which a solver would have to agree with.
      if (question?.monitor.layers !== live.question?.monitor.layers) live.solver = undefined;
      if (!live.solver) live.question = question;
    };
  }

  run(memoryBytes: number): void {
    const { live } = this;
    this.answer = MEMORY;
    if (this.shortage && memoryBytes <= this.shortage.bytes) return;
    live.memoryBytes = memoryBytes;
    this.keptStats = undefined;
    try {
      this.answer = live.prepare()?.run(TURN, memoryBytes - live.graphBytes) ?? OPEN;
      if (this.answer.status === "leaky") this.leak = this.answer;
      if (this.answer.status !== "memory") return;
      this.shortage = shortageOf(memoryBytes);
    } catch (error) {
      live.drop();
      this.shortage = shortageOf(memoryBytes, error);
    }
    if (this.leak) return;
    this.keptStats = this.stats();
    live.release();
  }

  verdict(revision: number, outOfTime: boolean): Verdict {
    const { answer, leak } = this;
    const { model, property, question, shared } = this.live;
    return verdictOf(this, revision, outOfTime, () => {
      if (leak && question) {
        const witness = toWitness({ model, monitor: question.monitor }, property, leak.path);
        if (shared.options.shortestWitness) witness.shortest = leak.final;
        return { status: "leaky", witness };
      }
      if (answer.status === "opaque") return { status: "opaque", ...(answer.vacuous && { vacuous: true }) };
      return shortfallOf((answer.status === "memory" && this.shortage) || { reason: "time" });
    });
  }

  certificate(memoryBytes: number): Certificate {
    return exportCertificate(this.live.model, this.property.name, finishedProof(this.live, memoryBytes));
  }

  save(): SavedCheck | undefined {
    return saveCheck(this.live);
  }

  restore(saved: SavedCheck | SavedFocuses): boolean {
    return !("focuses" in saved) && restoreCheck(this.live, saved);
  }

  stats(): Stats {
    if (this.keptStats) return { ...this.keptStats };
    const { solver } = this.live;
    const counters = solver?.counters ?? new Counters();
    const progress = solver?.progress ?? { nodes: 0, reused: 0, frontier: 0 };
    return {
      strategy: solver?.strategy ?? "none",
      timeMs: Math.round(this.timeMs * 1000) / 1000,
      obligations: counters.obligations,
      reopened: counters.reopened,
      successors: counters.successors,
      nodesCreated: counters.nodesCreated,
      nodesReused: progress.reused,
      nodesRetired: counters.nodesRetired,
      nodes: progress.nodes,
      frontier: progress.frontier,
      freshSearches: counters.freshSearches,
    };
  }
}
