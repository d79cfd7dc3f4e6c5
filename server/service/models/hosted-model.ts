import { setImmediate as nextTurn } from "node:timers/promises";
import { Observable, Subject } from "rxjs";
import { type Ack, RequestError } from "../../../src/protocol/index.ts";
import type { StoredModel } from "../store/store.ts";
import { Admission, type Change, type Commit, type Ruling, TURN_MS } from "./admission.ts";
import { Content } from "./content.ts";
import type { Context } from "./context.ts";
import type { Keys } from "./keys.ts";
import { ModelStorage } from "./storage.ts";
import { Verification } from "./verification.ts";

/**
 * All that the server holds under one name, whether or not a model has that name now. It serves requests in order,
 * in groups: it accepts the changes that wait, stores them with one write, has them verified, and publishes them.
 * So nobody sees a revision before it is stored.
 */
export class HostedModel {
  /** The model, if there is one. `stale` is the error of its file, while the last good model stands in for it. */
  present: { content: Content; verification: Verification; stale?: string } | undefined;
  /** Emits when there is a new revision or verdict, or the model is gone. */
  readonly changes = new Subject<void>();
  /** The changes but for mere revisions, so that subscribers to verdicts do not delay the verifier. */
  private readonly findings = new Subject<void>();
  /** Emits when the last request has been served, or the last subscriber has left. */
  readonly idle = new Subject<void>();
  /** Defined while requests are being served. */
  serving: Promise<void> | undefined;
  subscribers = 0;
  private readonly admission: Admission;
  private readonly storage: ModelStorage;

  constructor(
    readonly name: string,
    readonly keys: Keys,
    private readonly context: Context,
  ) {
    this.admission = new Admission(name, keys, context);
    this.storage = new ModelStorage(name, keys, context);
    this.findings.subscribe(this.changes);
  }

  /** Emits at once when the change is stored, so that no later frame overtakes the answer. */
  change(change: Change): Observable<Ack> {
    return this.submit(change) as Observable<Ack>;
  }

  /** Emits after the earlier requests and before the later ones, so that a client reads its own writes. */
  turn(): Observable<unknown> {
    return this.submit();
  }

  require(): NonNullable<HostedModel["present"]> {
    if (!this.present) throw this.context.catalog.missing(this.name);
    return this.present;
  }

  setStale(stale: string | undefined): void {
    if (!this.present || stale === this.present.stale) return;
    const { content, verification } = this.present;
    const { verdicts } = verification;
    this.present.stale = stale;
    for (const verdict of verdicts.list())
      if (verdict.revision === content.revision) verdicts.publish(verdict);
    this.findings.next();
  }

  /** Emits now, and on each change. The name is held while it is subscribed to. */
  watch({ revisions = false } = {}): Observable<void> {
    return new Observable((subscriber) => {
      this.subscribers++;
      subscriber.add(() => --this.subscribers === 0 && !this.serving && this.idle.next());
      (revisions ? this.changes : this.findings).subscribe(subscriber);
      subscriber.next();
    });
  }

  /** Drops the keys that a deleted model has left behind, unless it has had newer ones since. */
  async forgetKeys(until: number): Promise<void> {
    this.turn().subscribe(() => (this.storage.forgetsUntil = until));
    await this.serving;
  }

  async restore({ snapshot, entries }: StoredModel): Promise<void> {
    this.keys.forgottenUntil = snapshot.keysForgottenUntil;
    for (const record of snapshot.keys) this.keys.add(record);
    for (const { key, revision, time } of entries)
      if (key !== undefined) this.keys.add([key, revision, time]);
    if (!snapshot.model && entries.length > 0) throw new Error("a deleted model has revisions");
    if (!snapshot.model) return;
    const content = new Content(this.context);
    await content.restore(snapshot.model, entries);
    this.create(content);
  }

  private submit(change?: Change): Observable<Ack | undefined> {
    return new Observable((subscriber) => {
      this.admission.waiting.push({ change, subscriber });
      this.serving ??= this.serve();
    });
  }

  private async serve(): Promise<void> {
    // Lets the other frames of the same packet join the first group.
    await undefined;
    while (this.admission.waiting.length > 0) {
      const content = this.present?.content ?? new Content(this.context);
      const rulings = await this.admission.accept(content);
      const failure = await this.storage.write(
        content,
        rulings.flatMap(({ commit }) => commit ?? []),
      );
      await this.verifyAndPublish(content, rulings, failure);
      this.context.catalog.resize(this.name, this.present?.content.outline.size);
      if (this.present) await content.tidy().catch(() => undefined);
      else content.close();
      await this.storage.compact(this.present?.content);
      if (this.admission.waiting.length > 0) await nextTurn();
    }
    this.serving = undefined;
    this.idle.next();
  }

  /** Hands each stored revision to the verifier, answers its request, and tells the subscribers. */
  private async verifyAndPublish(content: Content, rulings: Ruling[], failure?: RequestError): Promise<void> {
    let turnEnd = performance.now() + TURN_MS;
    for (const { change, subscriber, ack, commit, error } of rulings) {
      // Any answer to a change may rest on the lost ones, but for that to a key from before them.
      const refusal = change && failure && this.keys.revisionOf(change.key) === undefined ? failure : error;
      if (refusal) subscriber.error(refusal);
      else {
        const before = this.present;
        if (commit) this.commit(content, commit);
        subscriber.next(ack);
        subscriber.complete();
        if (commit) (this.present === before ? this.changes : this.findings).next();
      }
      if (performance.now() < turnEnd) continue;
      await nextTurn();
      turnEnd = performance.now() + TURN_MS;
    }
  }

  private commit(content: Content, { key, next }: Commit): void {
    if (key) this.keys.add(key);
    if (next) {
      content.commit(next.logged, next.outline);
      (this.present ?? this.create(content)).verification.follow();
    } else {
      this.present?.verification.stop(new RequestError("deleted", "the model was deleted"));
      this.context.catalog.resize(this.name, undefined);
      this.present = undefined;
    }
  }

  private create(content: Content) {
    const verification = new Verification(this.name, content, this.context);
    verification.found.subscribe(() => this.findings.next());
    this.context.catalog.resize(this.name, content.outline.size);
    this.present = { content, verification };
    return this.present;
  }
}
