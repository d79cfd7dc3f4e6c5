import { withSpace } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";

/** The open obligations: a binary heap of pairs (key, obligation), least key first and then oldest first. */
export class Frontier {
  size = 0;
  private heap: Int32Array = new Int32Array(256);

  get bytes(): number {
    return this.heap.byteLength;
  }

  carry(carrier: Carrier): void {
    this.size = carrier.count(this.size);
    this.heap = carrier.table(this.heap, 2 * this.size);
  }

  push(key: number, obligation: number): void {
    this.heap = withSpace(this.heap, 2 * this.size + 2);
    const { heap } = this;
    let at = 2 * this.size++;
    while (at > 0) {
      const parent = ((at - 2) >> 2) << 1;
      if (heap[parent] < key || (heap[parent] === key && heap[parent + 1] < obligation)) break;
      heap[at] = heap[parent];
      heap[at + 1] = heap[parent + 1];
      at = parent;
    }
    heap[at] = key;
    heap[at + 1] = obligation;
  }

  pop(): number {
    const { heap } = this;
    const first = heap[1];
    const end = 2 * --this.size;
    const key = heap[end];
    const obligation = heap[end + 1];
    let at = 0;
    for (let child = 2; child < end; child = 2 * at + 2) {
      const other = child + 2;
      if (
        other < end &&
        (heap[other] < heap[child] || (heap[other] === heap[child] && heap[other + 1] < heap[child + 1]))
      ) {
        child = other;
      }
      if (key < heap[child] || (key === heap[child] && obligation < heap[child + 1])) break;
      heap[at] = heap[child];
      heap[at + 1] = heap[child + 1];
      at = child;
    }
    heap[at] = key;
    heap[at + 1] = obligation;
    return first;
  }
}
