/** A state or event name as users write it; a number stands for its decimal text. */
export type Name = string | number;

export type Transition<N = string> = readonly [from: N, event: N, to: N];
export type Pair<N = string> = readonly [from: N, to: N];

/** Where a state is drawn. */
export type Position = readonly [x: number, y: number];

/**
 * Some states of a plant of components: text such as `robot=vault&door=ajar`, or an object that gives some
 * components a state or a list of states.
 */
export type Condition<N = string> = string | { readonly [component: string]: N | readonly N[] };

/** Every pair of a state in `from` with a state in `to`. */
export interface Product<N = string> {
  readonly from: readonly N[];
  readonly to: readonly N[];
}

/** The initial states of a plant of components, in place of every combination of theirs. */
export interface Starts<N = string> {
  /** A component that a condition does not mention is in its own initial states. */
  readonly from: readonly (N | Condition<N>)[];
  /** Every state that these components can reach together from there is initial too. */
  readonly reachableIn?: readonly N[];
}

export const MAX_K = 1000;
export const VARIANTS = ["separate-type1", "separate-type2", "joint-type1", "joint-type2"] as const;
export type Variant = (typeof VARIANTS)[number];

/** An automaton over the plant's events, with states of its own, that accepts in `marked`. */
export interface Behaviour<N = string> {
  readonly states?: readonly N[];
  readonly transitions: readonly Transition<N>[];
  readonly initial: readonly N[];
  readonly marked: readonly N[];
}

export const SIDES = ["secret", "nonsecret"] as const;
export type Side = (typeof SIDES)[number];

export interface Secrets<T> {
  readonly secret: T;
  readonly nonsecret?: T;
}

export type PropertyBody<N = string, State = N> =
  | ({
      readonly kind: "initial-final";
      /** A pair starts in any state that meets its condition, and that these components can reach together. */
      readonly reachableIn?: readonly N[];
    } & Secrets<readonly (Pair<State> | Product<State>)[]>)
  | ({ readonly kind: "current-state" } & Secrets<readonly State[]>)
  | ({ readonly kind: "initial-state" } & Secrets<readonly State[]>)
  | ({ readonly kind: "k-step"; readonly k: number; readonly variant?: Variant } & Secrets<readonly State[]>)
  | ({ readonly kind: "infinite-step"; readonly variant?: Variant } & Secrets<readonly State[]>)
  | ({ readonly kind: "language" } & Secrets<Behaviour<N>>);

/** Read the property of a plant of components as a `PlantProperty`: its conditions may be objects. */
export type Property = { readonly name: string } & PropertyBody;
export type PlantProperty = { readonly name: string } & PropertyBody<string, Condition>;
export type PropertyKind = Property["kind"];
/** One whose sides list states, conditions or pairs of them. */
export type StateProperty = Exclude<PlantProperty, { kind: "language" }>;
/** One entry of such a list. */
export type SecretItem = Condition | Pair<Condition> | Product<Condition>;
/** A state or a condition as users write it. */
export type StateInput = Name | Condition<Name>;

/** A property as users write it. Without a name it is named after its kind. */
export type PropertyInput = { readonly name?: Name } & PropertyBody<Name, StateInput>;

/** One automaton as users write it. */
export interface AutomatonDocument {
  readonly states?: readonly Name[];
  readonly events?: readonly Name[];
  readonly transitions?: readonly Transition<Name>[];
  readonly initial?: readonly Name[];
  readonly marked?: readonly Name[];
  readonly positions?: readonly (readonly [state: Name, x: number, y: number])[];
}

export interface ComponentDocument extends AutomatonDocument {
  readonly name: Name;
}

/** A model as users write it: one automaton, or the parallel composition of `components`. */
export interface ModelDocument extends AutomatonDocument {
  readonly $schema?: string;
  readonly version?: 1;
  readonly components?: readonly ComponentDocument[];
  readonly starts?: Starts<Name>;
  readonly unobservable?: readonly Name[];
  readonly uncontrollable?: readonly Name[];
  /** What the attacker sees of an observable event, if not its name. */
  readonly observedAs?: { readonly [event: string]: Name };
  readonly properties?: readonly PropertyInput[];
}

export interface FullAutomaton {
  states: string[];
  events: string[];
  transitions: Transition[];
  initial: string[];
  marked: string[];
  positions?: [state: string, x: number, y: number][];
}

export interface FullComponent extends FullAutomaton {
  name: string;
}

/** A model with every name a string. The optional keys are present unless they are empty. */
export interface FullDocument extends FullAutomaton {
  /** With these, the model has no states or transitions of its own. */
  components?: FullComponent[];
  starts?: Starts;
  unobservable: string[];
  uncontrollable?: string[];
  observedAs?: Record<string, string>;
  properties: Property[];
}
