import type { Witness } from "../../question/index.ts";
import type { Task } from "../../work/index.ts";
import type { Candidate, Moves } from "./moves.ts";
import { REPAIR_KINDS, type RepairEdit, type RepairKind } from "./repair.ts";
import { batchKey, editKey, type Trials } from "./trials.ts";

/** Of the single decoys that are tried once one has worked. */
const MAX_SINGLE_DECOYS = 200;
/** Of the moves of one kind that are tried after the first edit. */
const MAX_BRANCHES = 8;
const MAX_COMBINATIONS = 1500;
const MAX_COMBINED_EDITS = 3;
const MAX_GREEDY_EDITS = 64;
/** Up to this size every subset of a repair is tried; beyond it, dropping each one edit. */
const MAX_EXHAUSTIVE_EDITS = 4;

/** Edits that make the property opaque. */
export interface Fix {
  readonly edits: readonly RepairEdit[];
  readonly vacuous: boolean;
}

/** Looks for repairs of one property. Each edit is aimed at the leak that the edits before it leave. */
export class Search {
  /** Verified, and with no edit to spare. */
  readonly found = new Map<string, Fix>();
  /** The single hidings that no trial has decided yet. */
  openHidings: RepairEdit[] = [];
  private readonly root: Candidate;
  private readonly failedSingles: Candidate[] = [];

  constructor(
    private readonly trials: Trials,
    readonly moves: Moves,
    readonly property: string,
    witness: Witness,
  ) {
    this.root = { edits: [], witness };
  }

  *listHidings(): Task<void> {
    this.openHidings = [...(yield* this.moves.of("hide", this.root))];
  }

  *tryHidings(timeMsEach: number): Task<void> {
    for (const edit of this.openHidings) {
      if (!(yield* this.trials.attempt([edit], this.property, timeMsEach))) continue;
      yield* this.extend([edit], this.failedSingles);
      this.openHidings = this.openHidings.filter((other) => other !== edit);
    }
  }

  /** Tries the single edits of a kind, until `enough` of them work. */
  *trySingles(kind: RepairKind, enough: number): Task<void> {
    const before = this.found.size;
    let tried = 0;
    for (const edit of yield* this.moves.of(kind, this.root)) {
      const worked = this.found.size - before;
      const isUnlikely = kind === "decoy" && tried++ >= MAX_SINGLE_DECOYS;
      if (worked >= enough || (isUnlikely && worked > 0)) return;
      yield* this.extend([edit], isUnlikely ? [] : this.failedSingles);
    }
  }

  /** Stops one leak after another with the best move of one kind, which reaches repairs of many edits. */
  *descend(kind: RepairKind): Task<void> {
    let attempt: Candidate | undefined = this.root;
    while (attempt && attempt.edits.length < MAX_GREEDY_EDITS) {
      const [move] = yield* this.moves.of(kind, attempt);
      if (!move) return;
      const failed: Candidate[] = [];
      yield* this.extend([...attempt.edits, move], failed);
      attempt = failed[0];
    }
  }

  /** Tries pairs and then triples of edits, until there are `enough` repairs that small. */
  *combine(enough: number): Task<void> {
    const tried = new Set<string>();
    let level = this.failedSingles;
    for (let size = 2; size <= MAX_COMBINED_EDITS; size++) {
      const failed: Candidate[] = [];
      for (const attempt of level) {
        const small = [...this.found.values()].filter(({ edits }) => edits.length <= size);
        if (small.length >= enough || tried.size >= MAX_COMBINATIONS) return;
        const moves: RepairEdit[] = [];
        for (const kind of REPAIR_KINDS)
          moves.push(...take(yield* this.moves.of(kind, attempt), MAX_BRANCHES));
        for (const move of moves) {
          const edits = [...attempt.edits, move];
          if (tried.has(batchKey(edits)) || small.some((fix) => includesAll(edits, fix.edits))) continue;
          tried.add(batchKey(edits));
          yield* this.extend(edits, failed);
        }
      }
      level = failed;
    }
  }

  private *extend(edits: readonly RepairEdit[], failed: Candidate[]): Task<void> {
    const verdict = yield* this.trials.decide(edits, this.property);
    if (verdict?.witness) failed.push({ edits, witness: verdict.witness });
    if (verdict?.status === "opaque") yield* this.keepSmallest({ edits, vacuous: verdict.vacuous === true });
  }

  /** Keeps a part of `fix` that needs all its edits, or nothing if time runs out before that is shown. */
  private *keepSmallest(fix: Fix): Task<void> {
    for (const edits of partsOf(fix.edits)) {
      const verdict = yield* this.trials.decide(edits, this.property);
      if (verdict?.status === "leaky") continue;
      if (verdict) yield* this.keepSmallest({ edits, vacuous: verdict.vacuous === true });
      return;
    }
    this.found.set(batchKey(fix.edits), fix);
  }
}

function take<T>(items: Iterable<T>, count: number): T[] {
  const first: T[] = [];
  for (const item of items) if (first.push(item) === count) break;
  return first;
}

function partsOf<T>(edits: readonly T[]): T[][] {
  if (edits.length > MAX_EXHAUSTIVE_EDITS) return edits.map((_, dropped) => edits.toSpliced(dropped, 1));
  const masks = Array.from({ length: 2 ** edits.length - 2 }, (_, at) => at + 1);
  return masks.map((mask) => edits.filter((_, at) => mask & (1 << at)));
}

function includesAll(edits: readonly RepairEdit[], part: readonly RepairEdit[]): boolean {
  const keys = edits.map(editKey);
  return part.every((edit) => keys.includes(editKey(edit)));
}
