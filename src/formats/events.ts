import {
  allEventNames,
  type Component,
  type FullDocument,
  type ModelDocument,
  ModelError,
  quote,
} from "../model/index.ts";
import { append } from "../model/lists.ts";
import { FormatError, type Warn } from "./errors.ts";
import { caseName, eventAsWritten } from "./event-cases.ts";
import { warnOfLookalikes } from "./input/doubts.ts";
import { eventsIn, type Part, vocabularyOf } from "./parts.ts";
import { splitList, type Vocabulary } from "./secrets/lists.ts";
import type { PropertiesFile } from "./secrets/properties-file.ts";

/** Each string is a list, as `splitList` reads it. They overrule the files. */
export interface EventOptions {
  readonly unobservable?: readonly string[];
  readonly observable?: readonly string[];
  readonly uncontrollable?: readonly string[];
  readonly controllable?: readonly string[];
  /** Of `EVENT=LABEL`. */
  readonly observedAs?: readonly string[];
}

type Flags = Pick<FullDocument, "unobservable" | "uncontrollable" | "observedAs">;

const OPPOSITES = { unobservable: "observable", uncontrollable: "controllable" } as const;
type Negative = keyof typeof OPPOSITES;

/** Formats that can say these things of an event at all; silence from any other is no disagreement. */
const RECORDING: Record<Negative, ReadonlySet<string>> = {
  unobservable: new Set(["json", "fsm", "gen", "supremica", "wmod", "desuma", "ides"]),
  uncontrollable: new Set(["fsm", "gen", "supremica", "wmod", "desuma", "ides", "tct"]),
};

/**
 * Silent moves never synchronise, so where several components have them, each one's become a case of one event.
 * Its name is unlike that of any other event.
 */
export function withPrivateSilentMoves(components: ReadonlyMap<Part, Component>): Part[] {
  const parts = [...components.keys()];
  if (parts.length === 1 || parts.every(({ automaton }) => automaton.silent === undefined)) return parts;
  const shared = new Set(
    [...components].flatMap(([{ automaton }, { model }]) =>
      allEventNames(model).filter((event) => event !== automaton.silent),
    ),
  );
  const several = parts.filter(({ automaton }) => automaton.silent !== undefined).length > 1;
  return parts.map((part, at) => {
    const { silent, document } = part.automaton;
    if (silent === undefined) return part;
    let label = silent;
    while (shared.has(label) || shared.has(caseName(label, at + 1))) label += "'";
    const own = several ? caseName(label, at + 1) : label;
    if (own === silent) return part;
    const rename = <N>(event: N) => (event === silent ? own : event);
    const renamed = {
      ...document,
      events: document.events?.map(rename),
      transitions: document.transitions?.map(([from, event, to]) => [from, rename(event), to] as const),
      unobservable: document.unobservable?.map(rename),
      uncontrollable: document.uncontrollable?.map(rename),
      observedAs: { ...document.observedAs, [own]: label },
    };
    return { ...part, automaton: { ...part.automaton, document: renamed, silent: own } };
  });
}

/** The events of a plant, and what the files and the options say of them. */
export class Events {
  /** Those that a document of components declares, and none of its components does. */
  readonly unowned: string[];
  /** Those of components that were left out. Flags and files may name them, to no effect. */
  readonly omitted: string[];
  private readonly all: string[];
  private readonly labels = new Map<string, string>();
  /** By the name that the user wrote: the event itself, or its cases. */
  private readonly cases = new Map<string, string[]>();
  private readonly vocabulary: Vocabulary;
  private readonly plants: ModelDocument[];
  private written: Set<string> | undefined;

  constructor(
    private readonly parts: readonly Part[],
    private readonly components: readonly Component[],
    ofDropped: readonly string[],
    private readonly warn: Warn,
  ) {
    this.plants = [...new Set(parts.flatMap(({ within }) => within ?? []))];
    const own = new Set(components.flatMap(({ model }) => allEventNames(model)));
    this.all = [...new Set([...own, ...this.plants.flatMap(({ events = [] }) => events.map(String))])];
    this.unowned = this.all.slice(own.size);
    const documents = [...parts.map(({ automaton }) => automaton.document), ...this.plants];
    for (const { observedAs = {} } of documents) {
      for (const [event, label] of Object.entries(observedAs)) this.adoptLabel(event, String(label));
    }
    for (const event of this.all) {
      for (const name of new Set([event, eventAsWritten(event, this.labels.get(event))]))
        append(this.cases, name, event);
    }
    this.omitted = [...new Set(ofDropped)].filter((event) => !this.cases.has(event));
    for (const event of this.omitted) this.cases.set(event, []);
    this.vocabulary = vocabularyOf("event", this.cases.keys());
    if (new Set(parts.map(({ source }) => source)).size > 1) warnOfLookalikes("events", this.all, true, warn);
  }

  /** The events that a name stands for: itself, or its cases. */
  casesOf(name: string): readonly string[] {
    return this.cases.get(name) ?? [name];
  }

