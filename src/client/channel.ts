import { Observable, type Subscriber } from "rxjs";
import { Deque } from "../model/deque.ts";
import { quote } from "../model/errors.ts";
import { decodeFrame, encodeFrame } from "../protocol/codec.ts";
import { RequestError } from "../protocol/errors.ts";
import type { Answer, Answers, Push, ServerFrame, ServerInfo } from "../protocol/frames.ts";
import type { RequestOf } from "../protocol/requests.ts";
import { Link } from "./link.ts";
import type { Cancellable, ClientOptions } from "./options.ts";

export type Fields<Type extends keyof Answers> = Omit<RequestOf<Type>, "id" | "type">;

/** A request, until its answer; or a subscription, until it ends. */
interface Exchange {
  readonly id: number;
  /** Called for each connection that it is sent on. */
  frame(): Uint8Array<ArrayBuffer>;
  answered(answer: Answer): void;
  failed(error: RequestError): void;
  pushed?(push: Push): void;
}

/** What a subscription delivers: its answer, anew on each connection, and the frames pushed after it. */
export type Delivery<Type extends keyof Answers> = (Answers[Type] & { id: number }) | Push;

/** Unanswered requests; far fewer than the keys that a server remembers. */
const WINDOW = 1024;

/** Sends requests in order, and after a reconnection sends again those that are unanswered or subscribed. */
export class Channel {
  readonly link: Link;
  private readonly exchanges = new Map<number, Exchange>();
  private readonly inFlight = new Set<number>();
  private waiting = new Deque<Exchange>();
  private lastId = 0;
  private server: ServerInfo | undefined;
  private ending: RequestError | undefined;

  constructor(url: string, options: ClientOptions) {
    this.link = new Link(url, options, {
      opened: (server) => {
        this.server = server;
        this.waiting = new Deque();
        for (const exchange of this.exchanges.values()) this.waiting.push(exchange);
        this.sendWaiting();
      },
      received: (frame) => this.receive(frame),
      lost: () => {
        this.server = undefined;
        this.inFlight.clear();
      },
      ended: (error) => {
        this.server = undefined;
        this.ending = error;
        for (const exchange of this.exchanges.values()) this.fail(exchange, error);
      },
    });
  }

  request<Type extends keyof Answers>(
    type: Type,
    fields: Fields<Type>,
    { pushed, signal }: Pick<Exchange, "pushed"> & Cancellable = {},
  ): Promise<Answers[Type]> {
    const id = ++this.lastId;
    let cancel = () => {};
    const answer = new Promise<Answers[Type]>((resolve, reject) => {
      signal?.throwIfAborted();
      refuseBrokenText(fields);
      cancel = () => {
        if (this.exchanges.delete(id) && this.inFlight.has(id)) this.tell("cancel", { request: id });
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", cancel);
      // Encoded now, since the caller may change its objects while we wait.
      const bytes = encodeFrame({ type, id, ...fields });
      const keyed = "key" in fields;
      let firstSent: number | undefined;
      const frame = () => {
        if (firstSent !== undefined) return encodeFrame({ ...(decodeFrame(bytes) as object), firstSent });
        if (keyed) firstSent = this.link.serverTime;
        return bytes;
      };
      const answered = (answer: Answer) => {
        this.exchanges.delete(id);
        resolve(answer as Answers[Type]);
      };
      this.start({ id, frame, answered, pushed, failed: reject });
    });
    return signal ? answer.finally(() => signal.removeEventListener("abort", cancel)) : answer;
  }

  /** `fields` is asked for each connection, so that it can say where to resume. */
  stream<Type extends "subscribe" | "list" | "track">(
    type: Type,
    fields: () => Fields<Type>,
  ): Observable<Delivery<Type>> {
    return new Observable((subscriber: Subscriber<Delivery<Type>>) => {
      const id = ++this.lastId;
      let sent = false;
      this.start({
        id,
        frame: () => {
          sent = true;
          return encodeFrame({ type, id, ...fields() });
        },
        answered: (answer) => subscriber.next(answer as Delivery<Type>),
        pushed: (push) => subscriber.next(push),
        failed: (error) => (error.code === "closed" ? subscriber.complete() : subscriber.error(error)),
      });
      return () => {
        if (this.exchanges.delete(id) && sent) this.tell("unsubscribe", { subscription: id });
      };
    });
  }

  /** Sends at once what needs no answer, and means nothing to a later connection. */
  private tell<Type extends "cancel" | "unsubscribe">(type: Type, fields: Fields<Type>): void {
    if (this.server) this.link.send(encodeFrame({ type, id: ++this.lastId, ...fields }));
  }

  private start(exchange: Exchange): void {
    if (this.ending) {
      exchange.failed(this.ending);
      return;
    }
    this.exchanges.set(exchange.id, exchange);
    this.waiting.push(exchange);
    this.sendWaiting();
  }

  private sendWaiting(): void {
    while (this.server && this.inFlight.size < WINDOW && this.waiting.length > 0) {
      const exchange = this.waiting.shift() as Exchange;
      if (this.exchanges.has(exchange.id)) this.transmit(exchange, this.server.limits.maxFrameBytes);
    }
  }

  private transmit(exchange: Exchange, maxBytes: number): void {
    const frame = exchange.frame();
    if (frame.length <= maxBytes) {
      this.inFlight.add(exchange.id);
      this.link.send(frame);
      return;
    }
    // The server would hang up on it, and we would send it again.
    const message = `the request has ${frame.length} bytes, and this server takes at most ${maxBytes}`;
    this.fail(exchange, new RequestError("limit", message));
  }

  private receive(frame: ServerFrame): void {
    if (!("id" in frame)) {
      const { subscription = -1, ...push } = frame;
      this.exchanges.get(subscription)?.pushed?.(push);
      return;
    }
    const id = frame.id ?? -1;
    const exchange = this.exchanges.get(id);
    this.inFlight.delete(id);
    if (exchange && frame.type === "error") {
      const { type: _type, id: _id, code, message, ...details } = frame;
      this.fail(exchange, new RequestError(code, message, details));
    } else if (exchange && frame.type !== "error") exchange.answered(frame);
    this.sendWaiting();
  }

  private fail(exchange: Exchange, error: RequestError): void {
    this.exchanges.delete(exchange.id);
    exchange.failed(error);
  }
}

/** UTF-8 has no form for half a surrogate pair, so two such names would arrive as one. */
function refuseBrokenText(value: unknown): void {
  if (typeof value === "string" && /\p{Surrogate}/u.test(value)) {
    throw new RequestError("bad-request", `the name ${quote(value)} is not well-formed Unicode`);
  }
  if (typeof value !== "object" || value === null) return;
  for (const part of Array.isArray(value) ? value : Object.values(value)) refuseBrokenText(part);
}
