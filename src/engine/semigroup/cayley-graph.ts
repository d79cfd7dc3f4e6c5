import { sameNumbers } from "../../model/lists.ts";
import { SILENT } from "../../question/index.ts";
import type { Task } from "../../work/index.ts";
import { membersOf, setOf, unionOf } from "./bit-set.ts";
import { type ArcSet, changedSources, type Generators, NO_ARCS, NO_GENERATORS } from "./generators.ts";
import { type ClosureMeter, NO_INTEGERS } from "./meter.ts";
import { type Action, type PreviousAction, Relations } from "./relations.ts";
import { BATCH, NONE } from "./sequence-table.ts";
import type { Stepper } from "./stepper.ts";

/** Versions kept of one generator, the present one included. */
const VERSIONS = 5;
/** Generators kept after their event is gone. */
const REMOVED_LABELS = 16;
/** What a column takes beside its arrays, roughly. */
const COLUMN_BYTES = 256;

/**
 * The edges of the Cayley graph for one version of one generator. Elements and versions are both known by
 * value, so an edge never becomes wrong: an edit calls for another column, and its undo for this one again.
 */
export class Column implements Action {
  /** By element: its product, or `NONE`. */
  edges = NO_INTEGERS;
  /** Whether a whole closure has had its edges here. */
  wasComplete = false;
  images = NO_INTEGERS;
  previous: (PreviousAction & { readonly edges: Int32Array }) | undefined = undefined;

  constructor(
    readonly label: number,
    readonly arcs: ArcSet,
    readonly silent: ArcSet,
  ) {}
}

/** The version with the fewest changes, unless that was replaced when it may have had hardly any edges. */
function closestVersion(column: Column, versions: readonly Column[]): Column["previous"] {
  const complete = versions.filter(({ wasComplete }) => wasComplete);
  const candidates = (complete.length > 0 ? complete : versions).map(({ edges, images, arcs, silent }) => ({
    edges,
    images,
    sources: changedSources(arcs, column.arcs),
    silentSources: changedSources(silent, column.silent),
  }));
  const changes = ({ sources, silentSources }: PreviousAction) => sources.length + silentSources.length;
  return candidates.sort((one, other) => changes(one) - changes(other))[0];
}

const products = new Int32Array(BATCH);

function readAll(edges: Int32Array, elements: Int32Array, count: number): void {
  for (let at = 0; at < count; at++) products[at] = elements[at] < edges.length ? edges[elements[at]] : NONE;
}

/** What outlives a revision: the elements, and the right Cayley graph on them. */
export class CayleyGraph {
  readonly relations: Relations;
  readonly meter: ClosureMeter;
  /** Those selected last, and their columns. */
  generators = NO_GENERATORS;
  columns: readonly Column[] = [];
  /** How many elements there were before the present revision. */
  inherited = 0;
  /** By label, edges as a checkpoint named them. Each is checked before it is believed. */
  readonly savedEdges = new Map<number, Int32Array>();
  /** By label, the latest first. The columns of `SILENT` take a row to its silent closure. */
  private readonly versions = new Map<number, Column[]>();
  /** The rows that join each start to itself alone, flat, as far as they are interned. */
  private diagonal: number[] = [];
  /** The elements up to this one are not to be counted as created. */
  private counted = 0;

  constructor(stepper: Stepper) {
    this.relations = new Relations(stepper);
    this.meter = stepper.meter;
  }

  get size(): number {
    return this.relations.elements.nextId - 1;
  }

  get bytes(): number {
    let bytes = this.relations.bytes;
    for (const edges of this.savedEdges.values()) bytes += edges.byteLength;
    for (const versions of this.versions.values()) {
      for (const { edges, images, arcs } of versions)
        bytes += COLUMN_BYTES + edges.byteLength + images.byteLength + arcs.byteLength;
    }
    return bytes;
  }

  get stepsPerProduct(): number {
    return 1 + (this.generators.starts.length >> 2);
  }

  /** Begins a revision: the columns of `generators` become the latest of their versions. */
  select(generators: Generators): void {
    const known = this.versions.get(SILENT)?.find(({ silent }) => sameNumbers(silent, generators.silent));
    const silent = known?.silent ?? generators.silent;
    this.selectVersion(SILENT, NO_ARCS, silent);
    this.columns = [...generators.arcs].map(([label, arcs]) => this.selectVersion(label, arcs, silent));
    // Selecting moves a label to the end of the map, so those unused for longest stand first.
    for (const label of this.versions.keys()) {
      if (this.versions.size <= 1 + this.columns.length + REMOVED_LABELS) break;
      this.versions.delete(label);
    }
    this.generators = generators;
    this.diagonal = [];
    this.inherited = this.counted = this.size;
  }

  /** The element of the empty observation, or `NONE` if the steps ran out. */
  identity(): number {
    const { relations, meter, diagonal } = this;
    const { starts } = this.generators;
    while (diagonal.length < 2 * starts.length) {
      const start = starts[diagonal.length / 2];
      diagonal.push(start, relations.internRow(Int32Array.of(start)));
      if (--meter.steps <= 0) return NONE;
    }
    const [silentColumn] = this.versions.get(SILENT) as Column[];
    const identity = relations.multiply(relations.intern(diagonal), silentColumn);
    // The diagonal is no element of the semigroup, unless it is the identity.
    if (identity > this.counted) meter.counters.created++;
    if (identity !== NONE) this.counted = this.size;
    return identity;
  }

