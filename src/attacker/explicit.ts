/** The back end for a flat model. An estimate is ascending positions; a position is `vertex * blocks + block`. */

import {
  hasLookalikes,
  isObservable,
  linkEvent,
  linkState,
  linksFrom,
  linksInto,
  type Model,
  markedIds,
  type Property,
  recordAt,
  startIds,
  stateId,
  stateName,
} from "../model/index.ts";
import { reached, wayTo } from "../model/reach.ts";
import { ascending, includes } from "../model/sorted.ts";
import {
  type ArcSink,
  allBut,
  type Block,
  holdsState,
  holdsVertex,
  labelOf,
  lower,
  only,
  PLAIN,
  type Question,
  regionIncludes,
  toWitness,
  verticesIn,
  type Witness,
} from "../question/index.ts";
import { SILENT } from "../question/labels.ts";
import { atOnce, type Task } from "../work/index.ts";
import { digest } from "./digest.ts";
import {
  type Backend,
  type Ends,
  type Estimate,
  Estimates,
  EstimateTable,
  type Listing,
} from "./estimates.ts";

/** Every run is secret, so that a position is a state. */
const ANY_RUN: Question = { monitor: PLAIN, secret: [{ from: only([]), to: allBut([]) }], nonsecret: [] };

const NO_ARCS: number[] = [];

export class ExplicitBackend implements Backend {
  readonly table = new EstimateTable();
  readonly forward = new ExplicitEstimates(this);
  backward: ExplicitEstimates;

  constructor(public model: Model) {
    this.backward = new ExplicitEstimates({ model, table: this.table }, ANY_RUN, "backward");
  }

  get bytes(): number {
    return this.table.bytes;
  }

  compute<T>(work: () => T): Task<T> {
    return atOnce(work);
  }

  startsOf(properties: readonly Property[]): Task<Estimate> {
    return atOnce(() => startIds(this.model, properties));
  }

  markedStates(): Task<Estimate> {
    return atOnce(() => markedIds(this.model));
  }

  question(property: Property): Task<Estimates> {
    return atOnce(() => new ExplicitEstimates(this, lower(this.model, property)));
  }

  eventsFrom(states: Estimate): number[] {
    const events = new Set<number>();
    for (const state of states) for (const link of linksFrom(this.model, state)) events.add(linkEvent(link));
    // The links of one state ascend already.
    return states.length > 1 ? ascending([...events]) : [...events];
  }

  afterEvent(states: Estimate, event: number): Estimate {
    const { model, forward } = this;
    // Those steps are remembered, but cannot tell apart events that look alike.
    if (isObservable(model, event) && !hasLookalikes(model))
      return forward.after(states, labelOf(model, event));
    const links = states.flatMap((state) => linksFrom(model, state).filter((at) => linkEvent(at) === event));
    return forward.close(links.map(linkState));
  }

  union(sets: readonly Estimate[]): Estimate {
    return sets.length === 1 ? sets[0] : ascending(sets.flat());
  }

  intersection(one: Estimate, other: Estimate): Estimate {
    return this.table.intern(one.filter((state) => includes(other, state)));
  }

  difference(one: Estimate, other: Estimate): Estimate {
    return this.table.intern(one.filter((state) => !includes(other, state)));
  }

  singles(states: Estimate): Estimate[] {
    return states.map((state) => [state]);
  }

  list(states: Estimate): Task<Listing> {
    return atOnce(() => ({
      size: BigInt(states.length),
      names: states.map((id) => stateName(this.model, id)),
    }));
  }

  listsAll(): Task<boolean> {
    return atOnce(() => true);
  }

  rankOf(state: string): number {
    return stateId(this.model, state);
  }

  /** It is a shortest one. */
  runShowing(starts: Estimate, word: readonly number[], ends?: Estimate): Task<Witness> {
    const { model } = this;
    const { size } = model.stateNames;
    const moves = (from: number) =>
      linksFrom(model, from % size).flatMap((link) => {
        const [label, shown] = [labelOf(model, linkEvent(link)), Math.floor(from / size)];
        if (label !== SILENT && label !== word[shown]) return [];
        return (label === SILENT ? shown : shown + 1) * size + linkState(link);
      });
    const isEnd = (at: number) => at >= word.length * size && (!ends || includes(ends, at % size));
    return atOnce(() => {
      const parents = reached(starts, moves);
      const way = wayTo(parents, [...parents.keys()].find(isEnd));
      const shown = way.map((at) => Math.floor(at / size));
      const labels = shown.slice(1).map((count, at) => (count > shown[at] ? word[count - 1] : SILENT));
      const path = { vertices: way.map((at) => at % size), labels };
      return toWitness({ model, monitor: PLAIN }, { name: "", kind: "current-state", secret: [] }, path);
    });
  }

  partsOf(): undefined {}

  moveTo(model: Model): void {
    this.model = model;
    this.backward = new ExplicitEstimates({ model, table: this.table }, ANY_RUN, "backward");
    this.table.forget();
  }

  tidy(live?: unknown): void {
    if (live && this.table.isFull) this.table.forget();
  }
}

/** For each state and layer it caches the silent arcs and then the others, as flat pairs of a label and the other end. */
export class ExplicitEstimates extends Estimates<number[][]> {
  private readonly blocks: readonly Block[];

  constructor(
    private readonly source: Pick<Backend, "model" | "table">,
    private readonly question = ANY_RUN,
    private readonly direction: "forward" | "backward" = "forward",
  ) {
    super(source.table, question.monitor);
    this.blocks = [...question.secret, ...question.nonsecret];
  }

