import { type Estimate, EstimateTable, ExplicitEstimates } from "../../attacker/index.ts";
import {
  eventId,
  eventIds,
  eventName,
  isObservable,
  linkEvent,
  linkState,
  linksFrom,
  type Model,
  type Property,
  stateId,
  stateName,
} from "../../model/index.ts";
import { type Block, labelOf, lower, MARKER, type Region, type Witness } from "../../question/index.ts";
import type { Task } from "../../work/index.ts";
import type { RepairEdit } from "./repair.ts";

const MAX_BLOCKS = 8;
/** Of the places in the observation that are tried, counted back from where its last nonsecret run ends. */
const MAX_PLACES = 32;
/** Of the vertices in one trail. */
const MAX_TRAIL = 1_000_000;
/** Of the sources, and of the targets, tried at one place in the observation. */
const MAX_ENDS = 12;

interface Decoy {
  from: number;
  event: number;
  to: number;
  promise: number;
}

/**
 * Transitions that give the leaking observation an innocent explanation, most promising first. Each joins a
 * nonsecret run that shows the observation's beginning to one that shows its end. If the two are too far apart,
 * the decoys only take the first a step further.
 */
export function* decoysFor(model: Model, property: Property, witness: Witness): Task<RepairEdit[]> {
  const { monitor, nonsecret } = lower(model, property);
  const source = { model, table: new EstimateTable() };
  const { word, events, secretRun } = wordOf(model, property, witness);
  const hidden = eventIds(model).filter((event) => !isObservable(model, event));
  const stateOf = (vertex: number) => Math.floor(vertex / monitor.layers);
  const bridges: Decoy[] = [];
  const extensions: Decoy[] = [];

  const join = (sources: Estimate, event: number, targets: Estimate, imitated: number) => {
    if (targets.length === 0) return;
    const likeness = likenessTo(model, imitated);
    const likest = (vertices: Estimate) =>
      vertices
        .map((vertex) => ({ vertex, promise: likeness(stateOf(vertex)) }))
        .sort((one, other) => other.promise - one.promise)
        .slice(0, MAX_ENDS);
    const starts = likest(sources);
    for (const { vertex: end, promise } of likest(targets)) {
      for (const { vertex: start } of starts) {
        const [from, to] = [stateOf(start), stateOf(end)];
        monitor.transitionArcs(from, event, labelOf(model, event), to, (source, _, target) => {
          if (source === start && target === end) bridges.push({ from, event, to, promise });
        });
      }
    }
  };

  /** The vertices reached by each prefix of the labels, for as long as there are any. */
  const trail = (from: Region, labels: number[], direction?: "backward") => {
    const runs = new ExplicitEstimates(
      source,
      { monitor, secret: [{ from, to: from }], nonsecret: [] },
      direction,
    );
    return runs.along(runs.start(), labels, MAX_TRAIL);
  };
  const candidates: { block: Block; before: Estimate[] }[] = [];
  for (const block of nonsecret) {
    yield;
    candidates.push({ block, before: trail(block.from, word) });
    source.table.forget();
  }
  candidates.sort((one, other) => other.before.length - one.before.length);
  for (const { block, before } of candidates.slice(0, MAX_BLOCKS)) {
    yield;
    const backwards = trail(block.to, word.toReversed(), "backward");
    const after = (at: number) => backwards[word.length - at] ?? [];
    for (let at = before.length - 1; at >= Math.max(0, before.length - MAX_PLACES); at--) {
      yield;
      if (hidden.length > 0) join(before[at], hidden[0], after(at), secretRun[at]);
      if (word[at] > MARKER) join(before[at], events[at], after(at + 1), secretRun[at + 1]);
    }
    const stuck = before.length - 1;
    if (!(word[stuck] > MARKER)) continue;
    for (const from of before[stuck].slice(0, MAX_ENDS).map(stateOf)) {
      const event = events[stuck];
      for (const to of [secretRun[stuck + 1], from]) extensions.push({ from, event, to, promise: 0 });
    }
  }
  // Ties go to the more natural decoy: one beside a way that exists already, and then one that is seen.
  const natural = ({ from, event, to }: Decoy) =>
    2 * Number(linksFrom(model, from).some((link) => linkState(link) === to)) +
    Number(isObservable(model, event));
  return (bridges.length > 0 ? bridges : extensions)
    .sort((one, other) => other.promise - one.promise || natural(other) - natural(one))
    .map(({ from, event, to }) => ({
      op: "addTransition",
      from: stateName(model, from),
      event: eventName(model, event),
      to: stateName(model, to),
    }));
}

/** The witness as labels of the question, the events behind them, and where its run is after each prefix of them. */
function wordOf(model: Model, property: Property, { from, run, exposed }: Witness) {
  const visible = run.filter(([, event]) => isObservable(model, eventId(model, event)));
  const events = visible.map(([, event]) => eventId(model, event));
  const word = events.map((event) => labelOf(model, event));
  const secretRun = [from, ...visible.map(([, , to]) => to)].map((state) => stateId(model, state));
  if (exposed) {
    const joint = "variant" in property && property.variant?.startsWith("joint");
    const windowStart = "k" in property ? Math.max(0, word.length - property.k) : 0;
    const at = joint ? windowStart : exposed.step;
    word.splice(at, 0, MARKER);
    events.splice(at, 0, -1);
    secretRun.splice(at, 0, secretRun[at]);
  }
  return { word, events, secretRun };
}

/**
 * How alike a state's next two events are to those of `imitated`, from 0 to 1, and 2 for that state itself. A
 * decoy that can go on as the secret run does is the least likely to be found out a step later.
 */
function likenessTo(model: Model, imitated: number): (state: number) => number {
  const near = (state: number) => linksFrom(model, state).slice(0, 16);
  const futures = (state: number) =>
    new Set(
      near(state).flatMap((first) => [
        `${linkEvent(first)}`,
        ...near(linkState(first)).map((second) => `${linkEvent(first)} ${linkEvent(second)}`),
      ]),
    );
  const wanted = futures(imitated);
  return (state) => {
    if (state === imitated) return 2;
    const own = futures(state);
    const shared = [...own].filter((future) => wanted.has(future)).length;
    return (shared + 1) / (own.size + wanted.size - shared + 1);
  };
}
