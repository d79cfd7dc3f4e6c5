import { allEventNames, eventId, type Model, ModelError, quote, unknownName } from "../model/index.ts";
import { propertiesNamed } from "../model/subject.ts";
import { labelOf, SILENT, seenLabels, seenText } from "../question/index.ts";
import { ENFORCEMENT_METHODS, type EnforcementMethod, type EnforceOptions } from "./result.ts";

/** The options that only one method takes. */
export const OPTIONS_OF = {
  supervisor: ["nonblocking", "reduce"],
  obfuscator: ["insertable", "erasable"],
  hiding: ["costs", "keepObservable", "together"],
} as const satisfies Record<EnforcementMethod, (keyof EnforceOptions)[]>;

export function checkEnforceOptions(model: Model, options: EnforceOptions): void {
  const { by, costs = {} } = options;
  if (!ENFORCEMENT_METHODS.includes(by)) {
    throw new ModelError(["by"], `expected one of ${ENFORCEMENT_METHODS.join(", ")}`);
  }
  for (const other of ENFORCEMENT_METHODS.filter((method) => method !== by)) {
    const stray = OPTIONS_OF[other].find((key) => options[key] !== undefined && options[key] !== false);
    if (stray) throw new ModelError([stray], `this option is for enforcing by ${other}, not by ${by}`);
  }
  for (const key of ["timeMs", "memoryMb", "maxStates"] as const) {
    if (options[key] !== undefined) checkAmount([key], options[key]);
  }
  for (const key of ["properties", "insertable", "erasable", "keepObservable"] as const) {
    const list: unknown = options[key] ?? [];
    if (!Array.isArray(list) || list.some((name) => typeof name !== "string"))
      throw new ModelError([key], "expected a list of names");
  }
  if (propertiesNamed(model, options.properties, ["properties"]).length === 0)
    throw new ModelError(["properties"], "there is no property to enforce");
  checkEvents(model, "keepObservable", options.keepObservable ?? []);
  const grouped = options.together?.flat() ?? [];
  checkEvents(model, "together", grouped);
  if (new Set(grouped).size < grouped.length) throw new ModelError(["together"], "an event is listed twice");
  checkEvents(model, "costs", Object.keys(costs));
  for (const [event, cost] of Object.entries(costs)) {
    checkAmount(["costs", event], cost);
    if (cost > Number.MAX_SAFE_INTEGER)
      throw new ModelError(["costs", event], "too large; to forbid hiding it, keep it observable");
  }
  for (const key of ["insertable", "erasable"] as const) labelsNamed(model, key, options[key] ?? []);
}

function checkAmount(path: string[], amount: unknown): void {
  if (typeof amount !== "number" || !(amount >= 0))
    throw new ModelError(path, "expected a number, 0 or more");
}

/** A mistyped name would protect nothing. */
export function checkEvents(model: Model, key: string, events: readonly string[]): void {
  const unknown = events.find((event) => eventId(model, event) < 0);
  if (unknown !== undefined) throw unknownName([key], "event", unknown, allEventNames(model));
}

/** Each name is one that the attacker sees, or else an event, which stands for what is seen of it. */
export function labelsNamed(model: Model, key: string, names: readonly string[]): Set<number> {
  const seen = new Map(seenLabels(model).map((label) => [seenText(model, label), label]));
  const labelNamed = (name: string): number => {
    const event = eventId(model, name);
    const label = seen.get(name) ?? (event < 0 ? undefined : labelOf(model, event));
    if (label === undefined) throw unknownName([key], "event", name, seen.keys());
    if (label === SILENT)
      throw new ModelError([key], `${quote(name)} is unobservable, so nothing is seen of it`);
    return label;
  };
  return new Set(names.map(labelNamed));
}
