import { defer, distinctUntilChanged, filter, map, merge, type Observable, scan } from "rxjs";
import type { Enforcement, EnforcementMethod, EnforceOptions } from "../enforcement/result.ts";
import type { Batch, FullDocument, ModelDocument } from "../model/index.ts";
import type {
  Answers,
  HistoryEntry,
  ModelSummary,
  Push,
  Suggestions,
  VerdictFrame,
} from "../protocol/frames.ts";
import type { Verdict } from "../question/verdict.ts";
import type { NarrowVerdict } from "../verifier/verifier.ts";
import type { Progress } from "../work/index.ts";
import { Channel, type Delivery, type Fields } from "./channel.ts";
import { type LiveEvent, type LiveModel, ModelMirror } from "./live-model.ts";
import type {
  Cancellable,
  ChangeOptions,
  ClientOptions,
  ConnectionState,
  SubscribeOptions,
} from "./options.ts";
import { type NarrowFrame, subscribeTo } from "./subscription.ts";
import { TrackedRun } from "./tracked-run.ts";

type QueryOptions = Cancellable & Pick<EnforceOptions, "onProgress">;

export type SuggestOptions = Omit<Fields<"suggest">, "model" | "progress"> & QueryOptions;

/** The server's own limits stand for the budgets that are left out. */
export type RemoteEnforceOptions<By extends EnforcementMethod = EnforcementMethod> = Omit<
  EnforceOptions<By>,
  "memoryMb" | "maxStates"
> &
  Cancellable;

export interface Committed {
  revision: number;
}

export interface Verdicts<V extends Verdict = Verdict> {
  revision: number;
  verdicts: V[];
}

/** Returns at once; requests wait for the connection, and keep their order. */
export const connect = (url: string, options: ClientOptions = {}): Client => new Client(url, { ...options });

/** Promises reject, and Observables fail, with a `RequestError`. A lost connection fails neither. */
export class Client {
  /** Emits the present state first. An open connection tells what the token may do. */
  readonly state$: Observable<ConnectionState>;
  private readonly channel: Channel;
  private readonly identity = randomText();
  private changes = 0;

  constructor(url: string, options: ClientOptions) {
    this.channel = new Channel(url, options);
    this.state$ = this.channel.link.state$.asObservable();
  }

  get state(): ConnectionState {
    return this.channel.link.state$.value;
  }

  /** Applied exactly once, even if the connection or the server fails meanwhile. */
  edit(model: string, edits: Batch, options?: ChangeOptions): Promise<Committed> {
    return this.channel.request("edit", { ...this.change(model, options), edits }).then(bare);
  }

  /** Creates the model, or applies the difference from it. */
  load(model: string, document: ModelDocument, options?: ChangeOptions): Promise<Committed> {
    return this.edit(model, [{ op: "load", model: document }], options);
  }

  undo(model: string, options?: ChangeOptions): Promise<Committed> {
    return this.channel.request("undo", this.change(model, options)).then(bare);
  }

  redo(model: string, options?: ChangeOptions): Promise<Committed> {
    return this.channel.request("redo", this.change(model, options)).then(bare);
  }

  async delete(model: string, options?: ChangeOptions): Promise<void> {
    await this.channel.request("delete", this.change(model, options));
  }

  get(model: string): Promise<{ revision: number; document: FullDocument }> {
    return this.channel.request("get", { model }).then(bare);
  }

  /** The final verdicts of the present revision, or of a later one if edits overtake it. */
  check(model: string, { signal }: Cancellable = {}): Promise<Verdicts<NarrowVerdict>> {
    return this.channel.request("check", { model }, { signal }).then(bare);
  }

  /** The verdicts that the edits would give. Nothing is committed. */
  whatIf(
    model: string,
    edits: Batch,
    options?: { timeMs?: number } & Cancellable,
  ): Promise<Verdicts<NarrowVerdict>> {
    return this.query("whatIf", { ...options, model, edits });
  }

