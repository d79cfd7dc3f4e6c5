import { BehaviorSubject } from "rxjs";
import { attempt } from "../model/errors.ts";
import { decodeFrame, encodeFrame } from "../protocol/codec.ts";
import { CLOSE_CODES, messageOf, RequestError } from "../protocol/errors.ts";
import type { ServerFrame, ServerInfo } from "../protocol/frames.ts";
import { PROTOCOL_VERSIONS } from "../protocol/versions.ts";
import type { ClientOptions, ConnectionState } from "./options.ts";
import { type Socket, socketMaker } from "./socket.ts";

export interface LinkListener {
  /** A new connection is ready; nothing sent on an earlier one can be counted on. */
  opened(server: ServerInfo): void;
  received(frame: ServerFrame): void;
  lost(): void;
  ended(error: RequestError): void;
}

/** The id of the link's own requests. */
const OWN_ID = 0;
const SILENT_BEATS = 3;

/** Keeps one connection to a server alive: it greets, listens for a heartbeat and reconnects. */
export class Link {
  readonly state$ = new BehaviorSubject<ConnectionState>({ status: "connecting" });
  private socket: Socket | undefined;
  private retry: ReturnType<typeof setTimeout> | undefined;
  private heartbeat: ReturnType<typeof setInterval> | undefined;
  private readonly firstDeadline: ReturnType<typeof setTimeout> | undefined;
  private attempt = 0;
  private lastFailure = "no answer";
  private silentBeats = 0;
  /** Doubles after a silence, or a frame that is slow to travel would be cut off for ever. */
  private patience = SILENT_BEATS;
  private clock = { server: 0, local: 0 };

  constructor(
    private readonly url: string,
    private readonly options: ClientOptions,
    private readonly listener: LinkListener,
  ) {
    const { connectTimeoutMs = 10_000 } = options;
    if (connectTimeoutMs < 2 ** 31) {
      this.firstDeadline = setTimeout(() => this.giveUp(this.lastFailure), connectTimeoutMs);
    }
    void this.dial();
  }

  /** A time that the server's clock has already passed. */
  get serverTime(): number {
    return this.clock.server + Math.floor(performance.now() - this.clock.local);
  }

  send(frame: Uint8Array<ArrayBuffer>): void {
    this.socket?.send(frame);
  }

  close(error?: RequestError): void {
    if (this.isClosed) return;
    clearTimeout(this.firstDeadline);
    this.hangUp(this.state$.value.status === "open" ? "orderly" : "abrupt");
    this.state$.next({ status: "closed", ...(error && { error }) });
    this.listener.ended(error ?? new RequestError("closed", "the client was closed"));
    this.state$.complete();
  }

  private get isClosed(): boolean {
    return this.state$.value.status === "closed";
  }

  private async dial(): Promise<void> {
    try {
      const open = await socketMaker();
      if (this.isClosed) return;
      this.socket = open(this.url, this.options, {
        opened: () => this.send(encodeFrame({ type: "hello", id: OWN_ID, versions: PROTOCOL_VERSIONS })),
        received: (bytes) => this.receive(bytes),
        pinged: () => {
          this.silentBeats = 0;
        },
        closed: (code, reason) => this.dropped(code, reason),
      });
      this.silentBeats = 0;
      this.heartbeat = setInterval(() => this.beat(), this.options.heartbeatMs ?? 3000);
    } catch (error) {
      this.giveUp(messageOf(error));
    }
  }

  private receive(bytes: Uint8Array): void {
    this.silentBeats = 0;
    const frame = frameOf(bytes);
    if (!frame) this.giveUp("it does not speak the Veilwatch protocol");
    else if (!("id" in frame) || frame.id !== OWN_ID) this.listener.received(frame);
    else if (frame.type === "welcome") this.welcomed(frame);
    else if (frame.type === "pong") {
      this.clock = { server: frame.time, local: performance.now() };
      this.patience = SILENT_BEATS;
    } else if (frame.type === "error" && this.state$.value.status !== "open") {
      this.close(new RequestError(frame.code, frame.message));
    }
  }

  private welcomed({ time, version, access, durable, limits }: ServerInfo & { time: number }): void {
    clearTimeout(this.firstDeadline);
    this.attempt = 0;
    this.clock = { server: time, local: performance.now() };
    const server = { version, access, durable, limits };
    this.listener.opened(server);
    if (!this.isClosed) this.state$.next({ status: "open", ...server });
  }

  private beat(): void {
    if (++this.silentBeats > this.patience) {
      this.patience = Math.min(2 * this.patience, 100);
      this.reconnect("the server stopped answering");
    } else if (this.state$.value.status === "open") this.send(encodeFrame({ type: "ping", id: OWN_ID }));
  }

  private dropped(code: number, reason: string): void {
    if (code === CLOSE_CODES.unauthorized) this.close(new RequestError("unauthorized", reason));
    else if (code === CLOSE_CODES.forbidden) this.close(new RequestError("forbidden", reason));
    else this.reconnect(reason);
  }

  private reconnect(reason: string): void {
    this.hangUp("abrupt");
    this.lastFailure = reason;
    const { firstRetryMs = 100, maxRetryMs = 5000 } = this.options;
    // Spread out, so that a restarted server is not met by all its clients at once.
    const jitter = 0.5 + Math.random() / 2;
    const retryInMs = Math.round(Math.min(maxRetryMs, firstRetryMs * 2 ** this.attempt++) * jitter);
    this.retry = setTimeout(() => void this.dial(), retryInMs);
    this.listener.lost();
    this.state$.next({ status: "reconnecting", attempt: this.attempt, retryInMs, reason });
  }

  private giveUp(reason: string): void {
    this.close(new RequestError("unreachable", `cannot reach ${this.url}: ${reason}`));
  }

  private hangUp(how: "orderly" | "abrupt"): void {
    clearTimeout(this.retry);
    clearInterval(this.heartbeat);
    this.socket?.end(how);
    this.socket = undefined;
  }
}

function frameOf(bytes: Uint8Array): ServerFrame | undefined {
  const frame = attempt(() => decodeFrame(bytes));
  return typeof frame === "object" && frame && "type" in frame ? (frame as ServerFrame) : undefined;
}