  /**
   * Gives the first `count` of `elements` their edges in `column`, as far as the steps go, and overwrites the
   * list. Returns how many products it has multiplied out.
   */
  addEdges(column: Column, elements: Int32Array, count: number): number {
    const { relations } = this;
    const { counters } = this.meter;
    relations.elements.prefetch(elements, count);
    const left = this.takeOverEdges(column, elements, count);
    const guesses = this.savedEdges.get(column.label) ?? NO_INTEGERS;
    readAll(guesses, elements, left);
    const done = relations.multiplyAll(elements, left, column, products);
    let rechecked = 0;
    for (let at = 0; at < done; at++) {
      column.edges[elements[at]] = products[at];
      if (elements[at] < guesses.length && guesses[elements[at]] === products[at]) rechecked++;
    }
    counters.rechecked += rechecked;
    counters.products += done - rechecked;
    counters.created += this.size - this.counted;
    this.counted = this.size;
    return done;
  }

  /** Takes note that a search of the present generators has ended. */
  markComplete(): void {
    this.savedEdges.clear();
    for (const column of this.columns) column.wasComplete = true;
  }

  /** Keeps only the columns of the present generators. Says whether there were others. */
  dropOtherColumns(): boolean {
    const { bytes } = this;
    const present = new Set([SILENT, ...this.columns.map(({ label }) => label)]);
    for (const [label, versions] of this.versions) {
      versions.length = 1;
      versions[0].previous = undefined;
      if (!present.has(label)) this.versions.delete(label);
    }
    return this.bytes < bytes;
  }

  /**
   * A graph of just the elements of some bit sets, and the sets in its numbering. This graph stays as it is, so the job
   * may be abandoned.
   */
  *subgraph(sets: readonly Int32Array[]): Task<[CayleyGraph, Int32Array[]]> {
    const { relations, meter } = this;
    const copy = new CayleyGraph(relations.stepper);
    const rowIds = meter.allocate(relations.rows.nextId);
    const elementIds = meter.allocate(relations.elements.nextId);
    for (const element of membersOf(unionOf(sets))) {
      elementIds[element] = copy.relations.copyFrom(relations, element, rowIds);
      if (meter.steps <= 0) yield;
    }
    for (const [label, versions] of this.versions) {
      const columns: Column[] = [];
      for (const { arcs, silent, edges, wasComplete, images } of versions) {
        const column = new Column(label, arcs, silent);
        column.edges = this.renumber(edges, elementIds, copy.relations.elements.nextId);
        column.images = this.renumber(images, rowIds, copy.relations.rows.nextId);
        column.wasComplete = wasComplete;
        columns.push(column);
        if (meter.steps <= 0) yield;
      }
      copy.versions.set(label, columns);
    }
    return [copy, sets.map((set) => setOf(membersOf(set).map((element) => elementIds[element])))];
  }

  /** Copies the edges of the previous version that still hold. The other elements stay listed: returns how many. */
  private takeOverEdges(column: Column, elements: Int32Array, count: number): number {
    const { relations } = this;
    const { edges, previous } = column;
    if (!previous) return count;
    readAll(previous.edges, elements, count);
    this.meter.steps -= count * (this.stepsPerProduct >> 2);
    let left = 0;
    for (let at = 0; at < count; at++) {
      const element = elements[at];
      if (products[at] !== NONE && relations.hasSameProduct(element, column, previous))
        edges[element] = products[at];
      else elements[left++] = element;
    }
    return left;
  }

  /** A map from ids to ids in the numbering `newIds`. The negative id of the empty row stays. */
  private renumber(map: Int32Array, newIds: Int32Array, nextId: number): Int32Array {
    const renumbered = this.meter.allocate(Math.min(map.length, 1) * nextId);
    const count = Math.min(map.length, newIds.length);
    for (let id = 1; id < count; id++) {
      if (newIds[id] !== NONE) renumbered[newIds[id]] = map[id] < 0 ? map[id] : newIds[map[id]];
    }
    this.meter.steps -= 1 + (count >> 3);
    return renumbered;
  }

  private selectVersion(label: number, arcs: ArcSet, silent: ArcSet): Column {
    const versions = this.versions.get(label) ?? [];
    const column =
      versions.find((version) => version.silent === silent && sameNumbers(version.arcs, arcs)) ??
      new Column(label, arcs, silent);
    const others = versions
      .filter((version) => version !== column && version.edges.length + version.images.length > 0)
      .slice(0, VERSIONS - 1);
    if (column !== versions[0]) {
      for (const other of others) other.previous = undefined;
      column.previous = closestVersion(column, others);
      this.meter.steps -= (others.length * (arcs.length + silent.length)) >> 4;
    }
    this.versions.delete(label);
    this.versions.set(label, [column, ...others]);
    return column;
  }
}
