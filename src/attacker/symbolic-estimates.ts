/**
 * Estimates as decision diagrams: flat pairs of a slot and its set, by slot. A slot is `block * layers + layer`. It is
 * stored as `~slot`, since a collection renumbers all entries that could be nodes.
 */

import type { EventSet, Move } from "../components/diagrams/saturation.ts";
import { NONE } from "../components/diagrams/tables.ts";
import type { SymbolicPlant } from "../components/symbolic-plant.ts";
import type { SymbolicSide } from "../components/symbolic-side.ts";
import { stateIds, stateName } from "../model/index.ts";
import { type LayerMove, only, PLAIN, type Question, regionIncludes } from "../question/index.ts";
import { MARKER, SILENT } from "../question/labels.ts";
import { digest } from "./digest.ts";
import { type Ends, type Estimate, Estimates, type EstimateTable, NOWHERE } from "./estimates.ts";

/** In a monitor's moves, these stand for the secret and the nonsecret states. */
export const GUARDS = [only([0]), only([1])];

export const plainEstimate = (set: number): Estimate => (set === NONE ? NOWHERE : [~0, set]);
export const setOf = (states: Estimate): number => states[1] ?? NONE;

interface SymbolicQuestion {
  /** The secret side, then the nonsecret one. With `layers` each has one block at most, whose target is a guard. */
  readonly sides: readonly SymbolicSide[];
  readonly layers?: Question;
}

/** The silent moves of one layer: those that stay in it unguarded, which saturation takes, and the others. */
interface SilentMoves {
  readonly loops: EventSet;
  readonly others: readonly (readonly [Move | undefined, LayerMove])[];
}

const PRIME = 2n ** 61n - 1n;

type Slots = Map<number, number>;

export class SymbolicEstimates extends Estimates<SilentMoves> {
  /** For each block, its side and its place there. */
  private readonly blocks: { side: number; at: number }[];
  private readonly weights: bigint[][] = [];

  constructor(
    private readonly source: { readonly table: EstimateTable; readonly plant: SymbolicPlant },
    private readonly question: SymbolicQuestion = { sides: [] },
    private readonly direction: "forward" | "backward" = "forward",
  ) {
    super(source.table, question.layers?.monitor ?? PLAIN);
    this.blocks = question.sides.flatMap(({ starts }, side) => starts.map((_, at) => ({ side, at })));
  }

  start(): Estimate {
    const slots = this.blocks.flatMap(({ side, at }, block) =>
      this.layersOf(side, "from").flatMap((layer) => [
        ~(block * this.monitor.layers + layer),
        this.question.sides[side].starts[at],
      ]),
    );
    return this.close(slots);
  }

  close(estimate: Estimate): Estimate {
    const { plant } = this.source;
    const { sets } = plant;
    const everywhere = sets.product(plant.levels, (level) => stateIds(plant.modelAt(level)));
    const reached: Slots = new Map();
    for (const [slot, set] of slotsOf(estimate))
      this.enter(reached, slot, sets.intersection(set, everywhere));
    return this.closure(reached);
  }

  hasSecretRun(estimate: Estimate): boolean {
    return estimate.length > 0 && this.blockAt(~estimate[0]).side === 0;
  }

  leaks(estimate: Estimate): boolean {
    const { sets } = this.source.plant;
    const endsOn = (side: number) =>
      this.ending(estimate, side).some(({ set, target }) => sets.meets(set, target));
    return endsOn(0) && !endsOn(1);
  }

  ends(estimate: Estimate): Ends {
    const { sets } = this.source.plant;
    const sides = [0, 1].map((side) => this.ending(estimate, side));
    const [secret, nonsecret] = sides.map((ending) =>
      plainEstimate(
        ending.reduce((all, { set, target }) => sets.union(all, sets.intersection(set, target)), NONE),
      ),
    );
    return { secret, nonsecret, age: sides[0][0]?.age };
  }

  endsFrom(start: Estimate, states: Estimate): Ends {
    const { sets } = this.source.plant;
    const slots = this.blocks.flatMap(({ side, at }, block) =>
      sets.meets(this.question.sides[side].starts[at], setOf(start)) ? [~block, setOf(states)] : [],
    );
    return this.ends(slots);
  }

  digest(estimate: Estimate): string {
    const { plant } = this.source;
    // A sum of products, which depends neither on ids nor on the order of the levels.
    const weightOf = (level: number, state: number) => {
      const { name, model } = plant.network.plant.components[plant.componentAt.get(level) as number];
      this.weights[level] ??= [];
      this.weights[level][state] ??= BigInt(`0x${digest([JSON.stringify([name, stateName(model, state)])])}`);
      return this.weights[level][state];
    };
    return digest(
      slotsOf(estimate).map(([slot, set]) => `${slot} ${plant.sets.count(set, weightOf, PRIME)}`),
    );
  }

  protected successor(estimate: Estimate, label: number): Estimate {
    const reached: Slots = new Map();
    for (const [slot, set] of slotsOf(estimate)) {
      const layer = slot % this.monitor.layers;
      for (const move of label === MARKER ? [undefined] : (this.source.plant.moves.get(label) ?? [])) {
        const layerMoves = move ? this.monitor.movesAlong(move.event, label) : this.monitor.marks;
        for (const along of layerMoves) if (along[0] === layer) this.take(reached, slot, set, move, along);
      }
    }
    return this.closure(reached);
  }

