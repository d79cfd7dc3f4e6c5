import { type ArcChanges, NO_CHANGES } from "../question/index.ts";
import { OutOfBudget } from "../work/index.ts";
import { UNLIMITED } from "./arrays.ts";
import { type Counters, SMALLEST_FIRST } from "./core/search.ts";
import { Estimates, type Goal } from "./estimates/estimates.ts";
import { padded } from "./estimates/side.ts";
import type { Graph } from "./graph.ts";
import { copyProof, footprint } from "./proof/copy.ts";
import { type Decision, Proof } from "./proof/proof.ts";
import { charge, type Entrant, frontierOf, newEntrant, nextEntrant, turnOf } from "./schedule.ts";
import type { Strategy } from "./strategies.ts";
import { Instance } from "./wasm/instance.ts";
import { WasmSearches } from "./wasm/searches.ts";

/** Work that a kept proof may spend on one repair, beyond twice a fresh search, before fresh ones join in. */
const REPAIR_WORK = 2_000_000;
/** Tables smaller than this many integers are not worth collecting. */
const MIN_GARBAGE = 200_000;
/** Epochs are kept in 32 bits, and a collection starts them again. */
const MAX_EPOCH = 2 ** 30;
/** Nothing is freed in WebAssembly, so past this the searches go on in JavaScript, by then warm enough. */
const MAX_WASM_BYTES = 96 * 2 ** 20;
/** A smaller graph does not repay loading WebAssembly, though it uses it once that is done. */
const MIN_WASM_ARCS = 128;
/** A full table grows by at least a sixteenth, which is kept in reserve. */
const USABLE_SHARE = 15 / 16;

export interface PortfolioOptions {
  readonly strategies: readonly Strategy[];
  /** Whether searches from cold begin in WebAssembly. */
  readonly webAssembly: boolean;
}

/** Searches that take turns on one question. The first to decide keeps its proof, alone, for later edits. */
export class Portfolio {
  /** The work of the last search from cold that decided: the estimate of what a fresh one costs. */
  freshWork = 0;
  /** Of all its searches, ever. */
  work = 0;
  /** Never empty. The first is the one that decided last, or else the first strategy. */
  private entrants: Entrant[];
  private competing = true;
  private wasm: WasmSearches | undefined;
  /** The bytes of the last `fitInto`. An edit has no budget, so it keeps to this one. */
  private limit = 2 ** 29;
  /** The size of the tables when they last held no garbage. */
  private cleanFootprint = 0;
  /** Strategies that were stopped for want of memory, and the limit at the time. */
  private postponed: Strategy[] = [];
  private postponedUnder = Number.POSITIVE_INFINITY;

  constructor(
    private readonly graph: Graph,
    private goal: Goal,
    readonly options: PortfolioOptions,
    private readonly counters: Counters,
  ) {
    this.entrants = options.strategies.map(newEntrant);
    if (options.webAssembly && graph.arcCount >= MIN_WASM_ARCS) Instance.load();
  }

  /** The proof that decided last, or the first to have started. */
  get proof(): Proof | undefined {
    this.leaveWasm();
    return this.entrants[0].proof;
  }

  get strategy(): Strategy {
    return this.entrants[0].strategy;
  }

  /** Whether it has begun searches from cold, none of which has decided. */
  get isCompeting(): boolean {
    return this.competing;
  }

  /** The size of that proof. */
  get progress(): { nodes: number; reused: number; frontier: number } {
    const { proof, report } = this.entrants[0];
    if (!proof) return { nodes: report?.nodes ?? 0, reused: 0, frontier: report?.frontier ?? 0 };
    const nodes = proof.table.standingNodes;
    return { nodes, reused: Math.max(0, nodes - proof.created), frontier: proof.frontier.size };
  }

  /** That proof, begun if need be. Its estimates serve for witnesses. */
  get startedProof(): Proof {
    return this.proof ?? this.start(this.entrants[0]);
  }

  get bytes(): number {
    const { proof } = this.entrants[0];
    if (proof && this.entrants.length === 1) return proof.bytes + proof.estimates.bytes;
    let bytes = this.wasm?.bytes ?? 0;
    for (const estimates of this.allEstimates()) bytes += estimates.bytes;
    for (const entrant of this.entrants) bytes += entrant.proof?.bytes ?? 0;
    return bytes;
  }