  start(): Estimate {
    const { blocks, monitor, source } = this;
    const vertices = source.model.stateNames.size * monitor.layers;
    return this.close(
      blocks.flatMap(({ from }, block) =>
        verticesIn(from, monitor.layers, vertices).map((vertex) => vertex * blocks.length + block),
      ),
    );
  }

  close(positions: Estimate): Estimate {
    const { states } = this.source.model;
    return this.closure(positions.filter((at) => recordAt(states, this.stateAt(at))));
  }

  hasSecretRun(estimate: Estimate): boolean {
    return estimate.some((position) => this.isSecret(position));
  }

  leaks(estimate: Estimate): boolean {
    const ending = estimate.filter((position) => this.isEnd(position));
    return ending.length > 0 && ending.every((position) => this.isSecret(position));
  }

  ends(estimate: Estimate): Ends {
    const [secret, nonsecret]: number[][] = [[], []];
    let layer = -1;
    for (const position of estimate) {
      if (!this.isEnd(position)) continue;
      (this.isSecret(position) ? secret : nonsecret).push(this.stateAt(position));
      if (layer < 0 && secret.length > 0)
        layer = Math.floor(position / this.blocks.length) % this.monitor.layers;
    }
    return {
      secret: ascending(secret),
      nonsecret: ascending(nonsecret),
      age: this.blocks[0]?.to.layers.indexOf(layer),
    };
  }

  endsFrom([start]: Estimate, states: Estimate): Ends {
    const { blocks } = this;
    const positions: number[] = [];
    for (let block = 0; block < blocks.length; block++)
      if (holdsState(blocks[block].from, start))
        for (const state of states) positions.push(state * blocks.length + block);
    return this.ends(positions);
  }

  digest(estimate: Estimate): string {
    const perState = this.monitor.layers * this.blocks.length;
    const name = (position: number) => stateName(this.source.model, this.stateAt(position));
    return digest(
      estimate.map((at) => (this.question === ANY_RUN ? name(at) : `${at % perState} ${name(at)}`)),
    );
  }

  protected successor(estimate: Estimate, label: number): Estimate {
    return this.closure(this.follow(estimate, label));
  }

  private stateAt(position: number): number {
    return Math.floor(position / (this.blocks.length * this.monitor.layers));
  }

  private isSecret(position: number): boolean {
    return position % this.blocks.length < this.question.secret.length;
  }

  private isEnd(position: number): boolean {
    const { blocks, monitor } = this;
    return holdsVertex(
      blocks[position % blocks.length].to,
      Math.floor(position / blocks.length),
      monitor.layers,
    );
  }

  private closure(positions: number[]): Estimate {
    const closed = new Set(positions);
    for (let fresh = positions; fresh.length > 0; )
      fresh = this.follow(fresh, SILENT).filter((at) => closed.size < closed.add(at).size);
    return this.table.intern(closed.size > 1 ? [...closed].sort((one, other) => one - other) : [...closed]);
  }

  private follow(positions: Estimate, label: number): number[] {
    const reached: number[] = [];
    const { cache } = this;
    const { layers } = this.monitor;
    const blocks = this.blocks.length;
    for (const position of positions) {
      const block = position % blocks;
      const vertex = (position - block) / blocks;
      const state = Math.floor(vertex / layers);
      cache[state] ??= this.arcsAt(state);
      const arcs = cache[state][2 * (vertex % layers) + Number(label !== SILENT)];
      for (let at = 0; at < arcs.length; at += 2)
        if (arcs[at] === label) reached.push(arcs[at + 1] * blocks + block);
    }
    return reached;
  }

  private arcsAt(state: number): number[][] {
    const { monitor, table } = this;
    const { model } = this.source;
    const isForward = this.direction === "forward";
    const arcs: number[][] = new Array(2 * monitor.layers).fill(NO_ARCS);
    table.size += arcs.length;
    const emit: ArcSink = (source, label, target) => {
      const at = 2 * ((isForward ? source : target) % monitor.layers) + Number(label !== SILENT);
      if (arcs[at] === NO_ARCS) arcs[at] = [label, isForward ? target : source];
      else arcs[at].push(label, isForward ? target : source);
      table.size += 4;
    };
    monitor.stateArcs(state, emit);
    for (const link of (isForward ? linksFrom : linksInto)(model, state)) {
      const event = linkEvent(link);
      if (isForward) monitor.transitionArcs(state, event, labelOf(model, event), linkState(link), emit);
      else monitor.transitionArcs(linkState(link), event, labelOf(model, event), state, emit);
    }
    return arcs;
  }

  protected withoutMatched(estimate: Estimate): Estimate {
    const { blocks } = this;
    const isMatched = (position: number, index: number) => {
      const block = position % blocks.length;
      const nextVertex = position - block + blocks.length;
      for (let at = index + 1; estimate[at] < nextVertex; at++) {
        const other = blocks[estimate[at] % blocks.length];
        if (!this.isSecret(estimate[at]) && regionIncludes(other.to, blocks[block].to)) return true;
      }
      return false;
    };
    const kept = estimate.filter((position, at) => !this.isSecret(position) || !isMatched(position, at));
    return kept.length < estimate.length ? this.table.intern(kept) : estimate;
  }

  protected subsumes(strong: Estimate, weak: Estimate): boolean {
    return (
      weak.every((position) => !this.isSecret(position) || includes(strong, position)) &&
      strong.every((position) => this.isSecret(position) || includes(weak, position))
    );
  }
}
