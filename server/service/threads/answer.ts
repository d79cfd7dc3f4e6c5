import { parentPort, workerData } from "node:worker_threads";
import { defer, finalize, type Subscription } from "rxjs";
import { messageOf, RequestError } from "../../../src/protocol/errors.ts";
import { buffersOf, HEARTBEAT, invoke, LAST_OBJECT, type Reply, type ToWorker } from "./remote.ts";

/**
 * Answers, in a worker thread, the calls of its `Thread`, and gives the open objects. An object calls `working`
 * before it does something that could bring the thread down.
 */
export function answerCalls<T extends object>(create: (working: () => void) => T, onClose?: () => void) {
  const activity: Int32Array = workerData.activity;
  const objects = new Map<number, T>();
  const calls = new Map<number, Subscription>();
  const replies: Reply[] = [];
  const beat = () => Atomics.add(activity, HEARTBEAT, 1);
  const flush = () => parentPort?.postMessage(replies.splice(0));

  /** The replies of one turn leave together, so that the sockets get one write for them. */
  function reply(message: Reply): void {
    replies.push(message);
    const buffers = buffersOf([message.value]);
    if (buffers.length > 0) parentPort?.postMessage(replies.splice(0), buffers);
    else if (replies.length === 1) queueMicrotask(flush);
  }

  function answer({ call, object: id, method, args }: Extract<ToWorker, { type: "call" }>): void {
    const working = () => {
      Atomics.store(activity, LAST_OBJECT, id);
      beat();
    };
    const object = objects.get(id) ?? create(working);
    objects.set(id, object);
    const subscription = defer(() => {
      working();
      return invoke(object, method, args);
    })
      .pipe(finalize(() => calls.delete(call)))
      .subscribe({
        next: (value) => reply({ call, value }),
        error: (error) => {
          const details = error instanceof RequestError ? error.details : undefined;
          reply({
            call,
            error: { message: messageOf(error), code: error.code, details, stack: error.stack },
          });
        },
        complete: () => reply({ call, done: true }),
      });
    if (!subscription.closed) calls.set(call, subscription);
  }

  setInterval(beat, 500);
  parentPort?.on("message", (message: ToWorker) => {
    if (message.type === "call") answer(message);
    else if (message.type === "cancel") calls.get(message.call)?.unsubscribe();
    else if (objects.delete(message.object)) onClose?.();
  });
  return objects;
}
