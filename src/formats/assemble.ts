import { composition } from "../components/composition.ts";
import {
  type Clauses,
  type Component,
  type Condition,
  createModel,
  type ModelDocument,
  type ModelError,
  quote,
  renameInStarts,
} from "../model/index.ts";
import type { Audience } from "../words/index.ts";
import { isOutOfStates } from "../work/index.ts";
import { FormatError, type Warn, warnInto } from "./errors.ts";
import { withCasesMerged } from "./event-cases.ts";
import { type EventOptions, Events, withPrivateSilentMoves } from "./events.ts";
import {
  blaming,
  componentOf,
  eventsIn,
  namesWithin,
  type Part,
  partsOf,
  plantOf,
  supervisedParts,
} from "./parts.ts";
import {
  type GivenStarts,
  type Plant,
  plantOfComponents,
  type Reading,
  singlePlant,
  startsAnywhere,
} from "./plant.ts";
import { hasSecretFlags, type SecretFlags } from "./secrets/flags.ts";
import { splitList } from "./secrets/lists.ts";
import { noStateMatches, type PropertyContext, propertiesOf, scopeOf } from "./secrets/properties.ts";
import type { PropertiesFile } from "./secrets/properties-file.ts";
import { StateNames } from "./secrets/states.ts";
import type { Source } from "./source.ts";

/** Each string of a list is itself a list, as `splitList` reads it. */
export interface AssemblyOptions extends SecretFlags, EventOptions {
  /** @internal Whose remedies the warnings end with. */
  readonly audience?: Audience;
  /** Replaces the initial states. */
  readonly initial?: readonly string[];
  /** Takes only these, and the variables that they mention. */
  readonly component?: readonly string[];
  /** Several automata are given as their parallel composition up to this size, and as components past it. */
  readonly maxStates?: number;
  /** Reads several automata as a document of components is read, and gives them as one. */
  readonly keepComponents?: boolean;
  /** Gives them as components at every size. That changes no verdict. */
  readonly preferComponents?: boolean;
  readonly propertiesFiles?: readonly PropertiesFile[];
}

export interface Assembly {
  /** Still to be validated; `blame` places what that finds. */
  readonly document: ModelDocument;
  readonly parts: readonly Part[];
  /** What `component` leaves out: the number of components, and the events that only they have. */
  readonly omitted: { readonly components: number; readonly events: readonly string[] };
  readonly warnings: string[];
  /** How many of the warnings say that a file may have been misread. */
  readonly doubts: number;
  /** Why the document has components, if that is for their size alone. */
  readonly tooLarge?: string;
  /** Whether reading made this event, as a case of one that the files name. */
  isCase(event: string): boolean;
  blame(error: ModelError): FormatError;
}

export const PLANT_OPTIONS = [
  "initial",
  "component",
  "unobservable",
  "observable",
  "uncontrollable",
  "controllable",
  "observedAs",
] as const;

/** Whether the options leave the plant and its properties as the files have them. */
const changesNothing = (options: AssemblyOptions): boolean =>
  !hasSecretFlags(options) && !PLANT_OPTIONS.some((key) => options[key]) && !options.propertiesFiles?.length;

