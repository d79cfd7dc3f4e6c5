import type { ArcChanges } from "../question/index.ts";
import type { Counters } from "./counters.ts";
import { Arena, type Blocks } from "./estimates/arena.ts";
import type { Graph } from "./graph.ts";
import { copyLedger, neededNodes } from "./proof/collect.ts";
import { type Outcome, Proof } from "./proof/proof.ts";
import type { Strategy } from "./strategies.ts";

/** Work that a kept proof may spend on one repair, beyond twice a fresh search, before fresh ones join in. */
const PATIENCE = 2_000_000;
/** Tables smaller than this many integers are not worth collecting. */
const MIN_GARBAGE = 200_000;
const NO_CHANGES: ArcChanges = { added: [], removed: [] };

interface Racer {
  readonly strategy: Strategy;
  proof?: Proof;
  /** Work in the present race. */
  spent: number;
}

/**
 * Searches that take turns on one question. The first to decide keeps its proof, alone, for later edits.
 */
export class Portfolio {
  /** Never empty. The first is the last winner, or else the first strategy. */
  private racers: Racer[];
  private racing = true;
  /** The work of the last race's winner: the estimate of what a fresh search costs. */
  freshWork = 0;
  /** The size of the tables when they last held no garbage. */
  private cleanFootprint = 0;
  /** The memory limit under which searches were last given up. */
  private crampedAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly graph: Graph,
    private blocks: Blocks,
    private readonly strategies: readonly Strategy[],
    private readonly counters: Counters,
  ) {
    this.racers = strategies.map((strategy) => ({ strategy, spent: 0 }));
  }

  /** The proof that decided last, or the first to have started. */
  get leader(): Proof | undefined {
    return this.racers[0].proof;
  }

  get strategy(): Strategy {
    return this.racers[0].strategy;
  }

  /** The leader's arena, for witnesses. */
  get arena(): Arena {
    return this.proofOf(this.racers[0]).arena;
  }

  get bytes(): number {
    let bytes = 0;
    for (const arena of this.arenas()) bytes += arena.bytes;
    for (const { proof } of this.racers) bytes += proof?.bytes ?? 0;
    return bytes;
  }

  beginRevision(): void {
    for (const { proof } of this.racers) if (proof) proof.created = 0;
  }

  mayUse(strategy: Strategy): boolean {
    return this.strategies.includes(strategy);
  }

  /** Carries on with a proof that was saved, as if it had just won. */
  resume(strategy: Strategy, proof: Proof, freshWork: number): void {
    this.racers = [{ strategy, proof, spent: 0 }];
    this.racing = false;
    this.freshWork = freshWork;
    this.cleanFootprint = footprint(proof);
  }

  /** Gives one search a turn of at most about `allowance` steps. */
  run(allowance: number): Outcome {
    const turn = ({ spent, strategy }: Racer) => (spent + strategy.delay) / strategy.share;
    const racer = this.racers.reduce((best, other) => (turn(other) < turn(best) ? other : best));
    const proof = this.proofOf(racer);
    const before = proof.work;
    const outcome = proof.run(
      this.racers.length > 1 ? Math.min(allowance, 2000 + racer.spent / 8) : allowance,
    );
    racer.spent += proof.work - before;
    if (outcome) this.crown(racer, proof);
    else if (!this.racing && racer.spent > PATIENCE + 2 * this.freshWork) this.startRace();
    return outcome;
  }

  /** Gives up searches, largest first, until the rest fit. False if even one is too much. */
  fitInto(limit: number): boolean {
    if (!this.leader) return Arena.bytesFor(this.graph, this.blocks) <= limit;
    if (limit > this.crampedAt) this.startRace();
    while (this.bytes > limit) {
      const started = this.racers.filter(({ proof }) => proof);
      if (started.length === 1) return false;
      const bulk = ({ proof }: Racer) => proof?.openObligations ?? 0;
      const largest = started.reduce((most, other) => (bulk(other) >= bulk(most) ? other : most));
      this.racers = started.filter((racer) => racer !== largest);
      this.crampedAt = limit;
    }
    return true;
  }

  /** Follows changes already made to the graph, and perhaps a new question. */
  follow(changes: ArcChanges, question?: Blocks): void {
    if (question) this.blocks = question;
    for (const arena of this.arenas()) {
      const blocks = question && arena.place(question);
      const home = arena.fits(blocks) ? arena : this.move(arena, blocks ?? arena.place());
      const impact = home.follow(changes, blocks);
      for (const { proof } of this.racers) if (proof?.arena === home) proof.absorb(impact);
    }
  }

  /** Drops what the start no longer relies on, once the tables have doubled. */
  collectGarbage(force = false): void {
    const proof = this.leader;
    if (!proof || this.racing) return;
    // While a leak stands, the nodes that its undoing will need again look like garbage.
    const factor = proof.openObligations === 0 ? 2 : 4;
    if (!force && footprint(proof) < factor * this.cleanFootprint + MIN_GARBAGE) return;
    const impact = this.move(proof.arena, proof.arena.place(), true).follow(NO_CHANGES);
    const moved = this.proofOf(this.racers[0]);
    moved.absorb(impact);
    this.cleanFootprint = footprint(moved);
  }

  /** Moves the proofs of an arena into a new one, which has room for `blocks` and holds no garbage. */
  private move(arena: Arena, blocks: Blocks, inStep = false): Arena {
    const home = new Arena(this.graph, blocks, arena.backward, arena);
    for (const racer of this.racers) {
      const old = racer.proof;
      if (old?.arena !== arena) continue;
      const needed = neededNodes(old.ledger, inStep ? arena.secret : undefined);
      racer.proof = new Proof(home, old.tactics, this.counters, copyLedger(old.ledger, needed, arena, home));
      racer.proof.leak = old.leak;
      racer.proof.created = old.created;
    }
    return home;
  }

  private crown(racer: Racer, proof: Proof): void {
    if (this.racing) {
      this.racers = [racer];
      this.racing = false;
      this.crampedAt = Number.POSITIVE_INFINITY;
      this.freshWork = racer.spent;
      this.cleanFootprint = footprint(proof);
      // Depth first is for finding a first leak; it would build a needlessly large proof.
      if (proof.tactics.order === "depth") proof.tactics = { ...proof.tactics, order: "smallest" };
    }
    racer.spent = 0;
    this.collectGarbage();
  }

  private startRace(): void {
    const idle = this.strategies.filter(
      (strategy) => !this.racing || this.racers.every((racer) => racer.strategy !== strategy),
    );
    this.racers.push(...idle.map((strategy) => ({ strategy, spent: 0 })));
    this.racing = true;
    this.crampedAt = Number.POSITIVE_INFINITY;
  }

  private proofOf(racer: Racer): Proof {
    if (racer.proof) return racer.proof;
    const { backward, tactics } = racer.strategy;
    const shared = this.arenas().find((arena) => arena.backward === backward);
    racer.proof = new Proof(shared ?? new Arena(this.graph, this.blocks, backward), tactics, this.counters);
    this.counters.freshSearches++;
    return racer.proof;
  }

  private arenas(): Arena[] {
    const arenas: Arena[] = [];
    for (const { proof } of this.racers) if (proof && !arenas.includes(proof.arena)) arenas.push(proof.arena);
    return arenas;
  }
}

const footprint = ({ arena, ledger }: Proof): number =>
  arena.secret.sets.footprint +
  arena.nonsecret.sets.footprint +
  8 * (ledger.nodes + ledger.obligations) +
  3 * ledger.covers;
