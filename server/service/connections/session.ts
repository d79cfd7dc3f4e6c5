import {
  concat,
  defer,
  filter,
  finalize,
  mergeMap,
  type Observable,
  of,
  ReplaySubject,
  Subject,
  type Subscription,
  takeUntil,
  tap,
  throwError,
} from "rxjs";
import {
  type Access,
  type Answer,
  DEFAULT_VERSION,
  encodeFrame,
  inVersion,
  messageOf,
  PROTOCOL_VERSION,
  PROTOCOL_VERSIONS,
  type Push,
  type Request,
  RequestError,
  type RequestOf,
  readAllButLists,
  readRequest,
  requestId,
} from "../../../src/protocol/index.ts";
import { refuseAbove } from "../limits.ts";
import type { HostedModel } from "../models/hosted-model.ts";
import type { Registry } from "../models/registry.ts";
import type { Services } from "../services.ts";
import { LARGE_BYTES } from "../store/serialized.ts";
import { type Reader, subscribeToModel } from "./model-subscription.ts";
import { answerRead, listChanges, listModels } from "./reads.ts";
import { Run } from "./run.ts";

export interface Backend extends Services {
  readonly registry: Registry;
}

/** All that a session knows of its socket. */
export interface Peer {
  /** Sent, but not yet taken by the system. */
  readonly bufferedBytes: number;
  send(frame: Uint8Array): void;
  setReading(reading: boolean): void;
}

/**
 * What a request gives: its one answer, before that any `progress`, and after it the frames of a subscription. An
 * error is the refusal, or ends the subscription.
 */
type Response = Observable<Answer | Push | Uint8Array>;

type Ended = Observable<void>;

/** A subscription or a tracked run. */
interface Open {
  readonly request: RequestOf<"subscribe" | "list" | "track">;
  readonly ended: ReplaySubject<void>;
  readonly run?: Run;
}

/** With this many unanswered requests the socket is not read, so that TCP slows the sender. */
const MAX_UNANSWERED = 2048;
/** Past this, nothing is pushed: subscriptions keep their place and go on when the socket has drained. */
const CONGESTED_BYTES = 256 * 1024;

const cancellation = () => new RequestError("cancelled", "the request was cancelled");

/** One client's conversation. It knows no socket library. */
export class Session implements Reader {
  /** Tagged ones are told apart by id, untagged ones by model. */
  readonly subscriptions = new Map<number | string, Open>();
  readonly drains = new Subject<void>();
  /** Emits the id of each request that the client takes back. */
  private readonly cancelled = new Subject<number>();
  private readonly responses = new Set<Subscription>();
  /** A token bucket that holds one second's worth of requests. */
  private allowance = { left: Number.POSITIVE_INFINITY, at: 0 };
  private unanswered = 0;
  private unansweredBytes = 0;
  private version = DEFAULT_VERSION;

  constructor(
    private readonly peer: Peer,
    private readonly access: Access,
    private readonly backend: Backend,
  ) {}

  /** Whether the server is what holds the client up, so that silence is not the client's fault. */
  get isBacklogged(): boolean {
    return this.unanswered >= MAX_UNANSWERED || this.unansweredBytes > this.backend.limits.maxFrameBytes;
  }

  get isCongested(): boolean {
    return this.peer.bufferedBytes > Math.min(CONGESTED_BYTES, this.backend.limits.maxBufferedBytes);
  }

  receive(bytes: Uint8Array, isBinary = true): void {
    const { limits } = this.backend;
    if (!isBinary) this.refuse(null, new RequestError("bad-frame", "send MessagePack in binary frames"));
    else if (!this.isWithinRate()) {
      const message = `a connection may send at most ${limits.maxRate} requests a second (maxRate)`;
      this.refuse(requestId(bytes), new RequestError("rate-limited", message));
    } else {
      const reading = (bytes.length > LARGE_BYTES ? readAllButLists : readRequest)(bytes, limits);
      if ("error" in reading) this.refuse(reading.id, reading.error);
      else this.serve(reading.request, bytes.length);
    }
    this.regulate();
  }

  /** The socket has room again. */
  drained(): void {
    this.drains.next();
    this.regulate();
  }

  /** Changes that were read are still applied. */
  close(): void {
    for (const response of this.responses) response.unsubscribe();
  }

  /** Stops or resumes reading the socket. */
  regulate(): void {
    // An eighth, since a short frame in a socket's queue takes many times its length in memory.
    const unread = this.peer.bufferedBytes > this.backend.limits.maxBufferedBytes / 8;
    this.peer.setReading(!this.isBacklogged && !unread);
  }

  private isWithinRate(): boolean {
    const { maxRate } = this.backend.limits;
    const at = performance.now();
    const left = Math.min(maxRate, this.allowance.left + ((at - this.allowance.at) / 1000) * maxRate);
    this.allowance = { left: left < 1 ? left : left - 1, at };
    return left >= 1;
  }

  private serve(request: Request, bytes: number): void {
    const { id } = request;
    // A request keeps its version, even if another `hello` follows.
    const { version } = this;
    this.backend.metrics.requests.inc({ type: request.type });
    this.unanswered++;
    this.unansweredBytes += bytes;
    let isAnswered = false;
    const answered = () => {
      if (isAnswered) return;
      isAnswered = true;
      this.unanswered--;
      this.unansweredBytes -= bytes;
      this.regulate();
    };
    const send = (frame: Answer | Push | Uint8Array) => {
      const isProgress = "type" in frame && frame.type === "progress";
      const handle = isAnswered || isProgress ? { subscription: id } : { id };
      this.peer.send(
        frame instanceof Uint8Array ? frame : encodeFrame({ ...inVersion(frame, version), ...handle }),
      );
      if (!isProgress) answered();
    };
    const response = defer(() => this.respond(request, version))
      .pipe(tap(send))
      .subscribe({ error: (error) => this.refuse(id, error) });
    this.responses.add(response);
    response.add(() => {
      this.responses.delete(response);
      answered();
    });
  }

