import { Deque } from "../../../src/model/deque.ts";
import { quote } from "../../../src/model/index.ts";
import { type ChangeRequest, RequestError } from "../../../src/protocol/index.ts";
import type { KeyRecord } from "../store/store.ts";

/** The idempotency keys of the latest changes under one name. They outlive a deletion. */
export class Keys {
  readonly records = new Deque<KeyRecord>();
  private readonly revisions = new Map<string, number>();

  /** `forgottenUntil` is the time of the newest key that is no longer kept. */
  constructor(
    private readonly maxLength: number,
    public forgottenUntil: number,
  ) {}

  get latestTime(): number {
    return this.records.at(-1)?.[2] ?? this.forgottenUntil;
  }

  revisionOf(key: string | undefined): number | undefined {
    return key === undefined ? undefined : this.revisions.get(key);
  }

  /** For a change whose key is not known. */
  refuseIfExpired({ key, firstSent }: ChangeRequest): void {
    if (key === undefined || firstSent === undefined || firstSent > this.forgottenUntil) return;
    const message = `the key ${quote(key)} is older than those kept, so its change may have been applied`;
    throw new RequestError("key-expired", message);
  }

  add([key, revision, time]: KeyRecord): void {
    this.records.push([key, revision, time]);
    this.revisions.set(key, revision);
    this.forget(this.maxLength);
  }

  forget(keep = 0): void {
    while (this.records.length > keep) {
      const [key, , time] = this.records.shift() as KeyRecord;
      this.revisions.delete(key);
      this.forgottenUntil = Math.max(this.forgottenUntil, time);
    }
  }
}
