import { type Assembly, scopeOfVerdicts } from "../../src/formats/assemble.ts";
import { eventAsWritten } from "../../src/formats/event-cases.ts";
import {
  counted,
  eventId,
  eventName,
  type Model,
  onlyStart,
  seenId,
  seenName,
  splitState,
  type Transition,
} from "../../src/model/index.ts";
import type { Verdict, Witness } from "../../src/question/verdict.ts";
import { componentNamesOf, endsOf, firstOf, inText, leakPhrase, partTexts } from "../../src/words/index.ts";
import { describeShortfall } from "../../src/words/shortfall.ts";
import { shown } from "./terminal.ts";

export const BUDGET_FLAGS = { time: "--time-ms", memory: "--memory-mb", states: "--max-states" };

const SHOWN_STEPS = 60;
const SHOWN_COMPONENTS = 12;

const abridged = (items: readonly string[]) => endsOf(items, SHOWN_STEPS, "; --json gives all");
const someComponents = (items: readonly string[]) => firstOf(items, SHOWN_COMPONENTS).join(", ");

/** A verdict on `model`, which was read from `input`, for people: a line, and below it what explains it. */
export function describeVerdict(verdict: Verdict, model: Model, input?: Assembly): string[] {
  const components = input ? componentNames(input) : componentNamesOf(model);
  const [heading, ...details] = verdictLines(verdict, model, components);
  const scope = input?.omitted.components ? [`this is ${scopeOfVerdicts(input)}`] : [];
  return [heading, ...[...scope, ...details].map((line) => `  ${line}`)];
}

/** Those whose states make up the plant's, which a model that is their composition does not know. */
export const componentNames = ({ parts, document }: Assembly): string[] =>
  parts.length > 1 || document.components?.length ? parts.map(({ name }) => name) : [];

function verdictLines(verdict: Verdict, model: Model, components: string[]): string[] {
  const { property, status, witness, vacuous, reason, restsOn } = verdict;
  const heading = `${shown(property)}: ${status}`;
  if (witness) return [heading, ...describeLeak(witness, property, model, components)];
  if (vacuous) return [`${heading}, but only because the secret can never occur (vacuous)`];
  if (reason) return [`${heading} (${describeShortfall(verdict, BUDGET_FLAGS)})`];
  if (!restsOn?.length) return [heading];
  const total = counted(components.length, "component");
  const basis =
    restsOn.length === components.length
      ? `all ${total}`
      : `${restsOn.length} of ${total}: ${someComponents(restsOn.map(shown))}`;
  return [heading, `this rests on ${basis}`];
}

function describeLeak(witness: Witness, name: string, model: Model, components: string[]): string[] {
  const { observation, shortest } = witness;
  const property = model.properties.find((one) => one.name === name);
  return [
    `the attacker sees: ${abridged(observation.map(shown)).join(" ") || "(nothing yet)"}`,
    ...(shortest === false ? ["(the budget ran out before a shortest observation was found)"] : []),
    ...(property ? [`and knows ${inText(leakPhrase(model, property, witness, components), shown)}`] : []),
    ...describeRun(witness, model, components),
  ];
}

export function describeRun({ run, from }: Witness, model: Model, components: readonly string[]): string[] {
  const usual = model.components.map(({ model: own }) => onlyStart(own));
  const chosen = components.length === 0 ? [] : partTexts(from, components, (part, at) => part !== usual[at]);
  const start = someComponents(chosen.map(shown));
  if (run.length === 0)
    return [`the run stays in ${components.length === 0 ? shown(from) : start || "the initial state"}`];
  const steps = abridged(run.map((step) => describeStep(step, model, components)));
  return [`the run${start && `, from ${start}`}:`, ...steps.map((line) => `  ${line}`)];
}

function describeStep(
  [source, name, target]: Transition,
  model: Model,
  components: readonly string[],
): string {
  const event = eventAsWritten(name, eventName(model, seenId(model, eventId(model, name))));
  const seen = seenName(model, name);
  const note = seen === event ? "" : seen === undefined ? "  (unobserved)" : `  (seen as ${shown(seen)})`;
  if (components.length === 0) return `${shown(source)} --${shown(event)}--> ${shown(target)}${note}`;
  const after = splitState(target);
  const moves = splitState(source).flatMap((part, at) =>
    part === after[at] ? [] : `${shown(components[at])} ${shown(part)} -> ${shown(after[at])}`,
  );
  return `${shown(event)}: ${someComponents(moves) || "no component changes its state"}${note}`;
}