  beginRevision(): void {
    this.leaveWasm();
    for (const { proof } of this.entrants) if (proof) proof.created = 0;
  }

  /** Carries on with a proof from elsewhere, as if it had just decided. */
  resume(strategy: Strategy, proof: Proof, freshWork: number): void {
    this.entrants = [{ ...newEntrant(strategy), proof, spent: freshWork }];
    this.competing = true;
    this.keepOnly(this.entrants[0], proof);
  }

  /** Gives its WebAssembly instance back. It must not be used again. */
  abandon(): void {
    this.wasm?.toProofs([]);
    this.wasm = undefined;
  }

  /** Gives one search a turn of at most about `allowance` steps. */
  run(allowance: number): Decision {
    if (this.isCold()) this.enterWasm();
    const entrant = this.nextThatFits();
    const turn = this.entrants.length > 1 ? turnOf(entrant, allowance) : allowance;
    const proof = this.wasm ? undefined : (entrant.proof ?? this.start(entrant));
    const headroom = Math.min(Math.floor((this.limit - this.bytes) / 4), UNLIMITED - 1);
    entrant.report = this.wasm?.advance(entrant.strategy, turn, headroom);
    const work = entrant.report?.work ?? proof?.advance(turn, headroom) ?? 0;
    this.work += work;
    charge(entrant, work, this.entrants);
    if (entrant.report?.decided) {
      this.entrants = [entrant];
      this.leaveWasm();
    }

    const outcome = entrant.proof?.outcome;
    if (entrant.proof && outcome) {
      this.keepOnly(entrant, entrant.proof);
      this.collectGarbage();
    } else if (!this.competing && entrant.spent > REPAIR_WORK + 2 * this.freshWork) this.startCompeting();
    return outcome;
  }

  /**
   * Stops searches until the rest fit: speculative ones first, then the largest. If the last one outgrows the
   * limit too, the others get it to themselves in turn. False once none is left to try.
   */
  fitInto(bytes: number): boolean {
    this.limit = bytes * USABLE_SHARE;
    if (this.isCold()) return Estimates.bytesFor(this.graph, this.goal) <= this.limit;
    if (this.limit > this.postponedUnder) this.startCompeting();
    // Leaving takes a copy of everything.
    if (this.wasm && this.wasm.bytes > Math.min(MAX_WASM_BYTES, this.limit / 2)) this.leaveWasm();
    while (this.bytes > this.limit) {
      const started = this.entrants.filter(({ proof }) => proof);
      if (started.length === 1) {
        // A proof that is already whole needs no more memory to say so.
        if (frontierOf(started[0]) === 0) return true;
        // A kept proof may be mostly history.
        if (!this.competing)
          this.postponed = this.options.strategies.filter((one) => !newEntrant(one).speculative);
        const next = this.postponed.shift();
        if (next) this.entrants = [newEntrant(next)];
        this.competing = true;
        return next !== undefined && Estimates.bytesFor(this.graph, this.goal) <= this.limit;
      }
      const bulk = ({ proof }: Entrant) => (proof ? proof.bytes + proof.estimates.bytes : 0);
      const stopped =
        started.find(({ speculative }) => speculative) ??
        started.reduce((most, other) => (bulk(other) >= bulk(most) ? other : most));
      this.postpone(stopped);
    }
    return true;
  }

  /** Follows changes already made to the graph, and a goal whose blocks are aligned with the old. */
  follow(changes: ArcChanges, goal: Goal): void {
    this.leaveWasm();
    this.goal = goal;
    for (const estimates of this.allEstimates())
      this.reopenAfter(estimates.fits(goal) ? estimates : this.copyProofs(estimates, false), changes);
  }

  /** Drops what the start no longer relies on, once the tables have doubled. */
  collectGarbage(force = false): void {
    const { proof } = this.entrants[0];
    if (!proof || this.competing) return;
    // While a leak stands, the nodes that its undoing will need again look like garbage.
    const factor = proof.frontier.size === 0 ? 2 : 4;
    const due =
      footprint(proof) >= factor * this.cleanFootprint + MIN_GARBAGE || proof.estimates.epoch > MAX_EPOCH;
    if (!force && !due) return;
    this.reopenAfter(this.copyProofs(proof.estimates, true), NO_CHANGES);
    this.cleanFootprint = footprint(this.entrants[0].proof ?? proof);
  }

