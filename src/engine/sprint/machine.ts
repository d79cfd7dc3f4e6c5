import type { Carrier } from "../core/carrier.ts";
import { BINARY } from "./binary.generated.ts";
import type * as Entry from "./entry.ts";

type Addresses<Arguments> = { [At in keyof Arguments]: Arguments[At] extends boolean ? boolean : number };

type Exports = {
  [Name in keyof typeof Entry]: (...given: Addresses<Parameters<(typeof Entry)[Name]>>) => number;
} & { memory: WebAssembly.Memory; freeAll(): void; bytesInUse(): number };

/** An instance's memory never shrinks, so one that has grown past this is not kept for the next sprint. */
const MAX_IDLE_BYTES = 64 * 2 ** 20;

/** Undefined where WebAssembly is missing or forbidden. Loaded with the rest of the code. */
const compiled = attempt(() => new WebAssembly.Module(decode(BINARY)));
let idle: Machine | undefined;

function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

/** An instance of the core's WebAssembly build. */
export class Machine {
  readonly core: Exports;

  /** Undefined if none can be had, and then the same search runs as JavaScript. */
  static borrow(): Machine | undefined {
    const machine = idle;
    idle = undefined;
    return machine ?? (compiled && attempt(() => new Machine(compiled)));
  }

  private constructor(module: WebAssembly.Module) {
    this.core = new WebAssembly.Instance(module).exports as Exports;
  }

  giveBack(): void {
    this.core.freeAll();
    if (this.core.memory.buffer.byteLength <= MAX_IDLE_BYTES) idle = this;
  }

  /** The table at an address. The view dies when the memory grows. */
  view(table: number): Int32Array {
    const { buffer } = this.core.memory;
    const [, start, bytes] = new Int32Array(buffer, table, 3);
    return new Int32Array(buffer, start, bytes >> 2);
  }

  copyIn(array: Int32Array): number {
    const table = this.core.newTable(array.length);
    this.view(table).set(array);
    return table;
  }

  /** Hands out copies of what a manifest lists. */
  carrier(manifest: number): Carrier {
    const notes = this.view(manifest);
    let at = 0;
    return {
      count: () => notes[at++],
      table: () => {
        const source = this.view(notes[at++]);
        const used = notes[at++];
        const copy = new Int32Array(Math.min(source.length, 2 * used + 64));
        copy.set(source.subarray(0, used));
        return copy;
      },
    };
  }
}

function decode(text: string): Uint8Array<ArrayBuffer> {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let at = 0; at < raw.length; at++) bytes[at] = raw.charCodeAt(at);
  return bytes;
}
