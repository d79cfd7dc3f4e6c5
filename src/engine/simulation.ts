/*
 * Where the nonsecret behaviour holds a copy of the secret one, a proof by nodes says so once for each block and
 * vertex. One map says it all: a functional simulation takes each vertex of a secret path to a vertex, each arc to
 * an arc with its label, and each secret pair to a nonsecret pair. It is for graphs of one layer.
 */
import { type ArcChanges, verticesIn } from "../question/index.ts";
import type { Task } from "../work/index.ts";
import { labelBit } from "./core/arcs.ts";
import { Heap } from "./core/heap.ts";
import { type Bitmaps, bitmapsOf } from "./estimates/bitmaps.ts";
import type { Goal } from "./estimates/estimates.ts";
import type { Adjacency, Graph } from "./graph.ts";

/** With more pairs than this for each arc and vertex, no simulation is looked for. */
const MAX_PAIRS_PER_ITEM = 8;
/** Candidates looked at between two pauses. */
const SLICE = 20_000;
/** The search for one is given up after this many for each arc and vertex. */
const MAX_WORK_PER_ITEM = 2000;
const ENDS = ["from", "to"] as const;

/** What a simulation must map, and what to. */
interface Problem {
  readonly graph: Graph;
  readonly nonsecret: Bitmaps;
  /** The vertices that a secret start leads to, and those of them that lead to a secret end. */
  readonly reached: Uint8Array;
  readonly useful: Uint8Array;
  /** The secret pairs of useful vertices. */
  readonly pairs: readonly (readonly number[])[];
}

function problemOf(graph: Graph, { secret, nonsecret }: Goal): Problem | undefined {
  const blocks = secret.map((block) => ENDS.map((end) => verticesIn(block[end], 1, graph.vertices)));
  const pairCount = blocks.reduce((count, [from, to]) => count + from.length * to.length, 0);
  if (pairCount > MAX_PAIRS_PER_ITEM * (graph.arcCount + graph.vertices)) return undefined;
  const [starts, ends] = [0, 1].map((end) => blocks.flatMap((block) => block[end]));
  const reached = reachable(graph.forward, starts);
  const leading = reachable(graph.backward, ends);
  const useful = reached.map((isReached, vertex) => isReached & leading[vertex]);
  const pairs = blocks
    .flatMap(([from, to]) => from.flatMap((start) => to.map((end) => [start, end])))
    .filter(([start, end]) => useful[start] && useful[end]);
  return { graph, nonsecret: bitmapsOf(graph, nonsecret), reached, useful, pairs };
}

function reachable({ start, end, targets }: Adjacency, roots: number[]): Uint8Array {
  const reached = new Uint8Array(start.length);
  for (let vertex = roots.pop(); vertex !== undefined; vertex = roots.pop()) {
    if (reached[vertex]) continue;
    reached[vertex] = 1;
    for (let arc = start[vertex]; arc < end[vertex]; arc++) roots.push(targets[arc]);
  }
  return reached;
}

function isSimulation(
  { graph: { forward, vertices }, nonsecret, useful, pairs }: Problem,
  image: Int32Array,
): boolean {
  for (let vertex = 0; vertex < vertices; vertex++) {
    if (!useful[vertex]) continue;
    if (!(image[vertex] >= 0 && image[vertex] < vertices)) return false;
    for (let arc = forward.start[vertex]; arc < forward.end[vertex]; arc++) {
      const target = forward.targets[arc];
      if (useful[target] && !forward.has(image[vertex], forward.labels[arc], image[target])) return false;
    }
  }
  const { layout, from, to } = nonsecret;
  return pairs.every(([start, end]) => {
    for (let lane = 0; lane < layout.lanes; lane++)
      if (layout.blocksAt(from.words, image[start], lane) & layout.blocksAt(to.words, image[end], lane))
        return true;
    return false;
  });
}

/** A map that was a simulation once. It is kept when an edit breaks it, since the next may mend it. */
export class Simulation {
  /** Whether a path of the first secret pair has been found since the last edit. */
  sawSecretPath = false;
  /** Set while the map is known to hold. */
  private reached: Uint8Array | undefined;
  private checked = false;
  private readonly images: Set<number>;

