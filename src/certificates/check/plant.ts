import { type Model, type Property, quote } from "../../model/index.ts";
import { isOutOfStates, OutOfBudget } from "../../work/index.ts";
import type { Certificate, FocusCertificate } from "../certificate.ts";
import { Components, withLanguage } from "./components.ts";
import { Focus, Terms } from "./focus.ts";
import { demandObserver } from "./observer.ts";
import { Rejection } from "./read.ts";

/**
 * Each focus must be proved, and each secret term must lie within one. A secret run then has a twin: for one focus
 * after another, splice in a run that makes its terms false. If the nonsecret side is omitted, that must leave all
 * other terms as they were, so a focus holds all or none of each. Returns the number of nodes and observer states.
 */
export function demandPlantProof(
  model: Model,
  given: Property,
  certificates: readonly FocusCertificate[],
  demandFlatProof: (model: Model, certificate: Certificate) => number,
): number {
  const own = new Components(model);
  const [components, property] = given.kind === "language" ? withLanguage(own, given) : [own, given];
  const { plant } = components;
  const listed = (members: readonly number[]) =>
    members
      .slice(0, 3)
      .map((at) => quote(plant.components[at].name))
      .join(", ") || "the plant";
  const sides = [new Terms(plant, property, "secret"), new Terms(plant, property, "nonsecret")] as const;
  const unproved = new Set(sides[0].all);
  const focuses = certificates.map(({ components: names }) => {
    const unknown = names.find((name) => !plant.componentIndex.has(name));
    if (unknown !== undefined) throw new Rejection(`the model has no component ${quote(unknown)}`);
    const members = names
      .map((name) => plant.componentIndex.get(name) as number)
      .sort((one, other) => one - other);
    const focus = new Focus(components, members, property, sides);
    if (!focus.startsAlone)
      throw new Rejection(
        `the focus of ${listed(members)} leaves out a component whose starts are tied to its own`,
      );
    for (const term of sides[0].touching(members)) {
      if (focus.holds(term.mentions)) unproved.delete(term);
      else if (!property.nonsecret)
        throw new Rejection(`the focus of ${listed(members)} holds only part of a condition of the secret`);
    }
    return focus;
  });
  for (const { mentions } of unproved)
    throw new Rejection(`no focus holds what the secret says of ${listed(mentions)}`);

  let nodes = 0;
  certificates.forEach(({ proof, events = [], observer }, at) => {
    try {
      if (proof) nodes += demandFlatProof(focuses[at].flatModel(), proof);
      else if (observer) nodes += demandObserver(focuses[at], events, observer);
      else throw new Rejection("it needs a proof or an observer");
    } catch (error) {
      if (isOutOfStates(error)) throw new OutOfBudget();
      throw error instanceof Rejection
        ? new Rejection(`the focus of ${listed(focuses[at].members)}: ${error.message}`)
        : error;
    }
  });
  return nodes;
}