  suggest(model: string, options?: SuggestOptions): Promise<Suggestions & { revision: number }> {
    return this.query("suggest", { ...options, model });
  }

  /** Nothing is committed; a supervisor or a hiding comes with the edits that would apply it. */
  enforce<By extends EnforcementMethod>(
    model: string,
    options: RemoteEnforceOptions<By>,
  ): Promise<Enforcement<By> & Committed> {
    return this.query("enforce", { ...options, model }) as Promise<Enforcement<By> & Committed>;
  }

  /** The latest revisions, oldest first. */
  async history(model: string, limit?: number): Promise<HistoryEntry[]> {
    return (await this.channel.request("history", { model, limit })).entries;
  }

  async list(): Promise<ModelSummary[]> {
    return (await this.channel.request("list", {})).models;
  }

  /** All models with their verdicts, by name, whenever that changes. */
  models(): Observable<ModelSummary[]> {
    return this.channel
      .stream("list", () => ({ live: true }))
      .pipe(
        scan(updateListing, []),
        map((models) => [...models]),
      );
  }

  verdicts(model: string, options?: Pick<SubscribeOptions, "wait">): Observable<NarrowVerdict<VerdictFrame>> {
    return this.subscribe(model, options).pipe(filter((frame) => frame.type === "verdict"));
  }

  /** The model's frames. Edits come in order, without gaps or repeats; a `snapshot` replaces all before it. */
  subscribe(model: string, options: SubscribeOptions = {}): Observable<NarrowFrame> {
    return subscribeTo(this.channel, model, options).pipe(filter((frame) => frame.type !== "ack"));
  }

  /** A live copy of the model with its verdicts. It waits for a model that is not there. */
  watch(model: string): Observable<LiveModel<NarrowVerdict>> {
    const offline = this.state$.pipe(
      filter(({ status }) => status !== "open"),
      map((): LiveEvent => ({ type: "offline" })),
    );
    const frames = subscribeTo(this.channel, model, { edits: true, closure: true, source: true, wait: true });
    return defer(() => {
      const mirror = new ModelMirror();
      return merge(offline, frames).pipe(map((event) => mirror.take(event)));
    }).pipe(
      filter((view) => view !== undefined),
      distinctUntilChanged(),
    );
  }

  /** Begins a run at the model's initial states. */
  track(model: string, { property, signal }: { property?: string } & Cancellable = {}): TrackedRun {
    return new TrackedRun(this.channel, model, property, signal);
  }

  /** Observables complete, and unanswered requests reject with `closed`. */
  close(): void {
    this.channel.link.close();
  }

  /** `onProgress` hears how far the query has come, if it is one that tells. */
  private query<Type extends keyof Answers>(
    type: Type,
    { onProgress, signal, ...fields }: Fields<Type> & QueryOptions,
  ) {
    const pushed = (frame: Push) => frame.type === "progress" && onProgress?.(frame.progress as Progress);
    const wanted = { ...fields, ...(onProgress && { progress: true }) } as unknown as Fields<Type>;
    return this.channel.request(type, wanted, { pushed, signal }).then(bare);
  }

  private change(model: string, { expectedRevision, key }: ChangeOptions = {}) {
    return { model, expectedRevision, key: key ?? this.identity + (this.changes++).toString(36) };
  }
}

/** An answer without what only the wire needs. */
function bare<T extends { type: string; id?: number; duplicate?: true }>(answer: T) {
  const { type: _type, id: _id, duplicate: _duplicate, ...rest } = answer;
  return rest;
}

const randomText = () => btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(9))));

function updateListing(models: ModelSummary[], frame: Delivery<"list">): ModelSummary[] {
  if (frame.type === "models") return frame.models;
  if (frame.type !== "listing") return models;
  const replaced = new Set([...frame.removed, ...frame.changed.map(({ name }) => name)]);
  const kept = models.filter(({ name }) => !replaced.has(name));
  return [...kept, ...frame.changed].sort((one, other) => (one.name < other.name ? -1 : 1));
}