/** Makes one document of files, their properties files and flags. */
export function assemble(sources: readonly Source[], options: AssemblyOptions = {}): Assembly {
  const { parts, dropped } = partsOf(sources, options.component);
  const warnings = sources.flatMap((source) => [...source.warnings, ...silenceWarnings(source, options)]);
  for (const file of options.propertiesFiles ?? []) warnings.push(...(file.warnings ?? []));
  const doubts = warnings.length;
  const [source] = sources;
  if (sources.length === 1 && source.automata.length === 1 && changesNothing(options)) {
    const { document } = source.automata[0];
    const omitted = { components: 0, events: [] };
    return { document, parts, omitted, warnings, doubts, isCase: () => false, blame: source.blame };
  }
  const warn = warnInto(warnings, undefined, options.audience);
  const assembler = new Assembler(parts, dropped, options, warn);
  const { events } = assembler;
  const file = sources.length === 1 ? source.file : undefined;
  const assembly: Assembly = {
    document: assembler.document(),
    parts,
    omitted: { components: dropped.length, events: events.omitted },
    warnings,
    doubts,
    isCase: (event) => events.isCase(event),
    blame: ({ reason }) =>
      new FormatError(
        reason,
        undefined,
        file,
        reason.includes("and the model has none") ? "nameInitial" : undefined,
      ),
  };
  if (dropped.length > 0 && assembly.document.properties?.length)
    warnings.push(`with --component, every verdict is ${scopeOfVerdicts(assembly)}`);
  const isComposed = !options.preferComponents && assembler.standsForComposition(assembly.document);
  return isComposed ? asOneAutomaton(assembly, options.maxStates, warn) : assembly;
}

export const scopeOfVerdicts = ({ parts, omitted }: Assembly): string =>
  `about ${parts.length} of ${parts.length + omitted.components} components, and not about the plant`;

/** The same plant and the same questions, written as the parallel composition if that is within the limit. */
function asOneAutomaton(assembly: Assembly, maxStates: number | undefined, warn: Warn): Assembly {
  const plant = blaming(assembly, () => createModel(assembly.document));
  const onUnmet = (condition: Condition) => warn(noStateMatches(condition));
  try {
    return {
      ...assembly,
      document: withCasesMerged(composition(plant, { maxStates, onUnmet }), assembly.isCase),
    };
  } catch (error) {
    if (isOutOfStates(error)) return { ...assembly, tooLarge: error.message };
    throw error;
  }
}

