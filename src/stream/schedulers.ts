import { type SchedulerAction, type SchedulerLike, Subscription } from "rxjs";
import { Deque } from "../model/deque.ts";

type Action = () => void;

/** Unlike a timer, `setImmediate` adds no delay; browsers lack it. */
const nextTurn = (task: Action) => void (globalThis.setImmediate ?? setTimeout)(task);

/** A scheduler that hands each task to `enqueue` once its delay is over. */
function schedulerOf(enqueue: (task: Action) => void): SchedulerLike {
  return {
    now: () => performance.now(),
    schedule<T>(work: (this: SchedulerAction<T>, state: T) => void, firstDelay?: number, firstState?: T) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      const action: SchedulerAction<T> = Object.assign(new Subscription(() => clearTimeout(timer)), {
        schedule(state?: T, delay = 0) {
          const task = () => action.closed || work.call(action, state as T);
          if (delay > 0) timer = setTimeout(() => enqueue(task), delay);
          else enqueue(task);
          return action;
        },
      });
      return action.schedule(firstState, firstDelay);
    },
  };
}

/** Runs each task in the next turn of the event loop, so that input is read in between. */
export const eventLoopScheduler = schedulerOf(nextTurn);

/**
 * Schedulers that together run one task in each turn of the event loop, however many wait. The tasks of one
 * run in order, and only while the schedulers before it have none.
 */
export function prioritySchedulers(count: number): SchedulerLike[] {
  const queues = Array.from({ length: count }, () => new Deque<Action>());
  let waiting = 0;
  const turn = () => {
    if (--waiting > 0) nextTurn(turn);
    queues.find(({ length }) => length > 0)?.shift()?.();
  };
  return queues.map((queue) =>
    schedulerOf((task) => {
      queue.push(task);
      if (waiting++ === 0) nextTurn(turn);
    }),
  );
}
