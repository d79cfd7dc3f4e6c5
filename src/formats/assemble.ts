import type { Component, Condition } from "../model/compose.ts";
import type { Path } from "../model/errors.ts";
import { type ModelDocument, ModelError, type PropertyInput, quote, stateId } from "../model/index.ts";
import { parseDocument } from "../model/parse.ts";
import { FormatError, type Warn, warnInto } from "./errors.ts";
import { blaming, componentOf, type Part, partsOf, vocabularyOf } from "./parts.ts";
import { buildPlant, type Plant, warnOfDisagreements } from "./plant.ts";
import { freshName } from "./readers/builder.ts";
import { expandProperty } from "./secrets/expand.ts";
import { hasSecretFlags, propertyOfFlags, type SecretFlags } from "./secrets/flags.ts";
import { splitList, type Vocabulary } from "./secrets/lists.ts";
import type { PropertiesFile } from "./secrets/properties-file.ts";
import { Selector } from "./secrets/selector.ts";
import type { Source } from "./source.ts";

/** Each string of a list is itself a list, as `splitList` reads it. */
export interface AssemblyOptions extends SecretFlags {
  /** Replaces the initial states. */
  readonly initial?: readonly string[];
  readonly unobservable?: readonly string[];
  readonly observable?: readonly string[];
  /** Composes only these. */
  readonly component?: readonly string[];
  readonly maxStates?: number;
  readonly propertiesFiles?: readonly PropertiesFile[];
}

export interface Assembly {
  /** Still to be validated; `blame` places what that finds. */
  readonly document: ModelDocument;
  readonly parts: readonly Part[];
  readonly warnings: string[];
  blame(error: ModelError): FormatError;
}

/** Whether the options leave the plant and its properties as the files have them. */
const changesNothing = (options: AssemblyOptions): boolean =>
  !hasSecretFlags(options) &&
  !(options.initial ?? options.unobservable ?? options.observable) &&
  !options.propertiesFiles?.length;

/** Makes one document of files, their properties files and flags. */
export function assemble(sources: readonly Source[], options: AssemblyOptions = {}): Assembly {
  const parts = partsOf(sources, options.component);
  const warnings = sources.flatMap((source) => source.warnings);
  const [{ automaton, source }] = parts;
  if (parts.length === 1 && changesNothing(options)) {
    return { document: automaton.document, parts, warnings, blame: source.blame };
  }
  const document = new Assembler(parts, options, warnInto(warnings)).document();
  const file = sources.length === 1 ? source.file : undefined;
  const blame = ({ reason }: ModelError) =>
    new FormatError(reason.replace(/and the model has none/, "$& (--initial names one)"), undefined, file);
  return { document, parts, warnings, blame };
}

class Assembler {
  private readonly components: Component[];
  private readonly selector: Selector;
  private readonly states: Vocabulary;
  private readonly files: readonly PropertiesFile[];
  private readonly plant: Plant;

  constructor(
    private readonly parts: readonly Part[],
    private readonly options: AssemblyOptions,
    private readonly warn: Warn,
  ) {
    this.components = parts.map(componentOf);
    this.selector = new Selector(this.components);
    this.states = {
      has: (name) => this.selector.parse(name) !== undefined,
      explain: (name) => this.selector.explain(name),
    };
    this.files = options.propertiesFiles ?? [];
    warnOfDisagreements(parts, this.components, warn);
    this.plant = buildPlant(this.components, this.starts(), options.maxStates);
  }

  document(): ModelDocument {
    const properties = hasSecretFlags(this.options) ? [this.flagProperty()] : this.storedProperties();
    return { ...this.plant.document, unobservable: this.unobservable(), properties };
  }

  private condition(name: string, path: Path, scope?: number): Condition {
    const condition = this.selector.parse(name, scope);
    if (condition) return condition;
    throw new ModelError(path, this.selector.explain(name));
  }

  /** The component that a properties file stands beside, if that file has just one. */
  private scopeOf({ beside }: PropertiesFile): number | undefined {
    const own = this.parts.flatMap(({ source }, at) => (beside && source.file === beside ? [at] : []));
    return own.length === 1 ? own[0] : undefined;
  }

