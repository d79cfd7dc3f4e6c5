import type { Model, ModelDocument } from "../model/index.ts";
import { asModel, propertiesNamed } from "../model/subject.ts";
import { finish, Meter, OutOfBudget, type Task } from "../work/index.ts";
import { findHiding } from "./hiding/index.ts";
import { findObfuscator } from "./obfuscator/index.ts";
import { checkEnforceOptions } from "./options.ts";
import type { Enforcement, EnforcementMethod, EnforceOptions, Finding } from "./result.ts";
import { findSupervisor } from "./supervisor/index.ts";

const METHODS = { supervisor: findSupervisor, obfuscator: findObfuscator, hiding: findHiding };
const DEFAULT_TIME_MS = 60_000;

/** A document, a model, or whatever has one, such as a `Verifier`. */
export type EnforceSubject = ModelDocument | Model | { readonly model: Model };

/** Finds a supervisor, an obfuscator or events to hide that make the properties opaque. Changes nothing. */
export function enforce<By extends EnforcementMethod>(
  subject: EnforceSubject,
  options: EnforceOptions<By>,
): Enforcement<By> {
  const meter = new Meter({ ...options, timeMs: options.timeMs ?? DEFAULT_TIME_MS });
  const model = asModel((subject as { model?: Model } | null)?.model ?? (subject as Model | ModelDocument));
  return finish(enforcing(model, options, meter), meter, options.onProgress);
}

/** Likewise, within the budget of the meter. */
export function* enforcing<By extends EnforcementMethod>(
  model: Model,
  options: EnforceOptions<By>,
  meter: Meter,
): Task<Enforcement<By>> {
  checkEnforceOptions(model, options);
  const properties = propertiesNamed(model, options.properties, ["properties"]);
  const finding: Task<Finding<Enforcement>> = METHODS[options.by]({ ...model, properties }, options, meter);
  const outcome = yield* meter.attempt(Number.POSITIVE_INFINITY, finding);
  const { enforceable, ...found } =
    outcome instanceof OutOfBudget ? { enforceable: null, ...outcome.shortfall } : outcome;
  const names = properties.map(({ name }) => name);
  return { enforceable, by: options.by, properties: names, ...found } as Enforcement<By>;
}
