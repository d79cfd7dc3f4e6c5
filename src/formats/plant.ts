import {
  allStateNames,
  type Clauses,
  type Component,
  type Condition,
  initialNames,
  type ModelDocument,
  spell,
  toDocument,
} from "../model/index.ts";

/** The states and transitions of the document that is being assembled. */
export interface Plant {
  readonly document: ModelDocument;
  /** What a property of that document lists in order to mean the states that meet a condition. */
  match(clauses: Clauses, startsPair?: boolean): Condition[];
  /** For the properties of pairs. */
  readonly reachableIn?: string[];
}

/** Where the plant starts, in place of its initial states. A start with no clause stands for every state. */
export type GivenStarts = readonly Clauses[] | undefined;

export const startsAnywhere = (starts: GivenStarts) => starts?.some(({ size }) => size === 0);

/**
 * What "any state" means, as an initial state or at the start of a pair: any state of one `automaton`, any reachable
 * state of a `composition`, or what it means in a document of `components`.
 */
export type Reading = "automaton" | "composition" | "components";

function automatonOf({ model }: Component) {
  const { states, events, transitions, initial, marked, positions } = toDocument(model);
  return { states, events, transitions, initial, marked, ...(positions && { positions }) };
}

export function singlePlant(component: Component, starts: GivenStarts): Plant {
  const match = (clauses: Clauses) => [...(clauses.get(component.name) ?? allStateNames(component.model))];
  const document = automatonOf(component);
  if (starts) document.initial = [...new Set(starts.flatMap(match))];
  return { document, match };
}

/** The reading is about the `supervised` components. A supervisor has seen nothing when a run begins. */
export function plantOfComponents(
  components: readonly Component[],
  supervised: readonly Component[],
  reading: Reading,
  given: GivenStarts,
): Plant {
  const everywhere = (): Clauses =>
    new Map(supervised.map(({ name, model }) => [name, allStateNames(model)]));
  const reachableIn = reading === "composition" ? supervised.map(({ name }) => name) : undefined;
  const anywhere = startsAnywhere(given);
  const { initial, tied } = initialStates(components, anywhere && !reachableIn ? [everywhere()] : given);
  const documents = components.map((component, at) => ({
    name: component.name,
    ...automatonOf(component),
    initial: initial[at],
  }));
  const starts = anywhere && reachableIn ? { from: tied ?? [{}], reachableIn } : tied && { from: tied };
  const match = (clauses: Clauses, startsPair = false) => {
    if ([...clauses.values()].some(({ length }) => length === 0)) return [];
    const isFree = startsPair && reading === "automaton" && !clauses.has(supervised[0].name);
    return [spell(isFree ? new Map([...everywhere(), ...clauses]) : clauses)];
  };
  return { document: { components: documents, ...(starts && { starts }) }, match, reachableIn };
}

/** The states that each component may start in, and the starts as conditions unless they are all combinations. */
function initialStates(components: readonly Component[], starts: GivenStarts) {
  const own = components.map(({ model }) => initialNames(model));
  if (!starts) return { initial: own };
  const choices = starts
    .map((start) => components.map(({ name }, at) => new Set(start.get(name) ?? own[at])))
    .filter((choice) => choice.every(({ size }) => size > 0));
  const initial = components.map((_, at) => [...new Set(choices.flatMap((choice) => [...choice[at]]))]);
  const varying = components.flatMap((_, at) =>
    choices.every((choice) => choice[at].size === initial[at].length) ? [] : at,
  );
  // Whether some starts cover all combinations of the varying components from `depth` on.
  const cover = (some: Set<string>[][], depth: number): boolean =>
    depth === varying.length ||
    initial[varying[depth]].every((state) => {
      const having = some.filter((choice) => choice[varying[depth]].has(state));
      return having.length > 0 && cover(having, depth + 1);
    });
  if (cover(choices, 0)) return { initial };
  const tied = choices.map((choice) =>
    spell(new Map(varying.map((at) => [components[at].name, [...choice[at]]]))),
  );
  return { initial, tied };
}