  /** `image` gives each vertex's image, or -1. It is not trusted. */
  constructor(readonly image: Int32Array) {
    this.images = new Set(image);
  }

  /** Undefined if none is found. */
  static *find(graph: Graph, goal: Goal): Task<Simulation | undefined> {
    const problem = problemOf(graph, goal);
    if (!problem) return undefined;
    const slices = new Candidates(problem).choose();
    for (let work = 0; work < MAX_WORK_PER_ITEM * (graph.arcCount + graph.vertices); work += SLICE) {
      const slice = slices.next();
      if (slice.done) {
        const simulation = slice.value && new Simulation(slice.value);
        return simulation?.check(problem) ? simulation : undefined;
      }
      yield slice.value;
    }
    return undefined;
  }

  holds(graph: Graph, goal: Goal): boolean {
    return this.checked ? this.reached !== undefined : this.check(problemOf(graph, goal));
  }

  /** It need not be checked again unless secret paths may have been added, or their images removed. */
  follow({ added, removed }: ArcChanges, goalChanged: boolean): void {
    const { reached, images } = this;
    this.sawSecretPath = false;
    if (!reached || goalChanged) this.checked = false;
    for (let at = 0; at < added.length; at += 3) if (reached?.[added[at]]) this.checked = false;
    for (let at = 0; at < removed.length; at += 3) if (images.has(removed[at])) this.checked = false;
  }

  private check(problem: Problem | undefined): boolean {
    this.checked = true;
    this.reached = problem && isSimulation(problem, this.image) ? problem.reached : undefined;
    const [start, end] = problem?.pairs[0] ?? [];
    if (problem && start !== undefined)
      this.sawSecretPath = reachable(problem.graph.forward, [start])[end] === 1;
    return this.reached !== undefined;
  }
}

/**
 * Looks for the map as a constraint problem: keeps each vertex's possible images arc consistent, and chooses among
 * those that remain. It undoes only its last choice, so it may miss a map.
 */
class Candidates {
  /** By vertex; undefined until a neighbour has some. */
  private readonly of: (readonly number[] | undefined)[];
  /** By end, for each vertex at that end of a secret pair, those at the other. */
  private readonly partners = ENDS.map(() => new Map<number, number[]>());
  private readonly queue = new Heap();
  private readonly markedIn: Int32Array;
  private round = 0;
  /** What the present choice has narrowed, as it was. */
  private trail: Map<number, readonly number[] | undefined> | undefined;
  private held = 0;
  private work = 0;

  constructor(private readonly problem: Problem) {
    this.of = new Array(problem.graph.vertices).fill(undefined);
    this.markedIn = new Int32Array(problem.graph.vertices);
    for (const pair of problem.pairs) {
      this.partners.forEach((partners, end) => {
        if (!partners.get(pair[end])?.push(pair[1 - end])) partners.set(pair[end], [pair[1 - end]]);
      });
    }
  }

  *choose(): Task<Int32Array | undefined> {
    const { useful } = this.problem;
    const everything = [...useful.keys()];
    for (const vertex of [...this.partners[0].keys(), ...everything]) {
      if (!useful[vertex]) continue;
      if (!this.of[vertex]) this.narrow(vertex, this.fitting(vertex, everything));
      if (!(yield* this.propagate())) return undefined;
      for (let left = this.of[vertex] ?? []; left.length > 1; left = this.of[vertex] ?? []) {
        this.trail = new Map();
        this.narrow(vertex, [left[0]]);
        const consistent = yield* this.propagate();
        const { trail } = this;
        this.trail = undefined;
        if (consistent) break;
        for (const [other, before] of trail) this.set(other, before);
        this.narrow(vertex, left.slice(1));
        if (!(yield* this.propagate())) return undefined;
      }
    }
    return Int32Array.from(this.of, (left) => left?.[0] ?? -1);
  }