  private refuse(id: number | null, error: unknown): void {
    const isKnown = error instanceof RequestError;
    if (!isKnown) this.backend.log.error({ err: error }, "a request failed");
    const { code, details } = isKnown ? error : { code: "internal", details: {} };
    this.backend.metrics.refusals.inc({ code });
    this.peer.send(encodeFrame({ type: "error", id, code, message: messageOf(error), ...details }));
  }

  /** To be called before making an answer that may be large. */
  private requireRoom(): void {
    const { maxBufferedBytes } = this.backend.limits;
    if (this.peer.bufferedBytes <= maxBufferedBytes) return;
    throw new RequestError(
      "slow-consumer",
      `more than ${maxBufferedBytes} bytes are unread; read, and ask again`,
    );
  }

  private respond(request: Request, version: number): Response {
    const { registry } = this.backend;
    switch (request.type) {
      case "hello":
        return of(this.welcome(request));
      case "ping":
        return of({ type: "pong", time: Date.now() });
      case "edit":
      case "undo":
      case "redo":
      case "delete":
        if (this.access !== "write") throw new RequestError("forbidden", "this token may only read");
        return registry.named(request.model).change(request);
      case "list":
        this.requireRoom();
        if (!request.live) return of(listModels(registry));
        return this.open(request, (ended) =>
          concat(of(listModels(registry)), listChanges(registry, this).pipe(takeUntil(ended))),
        );
      case "subscribe":
        return this.open(request, (ended) =>
          this.inTurn(request.model, (model) => {
            const { ack, frames } = subscribeToModel(request, version, model, this);
            return concat(of(ack), frames.pipe(takeUntil(ended)));
          }),
        );
      case "unsubscribe":
        this.unsubscribe(request);
        return of({ type: "ack" });
      case "cancel":
        this.cancelled.next(request.request);
        return of({ type: "ack" });
      case "track": {
        const run = new Run(request, this);
        const start = (ended: Ended) => this.inTurn(request.model, (model) => run.start(model, ended));
        return this.open(request, start, run);
      }
      case "step":
        return this.step(request);
      default:
        return this.inTurn(request.model, (model) => {
          this.requireRoom();
          return answerRead(request, version, model, registry).pipe(tap(() => this.requireRoom()));
        }).pipe(
          takeUntil(
            this.cancelled.pipe(
              filter((id) => id === request.id),
              mergeMap(() => throwError(cancellation)),
            ),
          ),
        );
    }
  }

  private inTurn(name: string, respond: (model: HostedModel) => Response): Response {
    const model = this.backend.registry.named(name);
    return model.turn().pipe(mergeMap(() => respond(model)));
  }

  private welcome({ versions }: RequestOf<"hello">): Answer {
    const version = PROTOCOL_VERSIONS.findLast((known) => versions.includes(known));
    if (!version) {
      throw new RequestError("unsupported-version", `this server speaks versions 1 to ${PROTOCOL_VERSION}`);
    }
    this.version = version;
    const { maxFrameBytes, maxFrameValues, maxDepth, maxNameBytes } = this.backend.limits;
    return {
      type: "welcome",
      version,
      access: this.access,
      durable: this.backend.store.durable,
      time: Date.now(),
      limits: { maxFrameBytes, maxFrameValues, maxDepth, maxNameBytes },
    };
  }

  /** It replaces any other of the same handle, so that no frame arrives twice. */
  private open(request: Open["request"], respond: (ended: Ended) => Response, run?: Run): Response {
    const { subscriptions } = this;
    const { limits } = this.backend;
    const handle = request.type === "subscribe" && !request.tagged ? request.model : request.id;
    if (!subscriptions.has(handle))
      refuseAbove(limits, "maxSubscriptions", subscriptions.size + 1, "subscriptions");
    if (run) {
      const runs = [...subscriptions.values()].filter((other) => other.run);
      refuseAbove(limits, "maxRuns", runs.length + 1, "tracked runs");
    }
    const open = { request, ended: new ReplaySubject<void>(), run };
    subscriptions.get(handle)?.ended.next();
    subscriptions.set(handle, open);
    return respond(open.ended).pipe(
      finalize(() => subscriptions.get(handle) === open && subscriptions.delete(handle)),
    );
  }

  /** Ending what has already ended is no error, since the two sides may do so at once. */
  private unsubscribe({ model, subscription }: RequestOf<"unsubscribe">): void {
    if ((model === undefined) === (subscription === undefined)) {
      throw new RequestError("bad-request", 'give either "model" or "subscription"');
    }
    for (const [handle, { request, ended }] of this.subscriptions) {
      const isMeant =
        request.id === subscription || (request.type === "subscribe" && request.model === model);
      if (isMeant && this.subscriptions.delete(handle)) ended.next();
    }
  }

  private step({ subscription, event }: RequestOf<"step">): Response {
    const { request, run } = this.subscriptions.get(subscription) ?? {};
    if (request?.type !== "track" || !run) {
      throw new RequestError("unknown-subscription", `no run is tracked under the id ${subscription}`);
    }
    return this.inTurn(request.model, (model) => run.step(model, event));
  }
}
