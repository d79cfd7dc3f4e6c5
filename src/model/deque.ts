export interface Bounds<T> {
  readonly maxLength: number;
  readonly maxWeight?: number;
  readonly weigh?: (item: T) => number;
}

/**
 * A list that is cheap to take from at both ends; `Array.prototype.shift` copies a long array each time. Past its
 * bounds it drops its oldest items, though never the only one for its weight.
 */
export class Deque<T> {
  private items: (T | undefined)[] = [];
  private first = 0;
  private weight = 0;

  constructor(private readonly bounds: Bounds<T> = { maxLength: Number.POSITIVE_INFINITY }) {}

  get length(): number {
    return this.items.length - this.first;
  }

  /** A negative index counts from the end. */
  at(index: number): T | undefined {
    return this.items[index < 0 ? this.items.length + index : this.first + index];
  }

  slice(start = 0): T[] {
    return this.items.slice(this.first + start) as T[];
  }

  push(item: T): void {
    const { maxLength, maxWeight = Number.POSITIVE_INFINITY, weigh } = this.bounds;
    this.items.push(item);
    this.weight += weigh?.(item) ?? 0;
    while (this.length > maxLength || (this.weight > maxWeight && this.length > 1)) this.shift();
  }

  pop(): T | undefined {
    return this.length > 0 ? this.removed(this.items.pop() as T) : undefined;
  }

  shift(): T | undefined {
    if (this.length === 0) return undefined;
    const item = this.items[this.first] as T;
    this.items[this.first++] = undefined;
    if (2 * this.first >= this.items.length) {
      this.items = this.slice();
      this.first = 0;
    }
    return this.removed(item);
  }

  copy(): Deque<T> {
    const copy = new Deque(this.bounds);
    copy.items = this.slice();
    copy.weight = this.weight;
    return copy;
  }

  private removed(item: T): T {
    this.weight -= this.bounds.weigh?.(item) ?? 0;
    return item;
  }
}