  /** A name that a file has is the user's own, whatever it looks like. */
  isCase(event: string): boolean {
    if (eventAsWritten(event, this.labels.get(event)) === event) return false;
    this.written ??= new Set([
      ...this.unowned,
      ...this.parts.flatMap(({ automaton }) =>
        eventsIn(automaton).filter((name) => name !== automaton.silent),
      ),
    ]);
    return !this.written.has(event);
  }

  flags(files: readonly PropertiesFile[], options: EventOptions): Flags {
    const labels = new Map(this.labels);
    const observe = (name: string, label: string) => {
      for (const event of this.casesOf(name)) labels.set(event, label);
    };
    for (const { observedAs = {} } of this.plants) {
      for (const [event, label] of Object.entries(observedAs)) observe(event, String(label));
    }
    for (const file of files) {
      for (const [event, label] of Object.entries(file.content.observedAs ?? {})) {
        observe(this.known(event, file, ["observedAs", event]), String(label));
      }
    }
    for (const [event, label] of this.labelsOf(options)) observe(event, label);

    const unobservable = this.list("unobservable", files, options);
    const uncontrollable = this.list("uncontrollable", files, options);
    const observedAs = this.all.flatMap((event) =>
      (labels.get(event) ?? event) === event ? [] : [[event, labels.get(event)]],
    );
    return {
      unobservable,
      ...(uncontrollable.length > 0 && { uncontrollable }),
      ...(observedAs.length > 0 && { observedAs: Object.fromEntries(observedAs) }),
    };
  }

  private adoptLabel(event: string, label: string): void {
    const earlier = this.labels.get(event) ?? label;
    if (earlier !== label) {
      throw new FormatError(
        `the event ${quote(event)} is observed as ${quote(earlier)} in one file and as ${quote(label)} in another`,
      );
    }
    this.labels.set(event, label);
  }

  private known(event: string, file: PropertiesFile, path: (string | number)[]): string {
    if (this.vocabulary.has(event)) return event;
    throw file.blame(new ModelError(path, this.vocabulary.explain(event)));
  }

  private list(key: Negative, files: readonly PropertiesFile[], options: EventOptions): string[] {
    const [added, removed] = [key, OPPOSITES[key]].map(
      (flag) => new Set(options[flag]?.flatMap((value) => splitList(`--${flag}`, value, this.vocabulary))),
    );
    const both = [...added].find((event) => removed.has(event));
    if (both !== undefined) throw new FormatError(`${quote(both)} is both --${OPPOSITES[key]} and --${key}`);
    const named = [
      ...this.ofParts(key),
      ...this.plants.flatMap((plant) => plant[key]?.map(String) ?? []),
      ...files.flatMap(
        (file) => file.content[key]?.map((event, at) => this.known(String(event), file, [key, at])) ?? [],
      ),
      ...added,
    ];
    const listed = new Set(named.flatMap((name) => this.cases.get(name) ?? []));
    for (const name of removed) for (const event of this.casesOf(name)) listed.delete(event);
    return [...listed];
  }

  /** One component's word is enough, but where another says the opposite, that is pointed out. */
  private ofParts(key: Negative): string[] {
    const saidBy = new Map<string, string>();
    const deniedBy = new Map<string, string>();
    const byDefault: string[] = [];
    this.parts.forEach(({ name, automaton, source, within }, at) => {
      const listed = new Set(automaton.document[key]?.map(String));
      const records = RECORDING[key].has(source.format) && !within;
      for (const event of allEventNames(this.components[at].model)) {
        if (key === "uncontrollable" && automaton.unflagged) byDefault.push(event);
        else if (listed.has(event)) saidBy.set(event, name);
        else if (records) deniedBy.set(event, name);
      }
    });
    for (const [event, sayer] of saidBy) {
      const denier = deniedBy.get(event);
      if (denier === undefined) continue;
      this.warn(
        `the event ${quote(event)} is ${key} in ${quote(sayer)} but ${OPPOSITES[key]} in ${quote(denier)}; it is ${key} in the plant unless --${OPPOSITES[key]} names it`,
      );
    }
    return [...saidBy.keys(), ...byDefault.filter((event) => !deniedBy.has(event))];
  }

  private labelsOf({ observedAs = [] }: EventOptions): [event: string, label: string][] {
    const reading = (text: string) =>
      [...text.matchAll(/=/g)]
        .map(({ index }): [string, string] => [text.slice(0, index).trim(), text.slice(index + 1).trim()])
        .find(([event, label]) => this.vocabulary.has(event) && /^[^=]+$/.test(label));
    const explain = (text: string) =>
      /^[^=]+=[^=]+$/.test(text)
        ? this.vocabulary.explain(text.split("=")[0])
        : `expected EVENT=LABEL, found ${quote(text)}`;
    return observedAs
      .flatMap((value) =>
        splitList("--observed-as", value, { has: (text) => reading(text) !== undefined, explain }),
      )
      .map(reading)
      .filter((pair) => pair !== undefined);
  }
}
