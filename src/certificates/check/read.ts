import * as z from "zod";
import { type Model, ModelError, stateId, withoutEval } from "../../model/index.ts";
import { ascending } from "../../model/sorted.ts";
import { type Block, eventOfLabel, labelOfEvent, MARKER, type Region } from "../../question/index.ts";
import type { Certificate, CertificateNode } from "../certificate.ts";
import { NumberReader } from "../packing.ts";

/** Why a certificate proves nothing. */
export class Rejection extends Error {}

function certificateSchema() {
  // Not an array schema, since there can be millions of these numbers.
  const indexes = z.custom<number[]>(
    (list) => Array.isArray(list) && list.findIndex((item) => !Number.isSafeInteger(item) || item < 0) < 0,
    "expected a list of whole numbers, none negative",
  );
  const index = z.int().nonnegative();
  const names = z
    .array(z.string())
    .refine((list) => new Set(list).size === list.length, "a name is repeated");
  const region = z.strictObject({ layers: indexes, states: indexes, except: z.boolean() });
  const blocks = z.array(z.strictObject({ from: region, to: region }));

  const fields = z.strictObject({
    format: z.literal("veilwatch-certificate"),
    version: z.literal(1),
    property: z.string(),
    direction: z.enum(["forward", "backward"]),
    states: names,
    events: names,
    secretBlocks: blocks,
    nonsecretBlocks: blocks,
    sets: z.array(indexes),
    start: indexes,
    nodes: z.array(z.strictObject({ secret: index, nonsecret: index, covers: z.array(indexes) })),
    packed: z.string().optional(),
    horizon: z.boolean().optional(),
    simulation: indexes.optional(),
  });

  const focus = z.strictObject({
    components: names.refine(({ length }) => length > 0, "a focus is empty"),
    proof: fields.optional(),
    events: z.array(z.string()).optional(),
    observer: z.array(indexes.nullable()).optional(),
  });
  return fields
    .extend({ focuses: z.array(focus).optional(), restsOn: names.optional() })
    .refine(
      ({ packed, simulation, focuses }) =>
        [packed, simulation, focuses].filter((part) => part !== undefined).length < 2,
      "it has more than one of packed, simulation and focuses",
    );
}

export function parseCertificate(value: unknown): Certificate {
  const parsed = withoutEval(certificateSchema).safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, code, message }] = parsed.error.issues;
  // That message would repeat the keys, which may be any text.
  const reason = code === "unrecognized_keys" ? "it has an unknown key" : message;
  throw new Rejection(`not a certificate: ${new ModelError(path as (string | number)[], reason).message}`);
}

export interface ProofNode {
  /** Positions, each `block * vertices + vertex`. Nodes that name the same set share its array. */
  secret: Int32Array;
  nonsecret: Int32Array;
  /** The events towards the horizon that its claim leaves out, or -1 if it counts none. */
  depth: number;
  /** By label, the nodes said to cover the obligation. */
  covers: Map<number, number[]>;
}

/** A certificate in the model's own numbering. */
export interface Proof {
  secretBlocks: Block[];
  nonsecretBlocks: Block[];
  start: number[];
  nodes: ProofNode[];
}

function within(value: number, count: number, what: string): number {
  if (value < count) return value;
  throw new Rejection(`it refers to ${what} ${value}, which does not exist`);
}

/** The sets and nodes, in the certificate's own numbering. */
interface Contents {
  setCount: number;
  /** Flat: block, vertex. */
  setAt(set: number): number[];
  start: number[];
  nodes: (CertificateNode & { depth?: number })[];
}