/** Of the observable events that are named like a silent move, unless the user has said which they are. */
function silenceWarnings({ automata, file }: Source, options: AssemblyOptions): string[] {
  const listed = [...(options.unobservable ?? []), ...(options.observable ?? [])];
  const settled = new Set([
    ...listed.flatMap((value) => [value, ...value.split(/[\s,{}"[\]]+/)]),
    ...(options.propertiesFiles ?? []).flatMap(({ content }) => content.unobservable ?? []),
  ]);
  const warnings: string[] = [];
  const warn = warnInto(warnings, file, options.audience);
  for (const event of automata.flatMap(({ seemingSilent = [] }) => seemingSilent)) {
    if (settled.has(event)) continue;
    warn(
      `${quote(event)} looks like a silent move but is read as an observable event`,
      undefined,
      "hideOrShow",
    );
  }
  return warnings;
}

/** A component of a document, or a variable, is never part of a composition that stands in for it. */
const isKeptApart = ({ within, automaton }: Part) =>
  within !== undefined || automaton.extended?.variable !== undefined;

/** It follows from the files and `keepComponents` alone, and no supervisor has a say in it. */
function readingOf(supervised: readonly Part[], { keepComponents }: AssemblyOptions): Reading {
  if (supervised.some(isKeptApart)) return "components";
  if (supervised.length === 1) return "automaton";
  return keepComponents ? "components" : "composition";
}

class Assembler {
  readonly events: Events;
  private readonly parts: readonly Part[];
  private readonly components: Component[];
  private readonly states: StateNames;
  private readonly files: readonly PropertiesFile[];
  /** The documents of components among the files. */
  private readonly plants: Map<ModelDocument, Source>;
  private readonly context: PropertyContext;

  constructor(
    parts: readonly Part[],
    dropped: readonly Part[],
    private readonly options: AssemblyOptions,
    private readonly warn: Warn,
  ) {
    this.plants = new Map(parts.flatMap(({ within, source }) => (within ? [[within, source]] : [])));
    // Validated whole, so that a fault is placed in the file and not in one of its components.
    for (const [plant, source] of this.plants) plantOf(plant, source);
    const built = new Map(parts.map((part) => [part, componentOf(part)]));
    this.parts = withPrivateSilentMoves(built);
    this.components = this.parts.map((part) => built.get(part) ?? componentOf(part));
    this.states = new StateNames(this.components, this.parts);
    this.events = new Events(
      this.parts,
      this.components,
      dropped.flatMap(({ automaton }) => eventsIn(automaton)),
      warn,
    );
    this.files = options.propertiesFiles ?? [];
    const { states, events, files, plants } = this;
    this.context = { parts: this.parts, states, events, files, plants, flags: options, warn };
  }

  document(): ModelDocument {
    const { events, options } = this;
    const starts = this.starts();
    const plant = this.buildPlant(starts);
    const flags = events.flags(this.files, options);
    const properties = propertiesOf(plant, this.context);
    const hasOwnPairs = properties.some(
      (property) => property.kind === "initial-final" && !property.reachableIn,
    );
    if (starts && plant.document.starts && hasOwnPairs) {
      throw new FormatError(
        "the initial states tie components to each other, but at the start of a pair each has its own; give each its own, as in robot=a,robot=b",
      );
    }
    const document = { ...plant.document, ...flags, properties };
    return events.unowned.length > 0 ? { ...document, events: events.unowned } : document;
  }

  /** Whether the document is several plain automata, which are written as one. Supervised pairs are not. */
  standsForComposition({ components, properties = [] }: ModelDocument): boolean {
    const { parts } = this;
    if (!components || this.options.keepComponents || parts.some(isKeptApart)) return false;
    return (
      supervisedParts(parts).length === parts.length ||
      properties.every(({ kind }) => kind !== "initial-final")
    );
  }

  private buildPlant(starts: GivenStarts): Plant {
    const { components, parts } = this;
    const supervised = supervisedParts(parts);
    const reading = readingOf(supervised, this.options);
    if (reading === "automaton" && parts.length === 1) return singlePlant(components[0], starts);
    if (reading !== "automaton") this.requireStart(starts);
    if (reading === "components" && startsAnywhere(starts)) {
      this.warn("with the initial state *, every component starts in any of its states, reachable or not");
    }
    const plant = plantOfComponents(components, this.states.supervised.components, reading, starts);
    const stored = starts ? undefined : this.storedStarts();
    return stored ? { ...plant, document: { ...plant.document, starts: stored } } : plant;
  }

  /** Those of a document of components, under the names that its components have here. */
  private storedStarts(): ModelDocument["starts"] {
    const [first, second] = [...this.plants].filter(([plant]) => plant.starts);
    if (second) throw new FormatError("only one of the files can have starts", undefined, second[1].file);
    if (!first) return undefined;
    const [document, source] = first;
    const { starts } = plantOf(document, source);
    const names = namesWithin(document, this.parts);
    return starts && renameInStarts(starts, (name) => names.get(name));
  }

  private requireStart(starts: GivenStarts): void {
    this.parts.forEach(({ name, source, within }, at) => {
      if (within || this.components[at].model.initialCount > 0 || starts?.every((start) => start.has(name)))
        return;
      throw new FormatError(
        `the component ${quote(name)} has no initial state, so the plant cannot start; give it one`,
        undefined,
        source.file,
        "otherComponents",
      );
    });
  }

  private starts(): GivenStarts {
    const named = this.options.initial?.flatMap((value) => splitList("--initial", value, this.states));
    if (named) return named.map((name) => this.states.resolve(name, []));
    let starts: Clauses[] | undefined;
    for (const file of this.files) {
      const scope = scopeOf(file, this.parts);
      const own = blaming(file, () =>
        file.content.initial?.map((name, at) => this.states.resolve(name, ["initial", at], scope)),
      );
      // Each file speaks for its own component, so their starts combine.
      if (own) starts = starts?.flatMap((start) => own.map((more) => new Map([...start, ...more]))) ?? own;
    }
    return starts;
  }
}