  protected withoutMatched(estimate: Estimate): Estimate {
    const { sets } = this.source.plant;
    const slots = slotsOf(estimate);
    const unmatched = (slot: number, set: number) =>
      slots.reduce(
        (rest, [other, twins]) => (this.matches(other, slot) ? sets.difference(rest, twins) : rest),
        set,
      );
    const kept = slots.flatMap(([slot, set]) => [~slot, unmatched(slot, set)]);
    // A step needs closed sets, so what is matched comes back if an unmatched run gets there silently.
    return kept.every((entry, at) => entry === estimate[at]) ? estimate : this.close(kept);
  }

  protected subsumes(strong: Estimate, weak: Estimate): boolean {
    const { sets } = this.source.plant;
    const liesIn = (inner: Estimate, outer: Estimate, side: number) => {
      const around = new Map(slotsOf(outer));
      return slotsOf(inner).every(
        ([slot, set]) =>
          this.blockAt(slot).side !== side || sets.difference(set, around.get(slot) ?? NONE) === NONE,
      );
    };
    return liesIn(weak, strong, 0) && liesIn(strong, weak, 1);
  }

  /** Whether a run in the one slot is a twin for good of a secret run that is in the same state in the other. */
  private matches(nonsecret: number, secret: number): boolean {
    const { sides, layers } = this.question;
    const [twin, own] = [this.blockAt(nonsecret), this.blockAt(secret)];
    if (twin.side <= own.side || (nonsecret - secret) % this.monitor.layers !== 0) return false;
    if (layers) return regionIncludes(layers.nonsecret[0].to, layers.secret[0].to);
    return this.source.plant.sets.difference(sides[0].targets[own.at], sides[1].targets[twin.at]) === NONE;
  }

  private blockAt(slot: number) {
    return this.blocks[Math.floor(slot / this.monitor.layers)];
  }

  private layersOf(side: number, end: "from" | "to"): readonly number[] {
    return this.question.layers?.[side === 0 ? "secret" : "nonsecret"][0][end].layers ?? [0];
  }

  /** The sets of one side that lie in a last layer, each with the states that a run may end in there. */
  private ending(estimate: Estimate, side: number) {
    const { sides, layers } = this.question;
    return slotsOf(estimate).flatMap(([slot, set]) => {
      const age = this.layersOf(side, "to").indexOf(slot % this.monitor.layers);
      const block = this.blockAt(slot);
      return block.side === side && age >= 0
        ? { set, age, target: layers ? set : sides[side].targets[block.at] }
        : [];
    });
  }

  /** Adds to a slot, which stays closed under its loops. Says whether it grew. */
  private enter(reached: Slots, slot: number, set: number, isClosed = false): boolean {
    const { sets } = this.source.plant;
    const before = reached.get(slot) ?? NONE;
    const after = sets.union(before, isClosed ? set : sets.closure(this.silentIn(slot).loops, set));
    if (after !== before) reached.set(slot, after);
    return after !== before;
  }

  /** Takes a move of the monitor, with one of the plant or in place. Says whether the slot that it leads to grew. */
  private take(
    reached: Slots,
    slot: number,
    set: number,
    move: Move | undefined,
    [from, to, guard]: LayerMove,
  ) {
    const { sets, noEvents } = this.source.plant;
    const { loops } = this.silentIn(slot);
    // Closing as it fires is quicker, but needs a set that is closed in the same way.
    const closes = !guard && loops === this.silentIn(to).loops;
    const fired = sets.fire(closes ? loops : noEvents, move && this.directed(move), set);
    const allowed = guard ? (this.question.sides[GUARDS.indexOf(guard)].targets[0] ?? NONE) : fired;
    return this.enter(reached, slot - from + to, sets.intersection(fired, allowed), closes);
  }

  private closure(reached: Slots): Estimate {
    const pending = new Set(reached.keys());
    for (const slot of pending) {
      pending.delete(slot);
      for (const [move, along] of this.silentIn(slot).others) {
        if (this.take(reached, slot, reached.get(slot) as number, move, along))
          pending.add(slot - along[0] + along[1]);
      }
    }
    const slots = [...reached].sort(([one], [other]) => one - other);
    return this.table.intern(slots.flatMap(([slot, set]) => [~slot, set]));
  }

  private directed(move: Move): Move {
    return this.direction === "forward" ? move : this.source.plant.reverseOf(move);
  }

  private silentIn(slot: number): SilentMoves {
    const [{ cache, monitor }, { plant }] = [this, this.source];
    const layer = slot % monitor.layers;
    if (cache[layer]) return cache[layer];
    const all = [undefined, ...plant.silentMoves].flatMap((move) =>
      (move ? monitor.movesAlong(move.event, SILENT) : monitor.slips)
        .filter(([from]) => from === layer)
        .map((along) => [move, along] as const),
    );
    const isLoop = ([, [, to, guard]]: (typeof all)[number]) => to === layer && !guard;
    const loops = all.filter(isLoop).flatMap(([move]) => (move ? this.directed(move) : []));
    cache[layer] = { loops: plant.eventSetOf(loops), others: all.filter((pair) => !isLoop(pair)) };
    return cache[layer];
  }
}

const slotsOf = (estimate: Estimate): [slot: number, set: number][] =>
  Array.from({ length: estimate.length / 2 }, (_, at) => [~estimate[2 * at], estimate[2 * at + 1]]);