function contentsOf({ sets, start, nodes, packed, states }: Certificate, layers: number): Contents {
  if (packed === undefined) return { setCount: sets.length, setAt: (set) => sets[set], start, nodes };
  const reader = new NumberReader(packed, () => new Rejection("its packed numbers are malformed"));
  const vertices = Math.max(1, states.length * layers);
  // Sets are read again one at a time, since together they can take gigabytes as lists.
  const places = reader.readList(() => {
    const { at } = reader;
    reader.readAscending();
    return at;
  });
  return {
    setCount: places.length,
    start: reader.readAscending(),
    nodes: reader.readList(() => ({
      secret: reader.read(),
      nonsecret: reader.read(),
      depth: reader.read() - 1,
      covers: reader.readList(() => [reader.read(), ...reader.readAscending()]),
    })),
    setAt(set) {
      reader.at = places[set];
      const flat: number[] = [];
      for (const position of reader.readAscending())
        flat.push(Math.floor(position / vertices), position % vertices);
      return flat;
    },
  };
}

/** By state of the model, its image. Pairs with a state that the model lacks are left out. */
export function translateSimulation(
  { states, simulation = [] }: Certificate,
  model: Model,
): Map<number, number> {
  if (simulation.length % 2 > 0) throw new Rejection("the simulation ends in half a pair");
  const ids = simulation.map((number) => stateId(model, states[within(number, states.length, "state")]));
  const image = new Map<number, number>();
  for (let at = 0; at < ids.length; at += 2)
    if (ids[at] >= 0 && ids[at + 1] >= 0) image.set(ids[at], ids[at + 1]);
  return image;
}

/**
 * States and events that the model lacks are left out. That cannot make a wrong proof pass, since every
 * condition is checked on what remains.
 */
export function translate(certificate: Certificate, model: Model, layers: number, vertices: number): Proof {
  const contents = contentsOf(certificate, layers);
  const states = certificate.states.map((name) => stateId(model, name));
  const events = certificate.events.map((name) => model.eventNames.find(name));
  const stateOf = (number: number) => states[within(number, states.length, "state")];
  const toRegion = (region: Region): Region => ({
    layers: ascending(region.layers.map((layer) => within(layer, layers, "layer"))),
    states: ascending(region.states.map(stateOf).filter((state) => state >= 0)),
    except: region.except,
  });
  const toBlock = ({ from, to }: Block) => ({ from: toRegion(from), to: toRegion(to) });
  const toNodes = (list: number[]) => list.map((node) => within(node, contents.nodes.length, "node"));

  const setReader = (blockCount: number) => {
    const known = new Map<number, Int32Array>();
    const read = (flat: number[]) => {
      if (flat.length % 2 > 0) throw new Rejection("a set ends in half a position");
      const positions: number[] = [];
      for (let at = 0; at < flat.length; at += 2) {
        const [block, state] = [
          within(flat[at], blockCount, "block"),
          stateOf(Math.floor(flat[at + 1] / layers)),
        ];
        if (state >= 0) positions.push(block * vertices + state * layers + (flat[at + 1] % layers));
      }
      return new Int32Array(positions);
    };
    return (set: number) => {
      if (!known.has(set)) known.set(set, read(contents.setAt(within(set, contents.setCount, "set"))));
      return known.get(set) as Int32Array;
    };
  };
  const secretSet = setReader(certificate.secretBlocks.length);
  const nonsecretSet = setReader(certificate.nonsecretBlocks.length);

  const toCovers = (hints: number[][]) => {
    const covers = new Map<number, number[]>();
    for (const hint of hints) {
      if (hint.length === 0) throw new Rejection("a cover has no label");
      const event =
        hint[0] > MARKER ? events[within(eventOfLabel(hint[0]), events.length, "event")] : undefined;
      const label = event === undefined ? hint[0] : labelOfEvent(event);
      const nodes = toNodes(hint.slice(1));
      if (event !== -1) covers.set(label, covers.get(label)?.concat(nodes) ?? nodes);
    }
    return covers;
  };

  return {
    secretBlocks: certificate.secretBlocks.map(toBlock),
    nonsecretBlocks: certificate.nonsecretBlocks.map(toBlock),
    start: toNodes(contents.start),
    nodes: contents.nodes.map(({ secret, nonsecret, covers, depth = -1 }) => ({
      depth,
      secret: secretSet(secret),
      nonsecret: nonsecretSet(nonsecret),
      covers: toCovers(covers),
    })),
  };
}
