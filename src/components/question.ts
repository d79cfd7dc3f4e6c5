/** What a property asks of a plant of components, and of a focus of it. */
import {
  type Component,
  createModel,
  eventName,
  freshName,
  hasSteps,
  isObservable,
  keep,
  type Model,
  mapSides,
  type Property,
  type StateProperty,
  seenName,
  startingAlone,
  type Transition,
  withComponents,
} from "../model/index.ts";
import { acceptorsOf } from "../question/language.ts";
import { type Focus, Network } from "./network.ts";
import { type CubeQuestion, cubeQuestion, Terms } from "./terms.ts";

type LanguageProperty = Extract<Property, { kind: "language" }>;

export class PlantQuestion {
  /** For a language property, it has one more component than the plant, which runs the two automata. */
  readonly network: Network;
  readonly terms: Terms;
  /** The plant's own network. */
  private readonly own: Network;

  /** It reuses what it can of the question of another revision. May throw `OutOfBudget`. */
  constructor(
    readonly plant: Model,
    readonly property: Property,
    other?: PlantQuestion,
  ) {
    this.own = new Network(plant, other?.own);
    const same = other?.property === property && this.own.touched && !other.terms.ties ? other : undefined;
    if (property.kind !== "language") {
      this.network = this.own;
      this.terms = same?.terms ?? new Terms(this.network, property);
    } else if (same?.own.alphabets.every((alphabet, at) => alphabet === this.own.alphabets[at])) {
      const { components, componentIndex } = same.network.plant;
      const monitored = withComponents(plant, [...plant.components, ...components.slice(-1)], componentIndex);
      this.network = new Network(monitored, same.network);
      this.terms = same.terms;
    } else {
      const { component, pairs } = languageMonitor(this.own, property);
      this.network = this.own.with(component);
      this.terms = new Terms(this.network, pairs);
    }
  }

  /** About the secret terms within one focus, and the nonsecret terms within another. */
  cubes(focus: Focus, nonsecretFocus = focus): CubeQuestion {
    return cubeQuestion(this.network.plant, this.terms.within(focus, nonsecretFocus));
  }

  namesOf(focus: Focus): string[] {
    return inOrder(focus).map((at) => this.network.plant.components[at].name);
  }

  /** Names that the plant lacks are left out. */
  focusOf(names: readonly string[]): Focus {
    return new Set(names.flatMap((name) => this.network.plant.componentIndex.get(name) ?? []));
  }

  /**
   * The focus as a plant of its own, whose attacker sees every event that it shares with the rest. If that is
   * opaque, each run of the plant that meets one of its terms has a twin in the focus with the same shared events,
   * which can be spliced in without the rest noticing.
   */
  focusPlant(focus: Focus): Model {
    const { network } = this;
    const { plant } = network;
    const named = (event: number) => eventName(plant, event);
    const events = network.eventsOf(focus);
    const shared = events.filter((event) => network.leaves(focus, event));
    const revealed = new Set(shared.map(named));
    const own = events.map(named).filter((event) => !revealed.has(event));
    const labels = new Set(own.flatMap((event) => seenName(plant, event) ?? []));
    const taken = { has: (name: string) => revealed.has(name) || labels.has(name) };
    // A label must not make an event of the focus's own look like a revealed one.
    const renamed = new Map<string, string>();
    for (const label of [...labels].filter((name) => revealed.has(name))) {
      renamed.set(label, freshName(label, taken));
      labels.add(renamed.get(label) as string);
    }
    const observedAs = own.flatMap((event) => {
      const label = seenName(plant, event) ?? event;
      return label === event ? [] : [[event, renamed.get(label) ?? label]];
    });
    const whole = createModel({
      events: events.map(named),
      unobservable: own.filter((event) => seenName(plant, event) === undefined),
      observedAs: Object.fromEntries(observedAs),
    });
    const cutsPeriods = shared.some((event) => !isObservable(plant, event));
    const property = cutsPeriods ? withoutCounting(this.terms.within(focus)) : this.terms.within(focus);
    const components = inOrder(focus).map((at) => plant.components[at]);
    return startingAlone(withComponents(whole, components), plant, property);
  }
}

export const inOrder = (focus: Focus): number[] => [...focus].sort((one, other) => one - other);

/**
 * A hidden event that is revealed cuts a period in two. So a focus that has one is asked about all periods, and
 * for a twin that is nonsecret throughout where the plant needs it so for a whole period.
 */
function withoutCounting(property: StateProperty): StateProperty {
  if (!hasSteps(property)) return property;
  const { name, variant } = property;
  const stronger = variant === "separate-type1" ? "joint-type1" : variant;
  return { name, kind: "infinite-step", ...(stronger && { variant: stronger }), ...mapSides(property, keep) };
}

/** The two automata of a language property as one component, and the property as pairs of its states. */
function languageMonitor(network: Network, property: LanguageProperty) {
  const { plant } = network;
  const name = freshName("language", plant.componentIndex);
  const sides = acceptorsOf(plant, property.secret, property.nonsecret);
  const stateOf = (side: number) => (state: number) => `${side}:${state}`;
  const movesOn = (event: number) => sides.map(({ moves, otherwise }) => moves.get(event) ?? otherwise);
  // An event that neither automaton heeds is left out, so that a focus need not reveal it.
  const isHeeded = (event: number) =>
    movesOn(event).some(
      (moves, side) =>
        moves.some(([from, to]) => from !== to) ||
        new Set(moves.map(([from]) => from)).size < sides[side].size,
    );
  const events = network.eventsOf(network.everyone).filter(isHeeded);
  const transitions = events.flatMap((event) =>
    movesOn(event).flatMap((moves, side) =>
      moves.map(
        ([from, to]): Transition => [stateOf(side)(from), eventName(plant, event), stateOf(side)(to)],
      ),
    ),
  );
  const states = sides.flatMap(({ size }, side) =>
    Array.from({ length: size }, (_, state) => stateOf(side)(state)),
  );
  const initial = sides.flatMap((acceptor, side) => acceptor.initial.map(stateOf(side)));
  const model = createModel({
    states,
    initial,
    events: events.map((event) => eventName(plant, event)),
    transitions,
  });
  const [secret, nonsecret] = sides.map(({ initial, marked }, side) => [
    { from: [{ [name]: initial.map(stateOf(side)) }], to: [{ [name]: marked.map(stateOf(side)) }] },
  ]);
  const component: Component = { name, model };
  const pairs: StateProperty = { name: property.name, kind: "initial-final", secret, nonsecret };
  return { component, pairs };
}
