import { type ArcChanges, type ArcSource, arcSource, SILENT, type View } from "../question/index.ts";
import { finish, MAX_LAYERED_SIZE, OutOfBudget, type Task } from "../work/index.ts";
import { resized } from "./arrays.ts";
import { type Arcs, type ArcTables, labelBit } from "./core/arcs.ts";

/** Arcs and vertices handled between two pauses of `Graph.build`. */
const SLICE = 30_000;
/** Up to here a loop is quicker than a built-in sort or copy. */
const FEW_ARCS = 32;
export const VERTEX_RANGE = 2 ** 24;

/** The arcs in one direction, with room to change: those of vertex `v` are `start[v]` up to `end[v]`. */
export class Adjacency implements Arcs {
  start: Int32Array;
  end: Int32Array;
  labelBits: Int32Array;
  labels: Int32Array = new Int32Array(0);
  targets: Int32Array = new Int32Array(0);
  /** The entries of `labels` and `targets` from here on are free. */
  used = 0;
  /** Where a vertex's room ends. Until it is counted out, how many arcs it is to have. */
  limit: Int32Array;

  constructor(vertices: number) {
    this.start = new Int32Array(vertices);
    this.end = new Int32Array(vertices);
    this.limit = new Int32Array(vertices);
    this.labelBits = new Int32Array(vertices);
  }

  /** Gives each vertex the room that `limit` asks for. */
  countOut(): void {
    const { start, end, limit } = this;
    let used = 0;
    for (let vertex = 0; vertex < limit.length; vertex++) {
      start[vertex] = used;
      end[vertex] = used;
      used += limit[vertex];
      limit[vertex] = used;
    }
    this.used = used;
    this.labels = new Int32Array(used + (used >> 2));
    this.targets = new Int32Array(this.labels.length);
  }

  get bytes(): number {
    return 16 * this.start.length + 8 * this.labels.length;
  }

  has(vertex: number, label: number, target: number): boolean {
    return this.find(vertex, label, target) >= 0;
  }

  grow(vertices: number): void {
    this.start = resized(this.start, vertices);
    this.end = resized(this.end, vertices);
    this.limit = resized(this.limit, vertices);
    this.labelBits = resized(this.labelBits, vertices);
  }

  add(vertex: number, label: number, target: number): void {
    if (this.end[vertex] === this.limit[vertex]) this.relocate(vertex);
    const at = this.firstFrom(vertex, label + 1);
    this.shift(at, this.end[vertex]++, 1);
    this.labels[at] = label;
    this.targets[at] = target;
    this.labelBits[vertex] |= labelBit(label);
  }

  /** Puts an arc in the room counted out for it. `sort` must follow. */
  append(vertex: number, label: number, target: number): void {
    const at = this.end[vertex]++;
    this.labels[at] = label;
    this.targets[at] = target;
  }

  /** Says how many arcs the vertex has. */
  sort(vertex: number): number {
    const { labels, targets } = this;
    const first = this.start[vertex];
    const end = this.end[vertex];
    if (end - first > FEW_ARCS) this.sortHub(first, end);
    let bits = 0;
    for (let next = first; next < end; next++) {
      const label = labels[next];
      const target = targets[next];
      let at = next;
      for (; at > first && labels[at - 1] > label; at--) {
        labels[at] = labels[at - 1];
        targets[at] = targets[at - 1];
      }
      labels[at] = label;
      targets[at] = target;
      bits |= labelBit(label);
    }
    this.labelBits[vertex] = bits;
    return end - first;
  }

  remove(vertex: number, label: number, target: number): void {
    const found = this.find(vertex, label, target);
    if (found < 0) throw new Error("the graph is out of step with its model");
    const { labels } = this;
    const first = this.start[vertex];
    const end = --this.end[vertex];
    this.shift(found + 1, end + 1, -1);
    if ((found < end && labels[found] === label) || (found > first && labels[found - 1] === label)) return;
    let bits = 0;
    for (let at = first; at < end; at++) bits |= labelBit(labels[at]);
    this.labelBits[vertex] = bits;
  }

  private find(vertex: number, label: number, target: number): number {
    for (let at = this.firstFrom(vertex, label); at < this.end[vertex] && this.labels[at] === label; at++) {
      if (this.targets[at] === target) return at;
    }
    return -1;
  }

