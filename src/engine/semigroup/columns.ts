import { SILENT } from "../../question/index.ts";
import { type Basis, NO_ARCS, type Relation, VERTEX_RANGE } from "./basis.ts";
import { NO_INTEGERS, sameNumbers } from "./work.ts";

/** Versions kept of one generator, the present one included. */
const VERSIONS = 5;
/** Generators kept after their event is gone. */
const RETIRED_LABELS = 16;
/** With more differences than this, multiplying is cheaper than asking whether they matter. */
const MOST_DIFFERENCES = 64;

/** An arc that only one of two versions of a generator has. */
export interface Difference {
  readonly source: number;
  readonly target: number;
  readonly silent: boolean;
  readonly removed: boolean;
}

/**
 * The edges of the right Cayley graph for one version of one generator. Elements and versions are both known
 * by value, so an edge never becomes wrong: an edit calls for another column, and its undo for this one again.
 */
export class Column {
  /** By element: its product plus one, or 0. */
  edges = NO_INTEGERS;
  /** By row: its successor plus one, or 0. */
  images = NO_INTEGERS;

  constructor(
    readonly label: number,
    readonly arcs: Relation,
    readonly silent: Relation,
  ) {}

  /** What changed since `earlier`, unless it is too much to be of use. */
  differencesFrom(earlier: Column): Difference[] | undefined {
    const differences: Difference[] = [];
    compare(earlier.arcs, this.arcs, false, differences);
    compare(earlier.silent, this.silent, true, differences);
    return differences.length > MOST_DIFFERENCES ? undefined : differences;
  }
}

function compare(old: Relation, now: Relation, silent: boolean, differences: Difference[]): void {
  if (old === now) return;
  for (let i = 0, j = 0; (i < old.length || j < now.length) && differences.length <= MOST_DIFFERENCES; ) {
    if (i < old.length && j < now.length && old[i] === now[j]) {
      i++;
      j++;
      continue;
    }
    const removed = j === now.length || (i < old.length && old[i] < now[j]);
    const code = removed ? old[i++] : now[j++];
    differences.push({
      source: Math.floor(code / VERTEX_RANGE),
      target: code % VERTEX_RANGE,
      silent,
      removed,
    });
  }
}

/** The columns of the present generators and of their last few versions. */
export class Columns {
  /** By label, the latest first. The columns of `SILENT` take a set to its silent closure. */
  readonly versions = new Map<number, Column[]>();

  get bytes(): number {
    let bytes = 0;
    for (const versions of this.versions.values()) {
      for (const { edges, images, arcs } of versions)
        bytes += 256 + edges.byteLength + images.byteLength + arcs.byteLength;
    }
    return bytes;
  }

  /** Puts the columns of `basis` first among their versions. */
  select(basis: Basis): { closing: Column; generators: Column[] } {
    const known = this.versions.get(SILENT)?.find(({ silent }) => sameNumbers(silent, basis.silent));
    const silent = known?.silent ?? basis.silent;
    const closing = this.bringForward(SILENT, NO_ARCS, silent);
    const generators = [...basis.arcs].map(([label, arcs]) => this.bringForward(label, arcs, silent));
    // Selecting moves a label to the end of the map, so those unused for longest stand first.
    for (const label of this.versions.keys()) {
      if (this.versions.size <= generators.length + 1 + RETIRED_LABELS) break;
      this.versions.delete(label);
    }
    return { closing, generators };
  }

  /** Keeps only the columns that `basis` selected. Says whether there were others. */
  forgetAllBut(basis: Basis): boolean {
    let forgot = false;
    for (const [label, versions] of this.versions) {
      const present = label === SILENT || basis.arcs.has(label);
      forgot ||= !present || versions.length > 1;
      if (present) versions.length = 1;
      else this.versions.delete(label);
    }
    return forgot;
  }

  private bringForward(label: number, arcs: Relation, silent: Relation): Column {
    const versions = this.versions.get(label) ?? [];
    const column =
      versions.find((version) => version.silent === silent && sameNumbers(version.arcs, arcs)) ??
      new Column(label, arcs, silent);
    const others = versions.filter(
      (version) => version !== column && version.edges.length + version.images.length > 0,
    );
    this.versions.delete(label);
    this.versions.set(label, [column, ...others].slice(0, VERSIONS));
    return column;
  }
}
