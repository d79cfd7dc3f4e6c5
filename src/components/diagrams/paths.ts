import type { Task } from "../../work/task.ts";
import type { EventSet, Firing, Move, Saturation } from "./saturation.ts";
import { END, NONE } from "./tables.ts";

/** An event, and the state that it takes each of its levels to. */
export interface FiredEvent {
  readonly event: number;
  readonly states: [level: number, state: number][];
}

/** What finding a path needs to know of the system. */
export interface System {
  readonly sets: Saturation;
  readonly silent: EventSet;
  readonly noEvents: EventSet;
  reverseOf(move: Move): Move;
  /** Of two states that would do, the one of lesser rank is taken, to keep paths short. */
  rankOf(level: number, state: number): number;
}

/** Why the closure of a node meets a target: the closure of `entry`, one level down, meets `target`. */
interface Cause {
  readonly node: number;
  readonly state: number;
  /** Undefined if the node's own level does not move. */
  readonly firing: Firing | undefined;
  readonly entry: number;
  readonly target: number;
}

/**
 * Finds paths backwards, by retracing a saturation and taking its earliest firing each time. A single state is a
 * diagram too, so that states which differ little share their nodes and their results.
 */
export class RunFinder {
  /** Last first. */
  readonly steps: FiredEvent[] = [];
  private readonly picks = new Map([[END, END]]);

  constructor(private readonly system: System) {}

  /** Steps back over silent moves from `target` to a state of `set`, which is the result. */
  *silentlyFrom(from: number, into: number): Task<number> {
    const { sets } = this.system;
    const causes: Cause[] = [];
    for (let [set, target] = [from, into]; ; ) {
      if (!(yield* sets.compute(() => sets.meets(set, target)))) {
        const cause = yield* sets.compute(() => this.causeOf(set, target));
        causes.push(cause);
        [set, target] = [cause.entry, cause.target];
        continue;
      }
      let origin = this.pick(yield* sets.compute(() => sets.intersection(set, target)));
      let cause = causes.pop();
      for (; cause && !cause.firing; cause = causes.pop())
        origin = this.above(origin, cause.node, cause.state);
      if (!cause?.firing) return origin;
      const { move, from: before, source } = cause.firing;
      set = cause.node;
      target = yield* this.stepBack(
        move,
        this.above(origin, set, cause.state),
        this.above(source, set, before),
      );
    }
  }

  /** The states of `sources` from which the move leads to one state. The step is recorded. */
  *stepBack(move: Move, state: number, sources: number): Task<number> {
    const { sets, noEvents } = this.system;
    const reverse = this.system.reverseOf(move);
    const before = yield* sets.compute(() => sets.intersection(sets.fire(noEvents, reverse, state), sources));
    const states: FiredEvent["states"] = [];
    for (let [node, next]: [number, Move | undefined] = [state, move]; next; ) {
      const [[own, child]] = sets.edgesOf(node);
      if (sets.levelOf(node) === next.level) {
        states.push([next.level, own]);
        next = next.below;
      }
      node = child;
    }
    this.steps.push({ event: move.event, states });
    return before;
  }

  private causeOf(node: number, wanted: number): Cause {
    const { sets, silent, noEvents } = this.system;
    const targets = new Map(sets.edgesOf(wanted));
    for (const [state, entry] of sets.edgesOf(node)) {
      const target = targets.get(state) ?? NONE;
      if (target !== NONE && sets.meets(sets.closure(silent, entry), target)) {
        return { node, state, firing: undefined, entry, target };
      }
    }
    const firings: Firing[] = [];
    sets.closure(silent, node, firings);
    const firing = firings.find(({ to, reached }) => sets.meets(reached, targets.get(to) ?? NONE));
    if (!firing) throw new Error("a set of states does not lead where its closure says");
    const entry = sets.fire(noEvents, firing.move.below, firing.source);
    return { node, state: firing.to, firing, entry, target: targets.get(firing.to) as number };
  }

  /** One state of a set. */
  private pick(set: number): number {
    const { sets } = this.system;
    const path: [node: number, state: number][] = [];
    let node = set;
    while (!this.picks.has(node)) {
      const rank = ([state]: [number, number]) => this.system.rankOf(sets.levelOf(node), state);
      const [state, child] = sets
        .edgesOf(node)
        .reduce((best, edge) => (rank(edge) < rank(best) ? edge : best));
      path.push([node, state]);
      node = child;
    }
    let single = this.picks.get(node) as number;
    for (const [parent, state] of path.reverse()) {
      single = this.above(single, parent, state);
      this.picks.set(parent, single);
    }
    return single;
  }

  /** A node at the level of `sibling`, with one edge. */
  private above(child: number, sibling: number, state: number): number {
    const { sets } = this.system;
    return sets.product([sets.levelOf(sibling)], () => [state], child);
  }
}