  private starts(): Condition[] | undefined {
    const named = this.options.initial?.flatMap((value) => splitList("--initial", value, this.states));
    if (named) return named.map((name) => this.condition(name, []));
    let starts: Condition[] | undefined;
    for (const file of this.files) {
      const own = blaming(file, () =>
        file.content.initial?.map((name, at) =>
          this.condition(String(name), ["initial", at], this.scopeOf(file)),
        ),
      );
      // Each file speaks for its own component, so their starts combine.
      if (own) starts = starts?.flatMap((start) => own.map((more) => new Map([...start, ...more]))) ?? own;
    }
    return starts;
  }

  private unobservable(): string[] {
    const events = vocabularyOf("event", this.plant.document.events);
    const hidden = new Set(this.plant.document.unobservable);
    for (const file of this.files) {
      file.content.unobservable?.map(String).forEach((event, at) => {
        if (!events.has(event)) throw file.blame(new ModelError(["unobservable", at], events.explain(event)));
        hidden.add(event);
      });
    }
    const [hide, show] = (["unobservable", "observable"] as const).map(
      (flag) => new Set(this.options[flag]?.flatMap((value) => splitList(`--${flag}`, value, events))),
    );
    for (const event of hide) {
      if (show.has(event)) throw new FormatError(`${quote(event)} is both --observable and --unobservable`);
      hidden.add(event);
    }
    return [...hidden].filter((event) => !show.has(event));
  }

  private expand(property: PropertyInput, at: number, condition: (name: string, path: Path) => Condition) {
    return expandProperty(property, ["properties", at], (name, path) => {
      const states = this.plant.match(condition(name, path));
      if (states.length === 0) this.warn(`no reachable state of the product matches ${quote(name)}`);
      return states;
    });
  }

  private flagProperty(): PropertyInput {
    const stored = [
      ...this.parts.map(({ automaton }) => automaton.document),
      ...this.files.map((f) => f.content),
    ];
    if (stored.some(({ properties }) => properties?.length)) {
      this.warn("the property of the flags replaces those of the files");
    }
    const property = propertyOfFlags(this.options, {
      states: this.states,
      marked: () => {
        if (this.plant.document.marked.length > 0) return this.plant.document.marked;
        throw new FormatError("the flags refer to the marked states, and the model has none");
      },
      markedZero: () => this.markedZero(),
    });
    const flags = {
      blame: ({ reason }: ModelError) => new FormatError(`the property of the flags: ${reason}`),
    };
    return blaming(flags, () => {
      const [checked] = parseDocument({ properties: [property] }).properties ?? [];
      return this.expand(checked, 0, (name, path) => this.condition(name, path));
    });
  }

  private markedZero(): string[] {
    if (!this.parts.some(({ automaton }) => automaton.markedZero)) {
      throw new FormatError("--veip-secrets is for .fsm files, and there is none");
    }
    const states = this.parts.flatMap(({ automaton: { markedZero = [] } }, at) =>
      markedZero.flatMap((state) =>
        this.plant.match(new Map([[at, stateId(this.components[at].model, state)]])),
      ),
    );
    if (states.length === 0) this.warn("no state has mark 0, so --veip-secrets makes nothing secret");
    return states;
  }

  /** Those of the models and of the properties files. All are kept: a name used twice gets a number. */
  private storedProperties(): PropertyInput[] {
    const own = this.parts.flatMap(({ automaton, source }, scope) =>
      blaming(source, () =>
        (automaton.document.properties ?? []).map((property, at) => this.lift(property, at, scope)),
      ),
    );
    const added = this.files.flatMap((file) =>
      blaming(file, () =>
        (file.content.properties ?? []).map((property, at) =>
          this.expand(property, at, (name, path) => this.condition(name, path, this.scopeOf(file))),
        ),
      ),
    );
    const taken = new Set<string>();
    return [...own, ...added].map((property) => {
      if (property.name === undefined) return property;
      const name = freshName(String(property.name), taken);
      taken.add(name);
      return { ...property, name };
    });
  }

  /** A component's own property speaks of that component's states only. */
  private lift(property: PropertyInput, at: number, scope: number): PropertyInput {
    if (property.kind === "language" && this.parts.length > 1) {
      const reason =
        "a component's language property has no meaning in a product; move it to a properties file";
      throw new ModelError(["properties", at], reason);
    }
    const { model } = this.components[scope];
    return this.expand(property, at, (name, path) => {
      if (stateId(model, name) >= 0) return new Map([[scope, stateId(model, name)]]);
      throw new ModelError(path, vocabularyOf("state", model.stateNames.names).explain(name));
    });
  }
}
