import { attempt } from "../../model/errors.ts";
import type { Transfer } from "../arrays.ts";
import type { Scratch } from "../core/sets.ts";
import { BINARY } from "./binary.generated.ts";
import type * as Core from "./exports.ts";

type Addresses<Arguments> = { [At in keyof Arguments]: Arguments[At] extends boolean ? boolean : number };

type Exports = {
  [Name in keyof typeof Core]: (...given: Addresses<Parameters<(typeof Core)[Name]>>) => number;
} & { memory: WebAssembly.Memory };

/** An instance's memory never shrinks, so one that has grown past this is not kept for the next search. */
const MAX_IDLE_BYTES = 32 * 2 ** 20;

let compiled: WebAssembly.Module | undefined;
let mayCompile = true;
let idle: Instance | undefined;

/** An instance of the core's WebAssembly build. */
export class Instance {
  readonly core: Exports;
  private words = new Int32Array(0);

  /** Once in a process. Does nothing where WebAssembly is missing or forbidden. */
  static load(): void {
    if (!mayCompile) return;
    mayCompile = false;
    compiled = attempt(() => new WebAssembly.Module(decode(BINARY)));
    idle = Instance.acquire();
  }

  /** Undefined if none can be had, and then the same search runs as JavaScript. */
  static acquire(): Instance | undefined {
    const instance = idle;
    idle = undefined;
    const module = compiled;
    return instance ?? (module && attempt(() => new Instance(module)));
  }

  private constructor(module: WebAssembly.Module) {
    this.core = new WebAssembly.Instance(module).exports as Exports;
  }

  /** All of its memory. The view dies when the memory grows. */
  get memory(): Int32Array {
    if (this.words.length === 0) this.words = new Int32Array(this.core.memory.buffer);
    return this.words;
  }

  release(): void {
    this.core.freeAll();
    if (this.memory.byteLength <= MAX_IDLE_BYTES) idle = this;
  }

  copyIn(array: Int32Array, length = array.length): number {
    const table = this.core.newTable(length);
    this.memory.set(array.subarray(0, length), table >>> 2);
    return table;
  }

  /** Only the nonzero words are written, so that the other pages stay untouched. */
  copyPositions({ words, used, count }: Scratch): number {
    const scratch = this.core.newScratch(words.length, this.copyIn(used, count));
    const first = this.core.wordsOf(scratch) >>> 2;
    const { memory } = this;
    for (let at = 0; at < count; at++) memory[first + used[at]] = words[used[at]];
    return scratch;
  }

  /** Hands out copies of what the core has described. */
  reader(notes: number): Transfer {
    const { memory } = this;
    let at = notes >>> 2;
    return {
      value: () => memory[at++],
      table: () => {
        const first = memory[at++] >>> 2;
        const used = memory[at++];
        const copy = new Int32Array(Math.min(memory[first - 1], 2 * used + 64));
        copy.set(memory.subarray(first, first + used));
        return copy;
      },
    };
  }
}

const decode = (text: string): Uint8Array<ArrayBuffer> =>
  globalThis.Buffer?.from(text, "base64") ?? Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0));
