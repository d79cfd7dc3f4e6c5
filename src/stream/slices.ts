import { Observable, type SchedulerAction, type SchedulerLike } from "rxjs";
import { type Meter, runSlice, type Task } from "../work/index.ts";

export interface Slicing {
  readonly scheduler: SchedulerLike;
  /** Called before each slice, with how many have run. It gives the slice's length in milliseconds. */
  before(slices: number): number;
}

/** Runs a task in slices, within the budget of its meter, and emits its result. Unsubscribing cancels it. */
export const inSlices = <T>(task: Task<T>, meter: Meter, { scheduler, before }: Slicing): Observable<T> =>
  new Observable((subscriber) => {
    // Its `finally` blocks put back what it has borrowed.
    subscriber.add(() => task.return(undefined as T));
    function slice(this: SchedulerAction<number>, slices = 0) {
      try {
        const { done, value } = runSlice(task, meter, before(slices));
        if (!done) return void this.schedule(slices + 1);
        subscriber.next(value);
        subscriber.complete();
      } catch (error) {
        subscriber.error(error);
      }
    }
    return scheduler.schedule(slice);
  });
