import { nearestName, quote } from "../../../src/model/index.ts";
import { RequestError } from "../../../src/protocol/index.ts";
import { type Limits, refuseAbove, residentMb } from "../limits.ts";
import type { Services } from "../services.ts";
import type { Editor } from "../workers/editor.ts";
import type { Pool } from "../workers/pool.ts";
import type { VerifyingReplica } from "../workers/verifying.ts";

/** What the models of one server share. Large models have threads apart, so that they hold up no small one. */
export interface Context extends Services {
  readonly catalog: Catalog;
  readonly pools: { editors: Pool<Editor>; small: Pool<VerifyingReplica>; large: Pool<VerifyingReplica> };
}

/** Which models exist or are being created, and the room that they take together. */
export class Catalog {
  /** Whether the last write to the store failed. */
  storageFailing = false;
  private readonly sizes = new Map<string, number>();
  private totalSize = 0;

  constructor(private readonly limits: Limits) {}

  /** Takes the room for a model's new size, or throws. A model may always shrink. */
  admit(name: string, size: number): void {
    const { limits, sizes } = this;
    if (!sizes.has(name)) refuseAbove(limits, "maxModels", sizes.size + 1, "models");
    const growth = size - (sizes.get(name) ?? 0);
    if (growth > 0) {
      const what = "states, events, transitions and secrets in all models";
      refuseAbove(limits, "maxTotalSize", this.totalSize + growth, what);
      refuseAbove(limits, "maxMemoryMb", residentMb(limits), "megabytes in use");
    }
    this.resize(name, size);
  }

  resize(name: string, size: number | undefined): void {
    this.totalSize += (size ?? 0) - (this.sizes.get(name) ?? 0);
    if (size === undefined) this.sizes.delete(name);
    else this.sizes.set(name, size);
  }

  missing(name: string): RequestError {
    const nearest = nearestName(name, this.sizes.keys());
    const hint = nearest === undefined || nearest === name ? "" : `; did you mean ${quote(nearest)}?`;
    return new RequestError("unknown-model", `no model is named ${quote(name)} (a load creates one)${hint}`);
  }
}
