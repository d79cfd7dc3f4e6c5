import { type Behaviour, behaviourStates, type Model } from "../model/index.ts";
import { append } from "../model/lists.ts";
import { ascending } from "../model/sorted.ts";
import { OutOfBudget } from "../work/index.ts";
import { MAX_COMPLEMENT_STATES } from "../work/limits.ts";
import { LayeredMonitor } from "./monitor.ts";
import type { Block, LayerMove, Question } from "./question.ts";
import { allBut, only } from "./regions.ts";

/** A behaviour in numbers. */
interface Acceptor {
  size: number;
  initial: number[];
  marked: number[];
  /** For an event, its moves `[from, to]`. */
  moves: Map<number, number[][]>;
  /** The moves of every event that `moves` leaves out. */
  otherwise: number[][];
}

function toAcceptor(model: Model, behaviour: Behaviour): Acceptor {
  const ids = new Map(behaviourStates(behaviour).map((name, id) => [name, id]));
  const id = (name: string) => ids.get(name) as number;
  const moves = new Map<number, number[][]>();
  for (const [from, name, to] of behaviour.transitions) {
    const event = model.eventNames.find(name);
    append(moves, event, [id(from), id(to)]);
  }
  const [initial, marked] = [ascending(behaviour.initial.map(id)), ascending(behaviour.marked.map(id))];
  return { size: ids.size, initial, marked, moves, otherwise: [] };
}

/** By the subset construction. The empty subset takes the events that the behaviour never names. */
function complement(acceptor: Acceptor): Acceptor {
  const subsets: number[][] = [];
  const ids = new Map<string, number>();
  const intern = (subset: number[]) => {
    if (!ids.has(subset.join())) ids.set(subset.join(), subsets.push(subset) - 1);
    if (subsets.length > MAX_COMPLEMENT_STATES) throw new OutOfBudget("memory", "complement");
    return ids.get(subset.join()) as number;
  };
  const [start, sink] = [intern(acceptor.initial), intern([])];
  const moves = new Map([...acceptor.moves.keys()].map((event) => [event, [] as number[][]]));
  for (let id = 0; id < subsets.length; id++) {
    const members = new Set(subsets[id]);
    for (const [event, pairs] of acceptor.moves) {
      const next = pairs.filter(([from]) => members.has(from)).map(([, to]) => to);
      moves.get(event)?.push([id, intern(ascending(next))]);
    }
  }
  const accepting = new Set(acceptor.marked);
  const marked = subsets.flatMap((subset, id) => (subset.some((state) => accepting.has(state)) ? [] : [id]));
  return {
    size: subsets.length,
    initial: [start],
    marked,
    moves,
    otherwise: subsets.map((_, id) => [id, sink]),
  };
}

/** The secret and the nonsecret behaviour. May throw `OutOfBudget`. */
export function acceptorsOf(model: Model, secret: Behaviour, nonsecret: Behaviour | undefined): Acceptor[] {
  const acceptor = toAcceptor(model, secret);
  return [acceptor, nonsecret ? toAcceptor(model, nonsecret) : complement(acceptor)];
}

/** Its layers are the states of the two behaviours, which run beside the plant. */
class LanguageMonitor extends LayeredMonitor {
  private readonly byEvent: LayerMove[][] = [];

  constructor(private readonly sides: { acceptor: Acceptor; offset: number }[]) {
    super();
    this.layers = sides[0].acceptor.size + sides[1].acceptor.size;
  }

  movesAlong(event: number): readonly LayerMove[] {
    this.byEvent[event] ??= this.sides.flatMap(({ acceptor: { moves, otherwise }, offset }) =>
      (moves.get(event) ?? otherwise).map(([from, to]): LayerMove => [from + offset, to + offset]),
    );
    return this.byEvent[event];
  }
}

export function languageQuestion(
  model: Model,
  initial: readonly number[],
  secretBehaviour: Behaviour,
  nonsecretBehaviour: Behaviour | undefined,
): Question {
  const [secret, nonsecret] = acceptorsOf(model, secretBehaviour, nonsecretBehaviour);
  const sides = [
    { acceptor: secret, offset: 0 },
    { acceptor: nonsecret, offset: secret.size },
  ];
  const monitor = new LanguageMonitor(sides);
  const [secretBlock, nonsecretBlock] = sides.map(({ acceptor, offset }): Block => {
    const shifted = (states: number[]) => states.map((state) => state + offset);
    return { from: only(initial, shifted(acceptor.initial)), to: allBut([], shifted(acceptor.marked)) };
  });
  return { monitor, secret: [secretBlock], nonsecret: [nonsecretBlock] };
}
