import {
  allStateNames,
  applyEdits,
  type Condition,
  createModel,
  type Edit,
  type End,
  eventId,
  type Model,
  type ModelDocument,
  type PlantProperty,
  SIDES,
  type Side,
  secretOf,
  spell,
  stateId,
  toDocument,
} from "../../../src/model/index.ts";
import { keyOf } from "../canvas/scene.ts";
import { label } from "../common/text.tsx";
import type { Change } from "./edit-queue.ts";

/** Something that is drawn: a flat plant, a component, one side of a language property, or a preview. */
export interface Automaton {
  key: string;
  title: string;
  component?: string;
  /** If it is no part of the plant. A preview cannot be edited. */
  role?: Side | "preview";
  /** Otherwise, the model that it is all or a part of. */
  plant?: Model;
  model: Model;
  /** The edits of the whole model that make these edits of the automaton, in its own revision. May throw. */
  batchOf(edits: readonly Edit[]): readonly Edit[];
}

/** Edits of an event's flags and name hold for the whole plant. */
const isLocal = (edit: Edit) => "state" in edit || "from" in edit || edit.op === "removeEvent";

export function plantAutomata(plant: Model): Automaton[] {
  const components = plant.components.map(
    ({ name, model }): Automaton => ({
      key: keyOf("component", name),
      title: label(name),
      component: name,
      plant,
      model,
      batchOf: (edits) =>
        edits.map((edit) => (isLocal(edit) ? ({ ...edit, component: name } as Edit) : edit)),
    }),
  );
  return components.length > 0
    ? components
    : [{ key: "plant", title: "The plant", plant, model: plant, batchOf: (edits) => edits }];
}

/** Its states that the secret mentions at one end of a run. */
export const secretsOf = ({ plant, component }: Automaton, property: PlantProperty | undefined, end: End) =>
  plant ? secretOf(plant, property, end).statesOf(component) : new Map<string, never>();

export const conditionOf = ({ component }: Automaton, state: string): Condition =>
  component === undefined ? state : spell(new Map([[component, [state]]]));

export function behaviourAutomata(property: PlantProperty | undefined): Automaton[] {
  if (property?.kind !== "language") return [];
  return SIDES.flatMap((side): Automaton[] => {
    const behaviour = property[side];
    if (!behaviour) return [];
    const model = createModel(behaviour);
    function batchOf(edits: readonly Edit[]): Edit[] {
      const { states, transitions, initial, marked } = toDocument(applyEdits(model, edits).after);
      const changed = {
        ...(property as PlantProperty),
        [side]: { ...behaviour, states, transitions, initial, marked },
      };
      return [{ op: "setProperty", property: changed }];
    }
    const title = side === "secret" ? "Secret behaviour" : "Nonsecret behaviour";
    return [{ key: keyOf(side, property.name), title, role: side, model, batchOf }];
  });
}

export const changedMeanwhile = (what: string) => new Error(`${what} has been changed or removed meanwhile.`);

/** Gives edits of an automaton from its newest revision, and that of the whole plant. */
export type Build = (automaton: Automaton, plant: Model) => readonly Edit[];

/** The change that makes edits of an automaton, which the user saw as `seen`, in whatever it has become. */
export function changeOf(seen: Automaton, edits: Edit | Build): Change {
  const isPlain = typeof edits !== "function" && edits.op !== "addTransition" && !seen.role;
  if (isPlain) return seen.batchOf([edits]);
  return (plant) => {
    const all = seen.role ? plant.properties.flatMap(behaviourAutomata) : plantAutomata(plant);
    const automaton = all.find(({ key }) => key === seen.key);
    if (!automaton) throw changedMeanwhile(seen.title);
    const built = typeof edits === "function" ? edits(automaton, plant) : [edits];
    // A new transition declares its names, and so would bring back one that has just been removed or renamed.
    function keep(idOf: typeof stateId, name: string, now: Model) {
      if (idOf(seen.model, name) >= 0 && idOf(now, name) < 0) throw changedMeanwhile(label(name));
    }
    for (const edit of built) {
      if (edit.op !== "addTransition") continue;
      for (const state of [edit.from, edit.to]) keep(stateId, String(state), automaton.model);
      keep(eventId, String(edit.event), plant);
    }
    return automaton.batchOf(built);
  };
}

export const previewAutomaton = (title: string, document: ModelDocument): Automaton => ({
  key: keyOf("preview", title),
  title,
  role: "preview",
  model: createModel(document),
  batchOf: () => [],
});

/** The plant's states as a user types them. */
export const stateSpellings = (automata: readonly Automaton[]): string[] =>
  automata.flatMap(({ model, component, role }) =>
    role
      ? []
      : allStateNames(model).map((state) => (component === undefined ? state : `${component}=${state}`)),
  );
