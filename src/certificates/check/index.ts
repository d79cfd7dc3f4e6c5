/** The checker of certificates. It shares the model and the lowering with the product, and none of the engine. */
import {
  eventName,
  hasComponents,
  type Model,
  type ModelDocument,
  quote,
  stateName,
} from "../../model/index.ts";
import { asModel } from "../../model/subject.ts";
import { type Block, eventOfLabel, lower, lowerWithHorizon, MARKER } from "../../question/index.ts";
import { Spans } from "../../question/spans.ts";
import { OutOfBudget } from "../../work/index.ts";
import type { Certificate } from "../certificate.ts";
import { Arcs } from "./arcs.ts";
import { Conditions, type Fault } from "./conditions.ts";
import { demandPlantProof } from "./plant.ts";
import { parseCertificate, Rejection, translate, translateSimulation } from "./read.ts";
import { simulationFault } from "./simulation.ts";

export type CertificateCheck =
  { valid: true; property: string; nodes: number } | { valid: false; reason: string };

const MAX_VERTICES = 12_000_000;
const MAX_POSITIONS = 2 ** 31;
const TOO_LARGE = "the property, or its blocks, make the model too large to check";
const SIMULATION_FAULTS = {
  mapped: "the simulation gives no image to",
  arc: "the simulation has no image of a transition from",
  pair: "the simulation takes a secret pair to one that is not nonsecret, from",
};

/** Whether `certificate` proves that its property of the model is opaque. Only a bad model makes it throw. */
export function checkCertificate(subject: Model | ModelDocument, certificate: unknown): CertificateCheck {
  const model = asModel(subject);
  try {
    const parsed = parseCertificate(certificate);
    return { valid: true, property: parsed.property, nodes: demandProof(model, parsed) };
  } catch (error) {
    if (error instanceof Rejection) return { valid: false, reason: error.message };
    if (error instanceof OutOfBudget) return { valid: false, reason: TOO_LARGE };
    throw error;
  }
}

/** Returns the number of its nodes. */
function demandProof(model: Model, certificate: Certificate): number {
  const property = model.properties.find(({ name }) => name === certificate.property);
  if (!property) throw new Rejection(`the model has no property ${quote(certificate.property)}`);
  const { focuses } = certificate;
  if (hasComponents(model)) {
    if (!focuses) throw new Rejection("it is not that of a plant of components");
    return demandPlantProof(model, property, focuses, demandProof);
  }
  if (focuses) throw new Rejection("it is that of a plant of components, and the model is flat");
  const question = (certificate.horizon ? lowerWithHorizon : lower)(model, property);
  const { monitor, secret, nonsecret, horizon = Number.POSITIVE_INFINITY } = question;
  const vertices = model.stateNames.size * monitor.layers;
  const blockCount = Math.max(certificate.secretBlocks.length, certificate.nonsecretBlocks.length);
  if (vertices > MAX_VERTICES || blockCount * vertices > MAX_POSITIONS) throw new Rejection(TOO_LARGE);

  const spans = new Spans(model, monitor.layers);
  const named = (vertex: number) => quote(stateName(model, Math.floor(vertex / monitor.layers)));
  if (certificate.simulation) {
    if (monitor.layers > 1) throw new Rejection("a simulation cannot prove a property of this kind");
    const fault = simulationFault(
      { model, monitor },
      question,
      spans,
      translateSimulation(certificate, model),
    );
    if (fault) throw new Rejection(`${SIMULATION_FAULTS[fault.condition]} ${named(fault.vertex)}`);
    return 0;
  }

  const proof = translate(certificate, model, monitor.layers, vertices);
  const omitted = spans.uncoveredStart(secret, proof.secretBlocks);
  if (omitted !== undefined)
    throw new Rejection(`it leaves out a secret pair that starts in ${named(omitted)}`);
  const invented = spans.uncoveredStart(proof.nonsecretBlocks, nonsecret);
  if (invented !== undefined)
    throw new Rejection(`it relies on a pair that starts in ${named(invented)} and is not nonsecret`);

  const backward = certificate.direction === "backward";
  const turned = (blocks: Block[]) =>
    blocks.map(({ from, to }) => (backward ? { from: to, to: from } : { from, to }));
  const fault = new Conditions(
    { ...proof, secretBlocks: turned(proof.secretBlocks), nonsecretBlocks: turned(proof.nonsecretBlocks) },
    new Arcs({ model, monitor }, vertices, backward),
    spans,
    horizon,
  ).firstFault();
  if (fault) throw new Rejection(describeFault(model, fault));
  return proof.nodes.length;
}

function describeFault(model: Model, fault: Fault): string {
  if (fault.condition === "started") return "the proof is not started: a secret start is not covered";
  if (fault.condition === "safe")
    return `the proof is not safe: node ${fault.node} has a secret target and no nonsecret one`;
  const letter = fault.label === MARKER ? "the marker" : quote(eventName(model, eventOfLabel(fault.label)));
  return `the proof is not closed: what follows node ${fault.node} on ${letter} is not covered`;
}
