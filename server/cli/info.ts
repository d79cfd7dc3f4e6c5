import type { Command } from "commander";
import { type SpecialCases, specialCases } from "../../src/analysis/special-cases/classify.ts";
import { describeSpecialCases } from "../../src/analysis/special-cases/describe.ts";
import { census, exactCount } from "../../src/components/census.ts";
import { composition } from "../../src/components/composition.ts";
import { withCasesMerged } from "../../src/formats/event-cases.ts";
import { componentOf, type Part } from "../../src/formats/parts.ts";
import {
  allEventNames,
  counted,
  createModel,
  type FullDocument,
  hasComponents,
  type Model,
  type Property,
  pairsStartInitial,
  recordAt,
  type Summary,
  seenName,
  summarize,
  toDocument,
} from "../../src/model/index.ts";
import { pairStarts } from "../../src/product/flatten.ts";
import { inDigits } from "../../src/words/index.ts";
import { finish, isOutOfStates, Meter, OutOfBudget } from "../../src/work/index.ts";
import { addInputOptions, type Input, type InputOptions, loadInput, modelCommand } from "./input.ts";
import { printJson, printLines, shown, showStatus } from "./terminal.ts";
import { WrittenEvents } from "./written-events.ts";

type Counts = Omit<Summary, "marked" | "properties">;
type ComponentInfo = Counts & { name: string; kind?: string };

/** Past 2^53, a count is its decimal digits. */
type Count = number | string;
/** What is known of a composition that is not built. States are left out if counting them takes too long. */
type Unbuilt = Pick<Summary, "events" | "unobservable" | "properties"> & {
  states?: Count;
  marked?: Count;
  initial?: Count;
  productTooLarge: string;
};
type Size = (Summary & { specialCases: SpecialCases }) | Unbuilt;
/** For several components, the counts are those of their parallel composition. */
type Info = { format: string; components?: ComponentInfo[]; warnings: string[] } & Size;

const COUNTING_MS = 60_000;

const HELP = `
With several components, the counts are those of their parallel composition, and each component's follow. Past
--max-states its reachable states are counted without building it, and its transitions are not.

Examples:
  $ veilwatch info plant.gen
  $ veilwatch info factory.wmod --json
  $ veilwatch info plant.fsm --secret s3`;

export function registerInfo(program: Command): void {
  const command = modelCommand(
    program,
    "info",
    "count a model's parts, and say which special cases hold",
    HELP,
  ).option("--json", "print one JSON object");
  addInputOptions(command).action(async (files: string[], flags: InputOptions & { json?: boolean }) => {
    const info = await gather(files, flags);
    if (flags.json) printJson(info);
    else printLines(describe(info));
  });
}

async function gather(files: string[], flags: InputOptions): Promise<Info> {
  const input = await loadInput(files, flags);
  showStatus("composing, and testing for special cases");
  const { parts, warnings } = input;
  const format = [...new Set(parts.map(({ source }) => source.format))].join("+");
  const listed = parts.length > 1 || parts[0].automaton.name !== undefined;
  const components = listed ? parts.map((part) => componentInfo(part, input)) : undefined;
  return { format, ...sizeOf(input.model, input, flags), components, warnings };
}

function sizeOf(model: Model, input: Input, flags: InputOptions): Size {
  try {
    const flat = hasComponents(model)
      ? withoutCases(composition(withoutPairStarts(model), flags), input)
      : model;
    return { ...summarize(flat), properties: model.properties.length, specialCases: specialCases(flat) };
  } catch (error) {
    if (isOutOfStates(error)) return unbuilt(model, new WrittenEvents(input), error.message);
    throw error;
  }
}

/** Counts are of the events as they were written. */
const withoutCases = (flat: FullDocument, { isCase }: Input): Model =>
  createModel(withCasesMerged(flat, isCase));

/** A pair that starts outside the initial states would add states that the plant cannot reach. */
function withoutPairStarts(plant: Model): Model {
  const isInitial = (at: number, id: number) => recordAt(plant.components[at].model.states, id)?.initial;
  const startsWithin = (property: Property) => {
    const { from, among } = pairStarts(plant, property);
    if (!among)
      return from.every((start) => [...start].every(([at, ids]) => ids.every((id) => isInitial(at, id))));
    return pairsStartInitial(plant, property) || among.movers.at(-1)?.size === plant.components.length;
  };
  return { ...plant, properties: plant.properties.filter(startsWithin) };
}

function unbuilt(plant: Model, written: WrittenEvents, productTooLarge: string): Unbuilt {
  const all = allEventNames(plant);
  const hidden = all.filter((event) => seenName(plant, event) === undefined);
  const [events, unobservable] = [all, hidden].map((some) => written.names(some).length);
  const properties = plant.properties.length;
  showStatus("counting the states");
  const meter = new Meter({ timeMs: COUNTING_MS });
  const counting = finish(meter.attempt(Infinity, census(plant, meter)), meter);
  const counts = counting instanceof OutOfBudget ? undefined : counting;
  const combinations = plant.components.reduce(
    (product, { model }) => product * BigInt(model.initialCount),
    1n,
  );
  const initial = plant.starts ? counts?.initial : combinations;
  return {
    ...(counts && { states: exactCount(counts.states), marked: exactCount(counts.marked) }),
    events,
    ...(initial !== undefined && { initial: exactCount(initial) }),
    unobservable,
    properties,
    productTooLarge,
  };
}

function componentInfo(part: Part, input: Input): ComponentInfo {
  const built = componentOf(part).model;
  const model = part.automaton.extended ? withoutCases(toDocument(built), input) : built;
  const { states, events, transitions, initial, unobservable: own } = summarize(model);
  const hidden = new Set(part.within?.unobservable?.map(String));
  const unobservable = own + allEventNames(model).filter((event) => hidden.has(event)).length;
  return { name: part.name, kind: part.automaton.kind, states, events, transitions, initial, unobservable };
}

const describeCounts = ({ states, initial, events, unobservable, transitions }: Counts): string =>
  `${counted(states, "state")} (${initial} initial), ${counted(events, "event")} (${unobservable} unobservable), ${counted(transitions, "transition")}`;

function describeUnbuilt({
  states,
  marked,
  initial,
  events,
  unobservable,
  properties,
  productTooLarge,
}: Unbuilt) {
  const reachable =
    states === undefined ? "too many states to count" : `${inDigits(states)} reachable states`;
  return [
    `parallel composition: ${reachable}${initial === undefined ? "" : ` (${inDigits(initial)} initial)`}, ${counted(events, "event")} (${unobservable} unobservable)`,
    ...(marked === undefined ? [] : [`marked states: ${inDigits(marked)}`]),
    `properties: ${properties}`,
    `transitions and special cases are left out: ${productTooLarge} (--max-states)`,
  ];
}

function describe(info: Info): string[] {
  const components = (info.components ?? []).map(
    (component) =>
      `  ${shown(component.name)}${component.kind ? ` (${shown(component.kind)})` : ""}: ${describeCounts(component)}`,
  );
  const opening = [
    `format: ${info.format}`,
    ...(components.length > 0 ? ["components:", ...components] : []),
  ];
  if ("productTooLarge" in info) return [...opening, ...describeUnbuilt(info)];
  return [
    ...opening,
    `${components.length > 1 ? "parallel composition" : "size"}: ${describeCounts(info)}`,
    `marked states: ${info.marked}`,
    `properties: ${info.properties}`,
    ...describeSpecialCases(info.specialCases),
  ];
}
