import type { Edit, ModelDocument } from "../../../src/model/index.ts";
import { Verifier } from "../../../src/verifier/verifier.ts";
import type { Meter } from "../../../src/work/index.ts";
import { type Limits, MIB } from "../limits.ts";
import { fromJson, type Json } from "../store/serialized.ts";
import { collectSoon, memoryBudgetMb } from "./memory.ts";

/** The edits, as JSON, that lead to a revision. */
export interface Update {
  revision: number;
  edits: Json[];
}

/** The thread that a replica is in. */
export interface Host {
  /** It is about to do something that could bring the thread down. */
  working(): void;
  hasRoomForClosures(): boolean;
}

/** A worker's copy of a model, with its proofs. */
export class Replica {
  /** Since when it has held proofs and had no search to do. */
  idleSince: number | undefined;
  verifier = new Verifier();
  revision = 0;

  constructor(
    readonly limits: Limits,
    protected readonly host: Host,
  ) {}

  /** Whether the checkpoint was of use. */
  open(document: Json, revision: number, checkpoint?: Uint8Array): boolean {
    const options = { checkpoint, history: 0, semigroupMemoryMb: this.limits.closureMb };
    this.verifier = new Verifier(fromJson<ModelDocument>(document), options);
    this.revision = revision;
    return this.verifier.restored;
  }

  /** As one batch, so that the engine sees only the net change. */
  update(updates: Update[]): void {
    this.host.working();
    this.verifier.apply(updates.flatMap(({ edits }) => fromJson<Edit[]>(...edits)));
    this.revision = updates[updates.length - 1].revision;
  }

  /** Gives up its proofs. Its verdicts stand, and the next revision is searched from nothing. */
  release(): void {
    this.verifier.release();
    this.idleSince = undefined;
    collectSoon();
  }

  /** For `inSlices`. What a task may hold shrinks as the process fills, whoever fills it. */
  beginSlice(meter: Meter, sliceMs: number): number {
    this.host.working();
    meter.byteLimit = memoryBudgetMb(this.limits) * MIB;
    return sliceMs;
  }
}
