import { defer, mergeMap, type Observable } from "rxjs";
import { jsonList, jsonObject } from "../store/serialized.ts";
import { type Args, call, type Method, type Remote, type Result } from "../threads/remote.ts";
import type { ThreadObject } from "../threads/thread.ts";
import type { Replica } from "../workers/replica.ts";
import type { VerifyingReplica } from "../workers/verifying.ts";
import type { Content } from "./content.ts";

/** Keeps a worker's replica in step with a model. Whatever is asked of it is answered for the present revision. */
export class ReplicaFeed<Kind extends Replica> implements Remote<Kind> {
  /** Whether the checkpoint was of use. */
  readonly restored: Promise<boolean>;
  private revision: number;
  /** Resolves once the worker has all that was sent. */
  private sent: Promise<unknown>;
  private isSending = false;
  private isClosed = false;

  constructor(
    private readonly replica: ThreadObject<Kind>,
    private readonly content: Content,
    checkpoint?: Uint8Array | Promise<Uint8Array | undefined>,
  ) {
    const { revision, editor } = content;
    this.revision = revision;
    const given = Promise.all([call(editor, "document", revision), checkpoint]);
    this.restored = given.then(([document, proofs]) =>
      call(replica as Remote<Replica>, "open", document, revision, proofs),
    );
    this.sent = this.restored;
    this.sent.catch(() => undefined);
  }

  /** One message is under way at a time, while revisions wait in the model's bounded log. A failure is final. */
  async follow(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    while (this.revision < this.content.revision && !this.isClosed) await this.send();
    this.isSending = false;
  }

  stream<M extends Method<Kind>>(method: M, ...args: Args<Kind[M]>): Observable<Result<Kind[M]>> {
    return defer(() => this.send()).pipe(mergeMap(() => this.replica.stream(method, ...args)));
  }

  /** Of whichever revision the replica has, so that no large edit is sent to a thread that the model is leaving. */
  checkpoint(onlyIfCostly = false): Promise<Uint8Array | undefined> {
    return this.sent.then(() => call(this.replica as Remote<VerifyingReplica>, "checkpoint", onlyIfCostly));
  }

  close(): void {
    this.isClosed = true;
    const close = () => this.replica.close();
    this.sent.then(close, close);
  }

  /** By the edits if the log still has them, else by the whole model. */
  private send(): Promise<unknown> {
    const { revision, editor } = this.content;
    if (revision === this.revision || this.isClosed) return this.sent;
    const updates =
      this.content
        .since(this.revision)
        ?.map((next) => ({ revision: next.revision, edits: [next.edits.json] })) ??
      call(editor, "document", revision).then((model) => [
        { revision, edits: jsonList([jsonObject({ op: "load" }, { model: [model] })]) },
      ]);
    this.revision = revision;
    this.sent = Promise.all([updates, this.sent]).then(([list]) =>
      call(this.replica as Remote<Replica>, "update", list),
    );
    return this.sent;
  }
}