  /** Passes each narrowing on, those with the fewest candidates first. False if a vertex is left with none. */
  private *propagate(): Task<boolean> {
    const { queue } = this;
    while (queue.size > 0) {
      const count = queue.leastKey;
      const vertex = queue.pop();
      const own = this.of[vertex] ?? [];
      if (count === 0) {
        queue.size = 0;
        return false;
      }
      if (count !== own.length) continue;
      this.narrowNeighbours(vertex, own, this.problem.graph.forward);
      this.narrowNeighbours(vertex, own, this.problem.graph.backward);
      this.narrowPartners(vertex, own, 0);
      this.narrowPartners(vertex, own, 1);
      if (this.work < SLICE) continue;
      this.work = 0;
      yield 8 * (this.held + this.problem.nonsecret.layout.words) + 64 * this.of.length;
    }
    return true;
  }

  private narrowNeighbours(
    vertex: number,
    own: readonly number[],
    { start, end, labels, targets }: Adjacency,
  ): void {
    const { markedIn } = this;
    let [label, successors] = [-1, [] as number[]];
    for (let arc = start[vertex]; arc < end[vertex]; arc++) {
      const neighbour = targets[arc];
      if (!this.problem.useful[neighbour]) continue;
      if (labels[arc] !== label) {
        [label, successors] = [labels[arc], []];
        this.round++;
        for (const image of own) {
          for (let other = start[image]; other < end[image]; other++) {
            if (labels[other] !== label || markedIn[targets[other]] === this.round) continue;
            markedIn[targets[other]] = this.round;
            successors.push(targets[other]);
          }
          this.work += 1 + end[image] - start[image];
        }
      }
      const left = this.of[neighbour]?.filter((image) => markedIn[image] === this.round);
      this.narrow(neighbour, left ?? this.fitting(neighbour, successors));
    }
  }

  private narrowPartners(vertex: number, own: readonly number[], end: number): void {
    const partners = this.partners[end].get(vertex);
    if (!partners) return;
    const { nonsecret } = this.problem;
    const { layout } = nonsecret;
    const [near, far] = [nonsecret[ENDS[end]].words, nonsecret[ENDS[1 - end]].words];
    const blocks = new Array<number>(layout.lanes).fill(0);
    for (const image of own)
      for (let lane = 0; lane < layout.lanes; lane++) blocks[lane] |= layout.blocksAt(near, image, lane);
    const isPaired = (image: number) => blocks.some((bits, lane) => bits & layout.blocksAt(far, image, lane));
    for (const partner of partners) {
      const left = this.of[partner];
      if (left) this.narrow(partner, left.filter(isPaired));
      this.work += layout.lanes * (own.length + (left?.length ?? 0));
    }
  }

  /** Those of `images` that have the labels of the vertex's useful arcs, and lie at the ends that it lies at. */
  private fitting(vertex: number, images: readonly number[]): readonly number[] {
    const { graph, useful, nonsecret } = this.problem;
    let left = images;
    [graph.forward, graph.backward].forEach(({ start, end, labels, targets, labelBits }, at) => {
      let wanted = 0;
      for (let arc = start[vertex]; arc < end[vertex]; arc++)
        if (useful[targets[arc]]) wanted |= labelBit(labels[arc]);
      left = left.filter((image) => (wanted & ~labelBits[image]) === 0);
      if (this.partners[at].has(vertex))
        left = left.filter((image) => nonsecret.layout.hasVertex(nonsecret[ENDS[at]].words, image));
    });
    this.work += images.length;
    return left;
  }

  private narrow(vertex: number, left: readonly number[]): void {
    const before = this.of[vertex];
    this.work += 10 + (before?.length ?? 0);
    if (before?.length === left.length) return;
    if (this.trail && !this.trail.has(vertex)) this.trail.set(vertex, before);
    this.set(vertex, left);
    this.queue.push(left.length, vertex);
  }

  private set(vertex: number, images: readonly number[] | undefined): void {
    this.held += (images?.length ?? 0) - (this.of[vertex]?.length ?? 0);
    this.of[vertex] = images;
  }
}
