import { orderLevels, relaxedDepths } from "../../components/order.ts";
import {
  allEventNames,
  type Behaviour,
  createModel,
  eventId,
  freshName,
  type Model,
  type ModelDocument,
  type StateProperty,
  type Transition,
  withComponents,
} from "../../model/index.ts";
import { append } from "../../model/lists.ts";
import { acceptorsOf } from "../../question/language.ts";

/** Who takes part in which event of a plant. Components are known by their index. */
export class Components {
  readonly all: number[];
  readonly owners = new Map<string, number[]>();
  private levels: number[] | undefined;

  constructor(readonly plant: Model) {
    this.all = [...plant.components.keys()];
    for (const at of this.all) for (const event of this.eventsOf([at])) append(this.owners, event, at);
  }

  /** The order in decision diagrams is the verifier's. It changes their size, and never what they hold. */
  get levelOf(): readonly number[] {
    const { plant, owners } = this;
    if (!this.levels) {
      const groups = plant.eventNames.names.map((event) => owners.get(event) ?? []);
      this.levels = orderLevels(groups, relaxedDepths(plant, groups));
    }
    return this.levels;
  }

  eventsOf(members: readonly number[]): string[] {
    return [...new Set(members.flatMap((at) => allEventNames(this.plant.components[at].model)))];
  }

  /** With one more component, which comes last. */
  with(wantedName: string, automaton: ModelDocument): Components {
    const { plant } = this;
    const component = { name: freshName(wantedName, plant.componentIndex), model: createModel(automaton) };
    return new Components(withComponents(plant, [...plant.components, component]));
  }
}

/** The two automata of a language property as one more component, and the property as pairs of its states. */
export function withLanguage(
  own: Components,
  { name, secret, nonsecret }: { name: string; secret: Behaviour; nonsecret?: Behaviour },
): [Components, StateProperty] {
  const sides = acceptorsOf(own.plant, secret, nonsecret);
  const named = (side: number, states: Iterable<number>) => [...states].map((state) => `${side}:${state}`);
  const states = sides.flatMap(({ size }, side) => named(side, Array(size).keys()));
  const movesOn = (event: string) =>
    sides.flatMap(({ moves, otherwise }, side) =>
      (moves.get(eventId(own.plant, event)) ?? otherwise).map(
        ([from, to]): Transition => [`${side}:${from}`, event, `${side}:${to}`],
      ),
    );
  // An event that is a loop on every state, and nothing else, is none of the component's.
  const events = own.eventsOf(own.all).filter((event) => {
    const moves = movesOn(event);
    return (
      moves.some(([from, , to]) => from !== to) || new Set(moves.map(([from]) => from)).size < states.length
    );
  });
  const initial = sides.flatMap((acceptor, side) => named(side, acceptor.initial));
  const components = own.with("language", { states, events, initial, transitions: events.flatMap(movesOn) });
  const monitor = components.plant.components[own.all.length].name;
  const [accepted, excused] = sides.map((acceptor, side) => [
    {
      from: [{ [monitor]: named(side, acceptor.initial) }],
      to: [{ [monitor]: named(side, acceptor.marked) }],
    },
  ]);
  return [components, { name, kind: "initial-final", secret: accepted, nonsecret: excused }];
}
