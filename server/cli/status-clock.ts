/** Counts the seconds beside a status line that stands still, as it does while a file is parsed or a model is built. */
import { Worker } from "node:worker_threads";

/** The room that the seconds need. */
export const CLOCK_COLUMNS = 10;

/** The number of the line that is shown; 0 for none, and -1 while the clock writes. */
const line = new Int32Array(new SharedArrayBuffer(4));
let lines = 0;

/** The busy thread cannot write, so this runs in another. It gets there as text, and may use nothing from outside. */
function countSeconds(line: Int32Array, write: (file: number, text: string) => void): never {
  for (;;) {
    const shown = Atomics.load(line, 0);
    for (let seconds = 1; Atomics.wait(line, 0, shown, 1000) === "timed-out"; seconds++) {
      if (shown === 0 || Atomics.compareExchange(line, 0, shown, -1) !== shown) continue;
      try {
        // The cursor is saved and restored, so the next second overwrites this one.
        write(2, `\x1b7 (${seconds} s)\x1b8`);
      } finally {
        Atomics.store(line, 0, shown);
      }
    }
  }
}

/** Call it before the line is erased. */
export function stopClock(): void {
  while (Atomics.compareExchange(line, 0, lines, 0) === -1);
}

export function startClock(): void {
  if (lines === 0) {
    const program = `(${countSeconds})(require("node:worker_threads").workerData, require("node:fs").writeSync)`;
    // Without the clock the line merely stands still.
    new Worker(program, { eval: true, execArgv: [], workerData: line }).on("error", () => {}).unref();
  }
  Atomics.store(line, 0, ++lines);
  Atomics.notify(line, 0);
}
