import type { Subscriber } from "rxjs";
import { Deque } from "../../../src/model/deque.ts";
import { weigh } from "../../../src/model/size.ts";
import { type Ack, type ChangeRequest, RequestError, type Unread } from "../../../src/protocol/index.ts";
import type { Json } from "../store/serialized.ts";
import type { KeyRecord } from "../store/store.ts";
import type { Edits, Outline } from "../workers/editor.ts";
import type { Content, LoggedRevision } from "./content.ts";
import type { Context } from "./context.ts";
import type { Keys } from "./keys.ts";

/** A save makes no revision if nothing differs. That of a file comes as the `json` of its document. */
export type Change = Unread<ChangeRequest> & { isSave?: boolean; json?: Json };

/** A change, or without one a read that waits for its turn. */
export interface Submission {
  readonly change?: Change;
  readonly subscriber: Subscriber<Ack | undefined>;
}

/** An accepted change. A deletion has no `next`. */
export interface Commit {
  readonly key?: KeyRecord;
  readonly next?: { logged: LoggedRevision; outline: Outline };
}

/** What a submission comes to, if its group reaches the store. */
export type Ruling = Submission & { ack?: Ack; commit?: Commit; error?: unknown };

/** The longest that one model holds the event loop, unless a single request takes longer. */
export const TURN_MS = 4;
const MAX_GROUP = 1024;
/** Of the changes that share a trip to the thread of a large model. */
const MAX_FOLLOWING = { count: 128, weight: 64_000 };

/** The requests that wait for one model. It judges them in order, a group at a time. */
export class Admission {
  readonly waiting = new Deque<Submission>();

  constructor(
    private readonly name: string,
    private readonly keys: Keys,
    private readonly context: Context,
  ) {}

  /** Decides the next group. A creation or a deletion replaces all that is stored, so it goes alone. */
  async accept(content: Content): Promise<Ruling[]> {
    const rulings: Ruling[] = [];
    const keysOfGroup = new Map<string | undefined, number>();
    const end = performance.now() + TURN_MS;
    const refusal = (error: unknown) => ({ error });
    let { revision } = content;
    for (let next = this.waiting.at(0); next && rulings.length < MAX_GROUP; next = this.waiting.at(0)) {
      const { change } = next;
      const isFirstChange = revision === content.revision;
      if (change?.type === "delete" && !isFirstChange) break;
      const earlier = keysOfGroup.get(change?.key) ?? this.keys.revisionOf(change?.key);
      let ruling: Omit<Ruling, keyof Submission> | undefined = {};
      if (earlier !== undefined) ruling = { ack: { type: "ack", revision: earlier, duplicate: true } };
      else if (change) ruling = await this.decide(change, content, revision).catch(refusal);
      if (!ruling && !isFirstChange) break;
      ruling ??= await content.moveToThread().then(() => undefined, refusal);
      if (!ruling) continue;
      this.waiting.shift();
      rulings.push({ ...next, ...ruling });
      if (ruling.commit) revision++;
      if (ruling.commit?.key) keysOfGroup.set(change?.key, revision);
      if (ruling.commit && (!ruling.commit.next || revision === 1)) break;
      if (performance.now() > end && !content.isAhead) break;
    }
    return rulings;
  }

  /** Judges a change to revision `base`, and throws a refusal. Undefined if it needs a thread of its own. */
  private async decide(change: Change, content: Content, base: number) {
    const { catalog } = this.context;
    const { type, key, expectedRevision = base } = change;
    this.keys.refuseIfExpired(change);
    if (expectedRevision !== base) {
      const message = `the model is at revision ${base}, not ${expectedRevision}`;
      throw new RequestError("conflict", message, { revision: base });
    }
    if (base === 0 && type !== "edit") throw catalog.missing(this.name);
    const [revision, time] = [base + 1, Date.now()];
    const ack: Ack = { type: "ack", revision };
    const commit: Commit = { key: key === undefined ? undefined : [key, revision, time] };
    if (type === "delete") return { ack, commit };
    const applied = await content
      .apply(base, change, () => this.following())
      .catch((error) => {
        throw error.code === "unknown-model" ? catalog.missing(this.name) : error;
      });
    if (!applied) return undefined;
    const { outline, edits } = applied;
    if (change.isSave && base > 0 && edits.count === 0) return { ack: { ...ack, revision: base } };
    catalog.admit(this.name, outline.size);
    return { ack, commit: { ...commit, next: { logged: { revision, time, cause: type, edits }, outline } } };
  }

  /** The short changes that wait behind the first. */
  private following(): Edits[] {
    const changes: Edits[] = [];
    let room = MAX_FOLLOWING.weight;
    for (let at = 1; at < Math.min(this.waiting.length, MAX_FOLLOWING.count); at++) {
      const change = this.waiting.at(at)?.change;
      if (!change) continue;
      if (change.type === "delete" || change.frame || change.json) break;
      room -= weigh(change, room);
      if (room < 0) break;
      changes.push(change);
    }
    return changes;
  }
}
