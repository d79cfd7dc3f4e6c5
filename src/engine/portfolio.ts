import { type ArcChanges, NO_CHANGES, QuestionTooLarge } from "../question/index.ts";
import type { Counters } from "./core/counters.ts";
import { SMALLEST_FIRST } from "./core/search.ts";
import { Arena, type Blocks, paintBoth } from "./estimates/arena.ts";
import type { Graph } from "./graph.ts";
import { footprint, moveProofs } from "./proof/collect.ts";
import { type Outcome, Proof } from "./proof/proof.ts";
import { charge, frontierOf, newRacer, nextRacer, type Racer, turnOf } from "./racer.ts";
import { MAX_SPRINT_BYTES, Sprint } from "./sprint/sprint.ts";
import type { Strategy } from "./strategies.ts";

/** Work that a kept proof may spend on one repair, beyond twice a fresh search, before fresh ones join in. */
const PATIENCE = 2_000_000;
/** Tables smaller than this many integers are not worth collecting. */
const MIN_GARBAGE = 200_000;
/** Epochs are kept in 32 bits, and a collection starts them again. */
const MAX_EPOCH = 2 ** 30;
/** An edit has no budget, so a proof whose new layout would take more than this is dropped instead. */
const MAX_MOVE_BYTES = 2 ** 29;

export interface Lineup {
  readonly strategies: readonly Strategy[];
  /** Whether a race from cold begins in WebAssembly. */
  readonly sprints: boolean;
}

/** Searches that take turns on one question. The first to decide keeps its proof, alone, for later edits. */
export class Portfolio {
  /** The work of the last race's winner: the estimate of what a fresh search costs. */
  freshWork = 0;
  /** Never empty. The first is the last winner, or else the first strategy. */
  private racers: Racer[];
  private racing = true;
  private sprint: Sprint | undefined;
  /** The size of the tables when they last held no garbage. */
  private cleanFootprint = 0;
  /** The memory limit under which searches were last given up. */
  private crampedAt = Number.POSITIVE_INFINITY;
  private benched: Strategy[] = [];

  constructor(
    private readonly graph: Graph,
    private blocks: Blocks,
    readonly lineup: Lineup,
    private readonly counters: Counters,
  ) {
    this.racers = lineup.strategies.map(newRacer);
  }

  /** The proof that decided last, or the first to have started. Asking for it ends a sprint. */
  get leader(): Proof | undefined {
    this.land();
    return this.racers[0].proof;
  }

  get strategy(): Strategy {
    return this.racers[0].strategy;
  }

  /** The size of the leader's proof. */
  get progress(): { nodes: number; reused: number; frontier: number } {
    const { proof, standing } = this.racers[0];
    if (!proof) return { nodes: standing?.nodes ?? 0, reused: 0, frontier: standing?.frontier ?? 0 };
    const nodes = proof.ledger.standingNodes;
    return { nodes, reused: Math.max(0, nodes - proof.created), frontier: proof.frontier.size };
  }

  /** The leader's arena, for witnesses. */
  get arena(): Arena {
    return (this.leader ?? this.start(this.racers[0])).arena;
  }

  get bytes(): number {
    let bytes = this.sprint?.bytes ?? 0;
    for (const arena of this.arenas()) bytes += arena.bytes;
    for (const { proof } of this.racers) bytes += proof?.bytes ?? 0;
    return bytes;
  }

  beginRevision(): void {
    this.land();
    for (const { proof } of this.racers) if (proof) proof.created = 0;
  }

  /** Carries on with a proof that was saved, as if it had just won. */
  resume(strategy: Strategy, proof: Proof, freshWork: number): void {
    this.racers = [{ ...newRacer(strategy), proof, spent: freshWork }];
    this.crown(this.racers[0], proof);
  }

  /** Gives one search a turn of at most about `allowance` steps. */
  run(allowance: number): Outcome {
    const { racers } = this;
    const racer = nextRacer(racers);
    const turn = racers.length > 1 ? turnOf(racer, allowance) : allowance;
    if (this.isCold()) this.beginSprint();
    if (this.sprint) {
      racer.standing = this.sprint.advance(racer.strategy, turn);
      charge(racer, racer.standing.work, racers);
      if (racer.standing.decided) this.racers = [racer];
      if (racer.standing.decided || this.sprint.bytes > MAX_SPRINT_BYTES) this.land();
    } else charge(racer, (racer.proof ?? this.start(racer)).advance(turn), racers);

    const outcome = racer.proof?.outcome;
    if (racer.proof && outcome) this.crown(racer, racer.proof);
    else if (!this.racing && racer.spent > PATIENCE + 2 * this.freshWork) this.startRace();
    return outcome;
  }

