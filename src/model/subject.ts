import type { Numbering } from "./create.ts";
import type { Path } from "./errors.ts";
import { createModel, type Model, type ModelDocument, ModelError, quote, unknownName } from "./index.ts";
import { NameTable } from "./names.ts";

/** A model, validating it first if it is a document. */
export const asModel = (subject: Model | ModelDocument, numbering?: Numbering): Model =>
  (subject as Partial<Model> | null)?.stateNames instanceof NameTable
    ? (subject as Model)
    : createModel(subject, numbering);

/** The named property; without a name, the only one. */
export function chooseProperty(model: Model, name?: string) {
  const found = propertiesNamed(model, name);
  if (found.length === 1) return found[0];
  const choice = `the model has ${found.length}, so name one, such as ${quote(found[0]?.name ?? "")}`;
  throw new ModelError(["property"], found.length === 0 ? "the model has no property" : choice);
}

/** The properties of these names, in the model's order; without names, all. */
export function propertiesNamed(
  { properties }: Model,
  wanted?: string | readonly string[],
  path: Path = ["property"],
) {
  if (wanted === undefined) return properties;
  const [names, chosen] = [properties.map(({ name }) => name), [wanted].flat()];
  const unknown = chosen.find((name) => !names.includes(name));
  if (unknown !== undefined) throw unknownName(path, "property", unknown, names);
  return properties.filter(({ name }) => chosen.includes(name));
}