  /** The vertex's first arc with this label or a higher one. */
  private firstFrom(vertex: number, label: number): number {
    let low = this.start[vertex];
    for (let high = this.end[vertex]; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.labels[middle] < label) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Moves some arcs one place up or down. */
  private shift(first: number, end: number, by: 1 | -1): void {
    const { labels, targets } = this;
    if (end - first > FEW_ARCS) {
      labels.copyWithin(first + by, first, end);
      targets.copyWithin(first + by, first, end);
      return;
    }
    for (let at = by > 0 ? end - 1 : first; at >= first && at < end; at -= by) {
      labels[at + by] = labels[at];
      targets[at + by] = targets[at];
    }
  }

  private sortHub(first: number, end: number): void {
    const { labels, targets } = this;
    const keys = new Float64Array(end - first);
    for (let at = first; at < end; at++) keys[at - first] = labels[at] * VERTEX_RANGE + targets[at];
    keys.sort();
    for (let at = first; at < end; at++) {
      labels[at] = keys[at - first] / VERTEX_RANGE;
      targets[at] = keys[at - first] & (VERTEX_RANGE - 1);
    }
  }

  /** Moves a full slice to the end with twice the room, so the holes never outgrow the slices in use. */
  private relocate(vertex: number): void {
    const degree = this.end[vertex] - this.start[vertex];
    const place = this.used;
    this.used += 2 * degree + 2;
    if (this.used > this.labels.length) {
      this.labels = resized(this.labels, this.used + (this.used >> 2));
      this.targets = resized(this.targets, this.labels.length);
    }
    this.labels.copyWithin(place, this.start[vertex], this.end[vertex]);
    this.targets.copyWithin(place, this.start[vertex], this.end[vertex]);
    this.start[vertex] = place;
    this.end[vertex] = place + degree;
    this.limit[vertex] = this.used;
  }
}

/** The one transition table that all positions share, in both directions. It follows the model's edits. */
export class Graph implements ArcTables {
  readonly layers: number;
  readonly forward: Adjacency;
  readonly backward: Adjacency;
  /** A capacity, so that most new states change no table's size. Vertices not in use have no arcs. */
  vertices: number;
  /** One more than the highest label there has been. */
  labelCount = 2;
  arcCount = 0;
  silentArcs = 0;

  /** Of a view, it is built at once. Of a bare size it has no arcs yet: see `build`. */
  constructor(source: View | Pick<ArcSource, "states" | "layers">) {
    const sized = "model" in source ? arcSource(source) : source;
    this.layers = sized.layers;
    this.vertices = capacityFor(sized.states, sized.layers);
    this.forward = new Adjacency(this.vertices);
    this.backward = new Adjacency(this.vertices);
    if ("model" in source) finish(this.fill(arcSource(source)));
  }

  static *build(source: ArcSource): Task<Graph> {
    yield bytesFor(capacityFor(source.states, source.layers), 0);
    const graph = new Graph(source);
    yield* graph.fill(source);
    return graph;
  }

  get bytes(): number {
    return this.forward.bytes + this.backward.bytes;
  }

  /** `states` is the number of state ids there now are. Throws, unchanged, if it would outgrow `maxBytes`. */
  update({ added, removed }: ArcChanges, states: number, maxBytes = Number.POSITIVE_INFINITY): void {
    const fits = states * this.layers <= this.vertices;
    const vertices = fits ? this.vertices : capacityFor(states + (states >> 1), this.layers);
    if (bytesFor(vertices, this.arcCount + added.length / 3) > maxBytes) throw new OutOfBudget();
    if (!fits) {
      this.vertices = vertices;
      this.forward.grow(this.vertices);
      this.backward.grow(this.vertices);
    }
    for (let at = 0; at < removed.length; at += 3) {
      this.forward.remove(removed[at], removed[at + 1], removed[at + 2]);
      this.backward.remove(removed[at + 2], removed[at + 1], removed[at]);
      this.count(removed[at + 1], -1);
    }
    for (let at = 0; at < added.length; at += 3) {
      this.forward.add(added[at], added[at + 1], added[at + 2]);
      this.backward.add(added[at + 2], added[at + 1], added[at]);
      this.count(added[at + 1], 1);
    }
  }

  private count(label: number, change: number): void {
    this.arcCount += change;
    if (label === SILENT) this.silentArcs += change;
    if (label >= this.labelCount) this.labelCount = label + 1;
    if (this.layers > 1 && this.arcCount > MAX_LAYERED_SIZE) throw new OutOfBudget("memory", "monitor-graph");
  }

  /** Reads the arcs twice: to count them, and to put them in place. */
  private *fill({ states, arcsFrom }: ArcSource): Task<void> {
    const { forward, backward } = this;
    let work = 0;
    const count = (source: number, label: number, target: number) => {
      forward.limit[source]++;
      backward.limit[target]++;
      this.count(label, 1);
      work++;
    };
    const place = (source: number, label: number, target: number) => {
      forward.append(source, label, target);
      backward.append(target, label, source);
      work++;
    };
    const sort = (vertex: number) => {
      work += forward.sort(vertex) + backward.sort(vertex);
    };
    // The loop is no part of the generator, which would not be optimised while it runs.
    const slice = (first: number, end: number, visit: (at: number) => void) => {
      let at = first;
      for (work = 0; at < end && work < SLICE; work++) visit(at++);
      return at;
    };
    const bytes = () => bytesFor(this.vertices, this.arcCount);
    function* pass(end: number, visit: (at: number) => void): Task<void> {
      for (let at = 0; at < end; ) {
        at = slice(at, end, visit);
        yield bytes();
      }
    }
    yield* pass(states, (state) => arcsFrom(state, count));
    forward.countOut();
    backward.countOut();
    yield* pass(states, (state) => arcsFrom(state, place));
    yield* pass(this.vertices, sort);
  }
}

const bytesFor = (vertices: number, arcs: number) => 32 * vertices + 20 * arcs;

function capacityFor(states: number, layers: number): number {
  const vertices = (((states + (states >> 5)) | 31) + 1) * layers;
  if (layers > 1 && vertices > MAX_LAYERED_SIZE) throw new OutOfBudget("memory", "monitor-graph");
  return vertices;
}
