/** A state or event name as users write it; a number stands for its decimal text. */
export type Name = string | number;

export type Transition<N = string> = readonly [from: N, event: N, to: N];
export type Pair<N = string> = readonly [from: N, to: N];

/** Every pair of a state in `from` with a state in `to`. */
export interface Product<N = string> {
  readonly from: readonly N[];
  readonly to: readonly N[];
}

export const VARIANTS = ["separate-type1", "separate-type2", "joint-type1", "joint-type2"] as const;
export type Variant = (typeof VARIANTS)[number];

/** An automaton over the plant's events, with states of its own, that accepts in `marked`. */
export interface Behaviour<N = string> {
  readonly states?: readonly N[];
  readonly transitions: readonly Transition<N>[];
  readonly initial: readonly N[];
  readonly marked: readonly N[];
}

interface Secrets<T> {
  readonly secret: T;
  readonly nonsecret?: T;
}

export type PropertyBody<N = string> =
  | ({ readonly kind: "initial-final" } & Secrets<readonly (Pair<N> | Product<N>)[]>)
  | ({ readonly kind: "current-state" } & Secrets<readonly N[]>)
  | ({ readonly kind: "initial-state" } & Secrets<readonly N[]>)
  | ({ readonly kind: "k-step"; readonly k: number; readonly variant?: Variant } & Secrets<readonly N[]>)
  | ({ readonly kind: "infinite-step"; readonly variant?: Variant } & Secrets<readonly N[]>)
  | ({ readonly kind: "language" } & Secrets<Behaviour<N>>);

export type Property = { readonly name: string } & PropertyBody;
export type PropertyKind = Property["kind"];

/** A property as users write it. Without a name it is named after its kind. */
export type PropertyInput = { readonly name?: Name } & PropertyBody<Name>;

/** A model as users write it. */
export interface ModelDocument {
  readonly $schema?: string;
  readonly version?: 1;
  readonly states?: readonly Name[];
  readonly events?: readonly Name[];
  readonly transitions?: readonly Transition<Name>[];
  readonly initial?: readonly Name[];
  readonly marked?: readonly Name[];
  readonly unobservable?: readonly Name[];
  readonly properties?: readonly PropertyInput[];
}

/** A model with every list present and every name a string. */
export interface FullDocument {
  states: string[];
  events: string[];
  transitions: Transition[];
  initial: string[];
  marked: string[];
  unobservable: string[];
  properties: Property[];
}