  private reopenAfter(estimates: Estimates, changes: ArcChanges): void {
    const impact = estimates.follow(changes, this.goal);
    for (const { proof } of this.entrants)
      if (proof?.estimates === estimates) proof.reopenAfter(impact, this.limit - this.bytes);
  }

  /** Moves the proofs to new estimates of the same blocks, with room for those of the present goal. */
  private copyProofs(old: Estimates, inStep: boolean): Estimates {
    const { secret, nonsecret, horizon } = old.goal;
    const goal = {
      secret: padded(secret, this.goal.secret.length),
      nonsecret: padded(nonsecret, this.goal.nonsecret.length),
      horizon,
    };
    if (!inStep && Estimates.bytesFor(this.graph, goal) > this.limit) throw new OutOfBudget();
    const estimates = new Estimates(this.graph, goal, old.backward);
    estimates.inherit(old);
    for (const entrant of this.entrants)
      if (entrant.proof?.estimates === old)
        entrant.proof = copyProof(entrant.proof, estimates, inStep, this.counters);
    return estimates;
  }

  /** The entrant whose turn it is. One that would need estimates for which there is no room is postponed. */
  private nextThatFits(): Entrant {
    for (;;) {
      const entrant = nextEntrant(this.entrants);
      if (entrant.proof || this.wasm || this.isCold() || this.estimatesFor(entrant)) return entrant;
      if (this.bytes + Estimates.bytesFor(this.graph, this.goal) <= this.limit) return entrant;
      this.postpone(entrant);
    }
  }

  private postpone(entrant: Entrant): void {
    if (!entrant.speculative) this.postponed.push(entrant.strategy);
    this.entrants = this.entrants.filter((other) => other !== entrant);
    this.postponedUnder = this.limit;
  }

  private isCold(): boolean {
    return !this.wasm && !this.entrants.some(({ proof }) => proof);
  }

  private enterWasm(): void {
    const { graph, goal } = this;
    // Both are copied in, and on a large graph that costs more than warming up does.
    const bytes = 4 * (Estimates.bytesFor(graph, goal) + graph.bytes);
    if (this.options.webAssembly && bytes < Math.min(MAX_WASM_BYTES, this.limit / 2))
      this.wasm = WasmSearches.begin(graph, goal, this.counters);
  }

  private leaveWasm(): void {
    this.wasm?.toProofs(this.entrants.map(({ strategy }) => strategy)).forEach((proof, at) => {
      this.entrants[at].proof = proof;
    });
    this.wasm = undefined;
  }

  private start(entrant: Entrant): Proof {
    let estimates = this.estimatesFor(entrant);
    if (!estimates) {
      estimates = new Estimates(this.graph, this.goal, entrant.strategy.backward);
      estimates.prepare();
    }
    entrant.proof = new Proof(estimates, entrant.strategy, this.counters);
    this.counters.freshSearches++;
    return entrant.proof;
  }

  private keepOnly(entrant: Entrant, proof: Proof): void {
    if (this.competing) {
      this.entrants = [entrant];
      this.competing = false;
      this.forgetPostponed();
      this.freshWork = entrant.spent;
      this.cleanFootprint = footprint(proof);
      // A speculative order would build a needlessly large, or needlessly frail, proof.
      if (entrant.speculative) proof.order = SMALLEST_FIRST;
      entrant.speculative = false;
    }
    entrant.spent = 0;
    entrant.virtualTime = 0;
  }

  private startCompeting(): void {
    const running = this.competing ? this.entrants.map(({ strategy }) => strategy) : [];
    this.entrants.push(
      ...this.options.strategies.filter((strategy) => !running.includes(strategy)).map(newEntrant),
    );
    this.competing = true;
    this.forgetPostponed();
  }

  private forgetPostponed(): void {
    this.postponed = [];
    this.postponedUnder = Number.POSITIVE_INFINITY;
  }

  private estimatesFor({ strategy }: Entrant): Estimates | undefined {
    return this.allEstimates().find(({ backward }) => backward === strategy.backward);
  }

  private allEstimates(): Estimates[] {
    const all: Estimates[] = [];
    for (const { proof } of this.entrants)
      if (proof && !all.includes(proof.estimates)) all.push(proof.estimates);
    return all;
  }
}
