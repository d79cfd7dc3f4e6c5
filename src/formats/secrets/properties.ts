import type { Path } from "../../model/errors.ts";
import {
  type Clauses,
  type Component,
  clausesOf,
  componentNamed,
  freshName,
  type ModelDocument,
  ModelError,
  normalizeCondition,
  type PropertyInput,
  qualify,
  quote,
  renameReachable,
  type StateInput,
  spell,
  stateId,
  toDocument,
  unknownName,
} from "../../model/index.ts";
import { parseDocument } from "../../model/parse.ts";
import { FormatError, type Warn } from "../errors.ts";
import type { Events } from "../events.ts";
import { blaming, namesWithin, type Part, supervisedParts } from "../parts.ts";
import type { Plant } from "../plant.ts";
import type { Source } from "../source.ts";
import { expandProperty } from "./expand.ts";
import { hasSecretFlags, propertyOfFlags, type SecretFlags } from "./flags.ts";
import type { PropertiesFile } from "./properties-file.ts";
import type { StateNames } from "./states.ts";

/** The files, flags and names that an assembled plant's properties are made from. */
export interface PropertyContext {
  readonly parts: readonly Part[];
  /** The documents of components among the files. */
  readonly plants: ReadonlyMap<ModelDocument, Source>;
  readonly files: readonly PropertiesFile[];
  readonly flags: SecretFlags;
  readonly states: StateNames;
  readonly events: Events;
  readonly warn: Warn;
}

/** The component that a properties file stands beside, if that file has just one. */
export function scopeOf({ beside }: PropertiesFile, parts: readonly Part[]): number | undefined {
  const own = parts.flatMap(({ source }, at) => (beside && source.file === beside ? [at] : []));
  return own.length === 1 ? own[0] : undefined;
}

const storedIn = ({ parts, plants, files }: PropertyContext): PropertyInput[] =>
  [
    ...parts.map(({ automaton }) => automaton.document),
    ...plants.keys(),
    ...files.map(({ content }) => content),
  ].flatMap(({ properties = [] }) => properties);

export const noStateMatches = (given: StateInput): string =>
  `no reachable state of the plant matches ${quote(typeof given === "object" ? JSON.stringify(given) : String(given))}`;

/** The property of the flags, or else those of the files, in the terms of the plant's document. */
export function propertiesOf(plant: Plant, context: PropertyContext): PropertyInput[] {
  const translator = new Translator(plant, context);
  return hasSecretFlags(context.flags) ? [translator.flagProperty()] : translator.storedProperties();
}

class Translator {
  constructor(
    private readonly plant: Plant,
    private readonly context: PropertyContext,
  ) {}

  private expand(property: PropertyInput, at: number, resolve: (given: StateInput, path: Path) => Clauses) {
    const { plant, context } = this;
    const expand = (given: StateInput, path: Path, startsPair?: boolean) => {
      const states = plant.match(resolve(given, path), startsPair);
      if (states.length === 0) context.warn(noStateMatches(given));
      return states;
    };
    const expanded = expandProperty(property, ["properties", at], expand, (event) =>
      context.events.casesOf(event),
    );
    const { reachableIn } = plant;
    return expanded.kind === "initial-final" && reachableIn ? { reachableIn, ...expanded } : expanded;
  }

  flagProperty(): PropertyInput {
    if (storedIn(this.context).length > 0) {
      this.context.warn("the property of the flags replaces those of the files");
    }
    const property = propertyOfFlags(this.context.flags, {
      states: this.context.states,
      marked: () => {
        const marked = new Map(
          this.context.states.supervised.components.map(({ name, model }) => [
            name,
            toDocument(model).marked,
          ]),
        );
        if (this.plant.match(marked).length > 0) return [spell(marked, false)];
        throw new FormatError("the flags refer to the marked states, and the model has none");
      },
      markedZero: () => this.markedZero(),
    });
    const flags = {
      blame: ({ reason }: ModelError) => new FormatError(`the property of the flags: ${reason}`),
    };
    return blaming(flags, () => {
      const [checked] = parseDocument({ properties: [property] }).properties ?? [];
      return this.expand(checked, 0, (given, path) => this.context.states.resolve(given, path));
    });
  }

  private markedZero(): StateInput[] {
    const parts = supervisedParts(this.context.parts);
    if (!parts.some(({ automaton }) => automaton.markedZero)) {
      throw new FormatError("--veip-secrets is for .fsm files, and there is none");
    }
    const secret = parts.flatMap(({ name, automaton: { markedZero } }) =>
      markedZero?.length ? [{ [name]: markedZero }] : [],
    );
    if (secret.length === 0) this.context.warn("no state has mark 0, so --veip-secrets makes nothing secret");
    return secret;
  }

  /** Those of the models and of the properties files. All are kept: a name used twice gets a number. */
  storedProperties(): PropertyInput[] {
    const own = this.context.parts.flatMap(({ automaton, source }, scope) =>
      blaming(source, () =>
        (automaton.document.properties ?? []).map((property, at) => this.lift(property, at, scope)),
      ),
    );
    const ofPlants = [...this.context.plants].flatMap(([plant, source]) =>
      blaming(source, () => this.ofPlant(plant)),
    );
    const added = this.context.files.flatMap((file) => {
      const scope = scopeOf(file, this.context.parts);
      return blaming(file, () =>
        (file.content.properties ?? []).map((property, at) =>
          this.expand(property, at, (given, path) => this.context.states.resolve(given, path, scope)),
        ),
      );
    });
    const taken = new Set<string>();
    return [...own, ...ofPlants, ...added].map((property) => {
      if (property.name === undefined) return property;
      const name = freshName(String(property.name), taken);
      taken.add(name);
      return { ...property, name };
    });
  }

  /** A component's own property speaks of that component's states only. */
  private lift(property: PropertyInput, at: number, scope: number): PropertyInput {
    const { parts } = this.context;
    if (property.kind === "language" && supervisedParts(parts).some((part) => part !== parts[scope])) {
      const reason =
        "a component's language property has no meaning beside other components; move it to a properties file";
      throw new ModelError(["properties", at], reason);
    }
    const { name, model } = this.context.states.components[scope];
    return this.expand(property, at, (given, path) => {
      if (typeof given === "object")
        throw new ModelError(path, "expected a name, since the model has no components");
      if (stateId(model, String(given)) >= 0) return new Map([[name, [String(given)]]]);
      throw unknownName(path, "state", String(given), model.stateNames.names);
    });
  }

  /** The properties of a document of components speak of those, by the names that they have there. */
  private ofPlant(plant: ModelDocument): PropertyInput[] {
    const renamed = namesWithin(plant, this.context.parts);
    const own = [...renamed].map(([name, here]) => ({
      ...(componentNamed(this.context.states, here) as Component),
      name,
    }));
    const named = { components: own, componentIndex: new Map(own.map(({ name }, at) => [name, at])) };
    const known = new Set(plant.components?.map(({ name }) => String(name)));
    // A misspelt name stays, to be refused with the document.
    const nameHere = (name: string) => (known.has(name) ? renamed.get(name) : name);
    return (plant.properties ?? []).map((given, at) => {
      const property =
        given.kind === "initial-final"
          ? { ...given, reachableIn: renameReachable(given, nameHere).reachableIn }
          : given;
      return this.expand(property, at, (condition, path) => {
        const clauses = clausesOf(qualify(named, normalizeCondition(condition), path));
        return new Map([...clauses].map(([name, states]) => [renamed.get(name) ?? name, states]));
      });
    });
  }
}
