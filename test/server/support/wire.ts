import { once } from "node:events";
import { WebSocket } from "ws";
import { decodeFrame, encodeFrame } from "../../../src/protocol/index.ts";

/** Keeps every frame that arrives, and waits for those to come. */
export class Inbox {
  frames = [];
  private waiters = new Set();
  private lastId = 0;

  constructor(readonly sendBytes) {}

  take(bytes) {
    const frame = decodeFrame(bytes);
    this.frames.push(frame);
    for (const waiter of this.waiters) waiter(frame);
  }

  /** The first frame, past or future, that passes the test. */
  until(test) {
    return new Promise((resolve) => {
      const waiter = (frame) => test(frame) && this.waiters.delete(waiter) && resolve(frame);
      const past = this.frames.find(test);
      if (past) resolve(past);
      else this.waiters.add(waiter);
    });
  }

  ask(request) {
    const id = ++this.lastId;
    const answer = new Promise((resolve) => {
      const waiter = (frame) => frame.id === id && this.waiters.delete(waiter) && resolve(frame);
      this.waiters.add(waiter);
    });
    this.sendBytes(encodeFrame({ id, ...request }));
    return answer;
  }

  edit = (model, edits, more = {}) => this.ask({ type: "edit", model, edits, ...more });
  load = (model, document, more = {}) => this.edit(model, [{ op: "load", model: document }], more);
  ofType = (type) => this.frames.filter((frame) => frame.type === type);
  verdictAt = (revision) =>
    this.until(
      (frame) => frame.type === "verdict" && frame.revision === revision && frame.status !== "checking",
    );
}

/** A client that knows only the frames. It rejects if the upgrade is refused. */
export async function wire(url, options = {}) {
  const socket = new WebSocket(url, options);
  const inbox = new Inbox((bytes) => socket.send(bytes));
  socket.on("message", (bytes) => inbox.take(bytes));
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await once(socket, "open");
  socket.on("error", () => undefined);
  return Object.assign(inbox, { socket, closed });
}