  /**
   * Gives up searches until the rest fit: scouts first, then the largest. If the last one outgrows the limit too,
   * those given up get it to themselves in turn. False once none is left to try.
   */
  fitInto(limit: number): boolean {
    if (this.isCold()) return Arena.bytesFor(this.graph, this.blocks) <= limit;
    if (limit > this.crampedAt) this.startRace();
    if (this.sprint && this.sprint.bytes > limit) this.land();
    while (this.bytes > limit) {
      const started = this.racers.filter(({ proof }) => proof);
      if (started.length === 1) {
        // A proof that is already whole needs no more memory to say so.
        if (frontierOf(started[0]) === 0) return true;
        const next = this.benched.pop();
        if (next) this.racers = [newRacer(next)];
        return next !== undefined;
      }
      const bulk = ({ proof }: Racer) => (proof ? proof.bytes + proof.arena.bytes : 0);
      const loser =
        started.find(({ scouts }) => scouts) ??
        started.reduce((most, other) => (bulk(other) >= bulk(most) ? other : most));
      if (!loser.scouts) this.benched.push(loser.strategy);
      this.racers = started.filter((racer) => racer !== loser);
      this.crampedAt = limit;
    }
    return true;
  }

  /** Follows changes already made to the graph, and perhaps a new question. */
  follow(changes: ArcChanges, question?: Blocks): void {
    this.land();
    if (question) this.blocks = question;
    for (const arena of this.arenas()) {
      const blocks = question && arena.place(question);
      this.absorb(
        arena.fits(blocks) ? arena : this.move(arena, blocks ?? arena.place(), false),
        changes,
        blocks,
      );
    }
  }

  /** Drops what the start no longer relies on, once the tables have doubled. */
  collectGarbage(force = false): void {
    const { proof } = this.racers[0];
    if (!proof || this.racing) return;
    // While a leak stands, the nodes that its undoing will need again look like garbage.
    const factor = proof.frontier.size === 0 ? 2 : 4;
    const due =
      footprint(proof) >= factor * this.cleanFootprint + MIN_GARBAGE || proof.arena.epoch > MAX_EPOCH;
    if (!force && !due) return;
    this.absorb(this.move(proof.arena, proof.arena.place(), true), NO_CHANGES);
    this.cleanFootprint = footprint(this.racers[0].proof ?? proof);
  }

  private absorb(arena: Arena, changes: ArcChanges, blocks?: Blocks): void {
    const impact = arena.follow(changes, blocks);
    for (const { proof } of this.racers) if (proof?.arena === arena) proof.absorb(impact);
  }

  private move(arena: Arena, blocks: Blocks, inStep: boolean): Arena {
    if (!inStep && Arena.bytesFor(this.graph, blocks) > MAX_MOVE_BYTES) throw new QuestionTooLarge();
    const movers = this.racers.filter(({ proof }) => proof?.arena === arena);
    const moved = moveProofs(
      arena,
      movers.flatMap(({ proof }) => proof ?? []),
      blocks,
      inStep,
      this.counters,
    );
    movers.forEach((racer, at) => {
      racer.proof = moved[at];
    });
    return moved[0].arena;
  }

  private isCold(): boolean {
    return !this.sprint && !this.racers.some(({ proof }) => proof);
  }

  private beginSprint(): void {
    const { graph, blocks } = this;
    const fits = 4 * Arena.bytesFor(graph, blocks) + graph.bytes < MAX_SPRINT_BYTES;
    if (this.lineup.sprints && fits)
      this.sprint = Sprint.begin(graph, paintBoth(graph, blocks), this.counters);
  }

  private land(): void {
    this.sprint?.land(this.racers.map(({ strategy }) => strategy)).forEach((proof, at) => {
      this.racers[at].proof = proof;
    });
    this.sprint = undefined;
  }

  private start(racer: Racer): Proof {
    const { backward, tactics } = racer.strategy;
    let arena = this.arenas().find((other) => other.backward === backward);
    if (!arena) {
      arena = new Arena(this.graph, paintBoth(this.graph, this.blocks), backward);
      arena.prepare();
    }
    racer.proof = new Proof(arena, tactics, this.counters);
    this.counters.freshSearches++;
    return racer.proof;
  }

  private crown(racer: Racer, proof: Proof): void {
    if (this.racing) {
      this.racers = [racer];
      this.racing = false;
      this.uncramp();
      this.freshWork = racer.spent;
      this.cleanFootprint = footprint(proof);
      // A scout's order would build a needlessly large, or needlessly frail, proof.
      if (racer.scouts) proof.order = SMALLEST_FIRST;
      racer.scouts = false;
    }
    racer.spent = 0;
    racer.place = 0;
    this.collectGarbage();
  }

  private startRace(): void {
    const running = this.racing ? this.racers.map(({ strategy }) => strategy) : [];
    const idle = this.lineup.strategies.filter((strategy) => !running.includes(strategy));
    this.racers.push(...idle.map(newRacer));
    this.racing = true;
    this.uncramp();
  }

  private uncramp(): void {
    this.crampedAt = Number.POSITIVE_INFINITY;
    this.benched = [];
  }

  private arenas(): Arena[] {
    const arenas: Arena[] = [];
    for (const { proof } of this.racers) if (proof && !arenas.includes(proof.arena)) arenas.push(proof.arena);
    return arenas;
  }
}
