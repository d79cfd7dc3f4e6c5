import { FormatError, type Warn } from "../errors.ts";
import type { Reader } from "../source.ts";
import { type Builder, undeclared } from "./builder.ts";
import { GeneratorReader } from "./gen-generator.ts";
import { Tokens } from "./gen-tokens.ts";
import type { Tag } from "./xml.ts";

const WRAPPER = /^(?:cgenerator|generatorvector|systemvector|eventattributes)$/;

/** libFAUDES's generators: alone, in a vector, or in the `<cGenerator>` of old releases. */
export const readGen: Reader = (text, { warn }) => {
  const tokens = new Tokens(text);
  const generators: GeneratorReader[] = [];

  const readSection = (tag: Tag) => {
    const latest = generators.at(-1)?.plant;
    if (tag.name === "generator") {
      const generator = new GeneratorReader(tokens, warn);
      generators.push(generator);
      generator.read(tag, readSection);
    } else if (WRAPPER.test(tag.name)) while (!tokens.takeClose()) readNext();
    else if (!latest) throw new FormatError(`expected <Generator>, found <${tag.written}>`, tag.line);
    else if (/^(?:un)?observable$/.test(tag.name)) readObservation(tag, tokens, latest, warn);
    else {
      if (tag.name !== "controllable") warn(`the section <${tag.written}> is ignored`, tag.line);
      tokens.skipElement();
    }
  };
  const readNext = () => {
    const tag = tokens.takeOpen();
    if (!tag) throw tokens.unexpected(generators.length === 0 ? "<Generator>" : "a section");
    readSection(tag);
  };

  do readNext();
  while (tokens.next.kind !== "end");
  return generators.map(({ plant, name }) => ({
    ...plant.finish(),
    name: generators.length > 1 ? name : undefined,
  }));
};

/** Old files list the observable events, which hides all others. */
function readObservation(tag: Tag, tokens: Tokens, plant: Builder, warn: Warn): void {
  const listed = new Set<string>();
  while (!tokens.takeClose()) {
    const { kind, text, line } = tokens.next;
    if (kind !== "name" && kind !== "index") throw tokens.unexpected("an event");
    if (!plant.events.has(text)) throw undeclared("event", text, plant.events.keys(), line);
    listed.add(tokens.take().text);
  }
  const listsObservable = tag.name === "observable";
  if (listsObservable && listed.size === 0)
    warn("<Observable> is empty, so every event is unobservable", tag.line);
  for (const event of plant.events.keys()) plant.event(event, listed.has(event) === listsObservable);
}
