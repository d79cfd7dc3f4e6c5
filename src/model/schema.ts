import { z } from "zod";
import { VARIANTS } from "./document.ts";

export const MAX_K = 1000;

/** An unknown key alone does not stop zod from going through the rest of a list; this does. */
const stopping = <Schema extends z.ZodType>(schema: Schema): Schema =>
  schema.refine(() => false, { when: ({ issues }) => issues.length > 0, abort: true });

const name = z.union([z.string(), z.number()], { error: "expected a name (a string or a number)" });
const names = z.array(name);
const transitions = z.array(z.tuple([name, name, name], { error: "expected [from, event, to]" }));
const pair = z.tuple([name, name]);
const pairs = z.array(
  z.union([pair, stopping(z.strictObject({ from: names, to: names }))], {
    error: "expected a pair [from, to] or a product {from: [...], to: [...]}",
  }),
);
const behaviour = z
  .strictObject({ states: names.optional(), transitions, initial: names, marked: names })
  .describe("An automaton over the plant's events that accepts in its marked states.");
const variant = z.enum(VARIANTS).optional().describe("separate-type2 when omitted.");

const property = <Kind extends string, Secrets extends z.ZodType>(kind: Kind, secrets: Secrets) =>
  z.strictObject({
    name: name.optional().describe("The kind when omitted."),
    kind: z.literal(kind),
    secret: secrets.describe("What the attacker must never be sure of."),
    nonsecret: secrets.optional().describe("What may hide the secret; everything else when omitted."),
  });

export const propertySchema = z.discriminatedUnion("kind", [
  property("initial-final", pairs),
  property("current-state", names),
  property("initial-state", names),
  property("k-step", names).extend({ k: z.int().min(0).max(MAX_K), variant }),
  property("infinite-step", names).extend({ variant }),
  property("language", behaviour),
]);

export const documentSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(1, { error: "this release reads version 1 only" }).optional(),
  states: names.optional().describe("States named in transitions need no declaration."),
  events: names.optional().describe("Events named in transitions need no declaration."),
  transitions: transitions.optional().describe("Triples [from, event, to]."),
  initial: names.optional().describe("The states the plant may start in."),
  marked: names.optional().describe("Kept for other tools; marking has no bearing on opacity."),
  unobservable: names.optional().describe("The events the attacker does not see."),
  properties: z.array(stopping(propertySchema)).optional(),
});

export const editSchema = z.discriminatedUnion("op", [
  z.strictObject({ op: z.enum(["addTransition", "removeTransition"]), from: name, event: name, to: name }),
  z.strictObject({ op: z.enum(["addState", "removeState"]), state: name }),
  z.strictObject({ op: z.enum(["addEvent", "removeEvent"]), event: name }),
  z.strictObject({ op: z.literal("renameState"), state: name, name }),
  z.strictObject({ op: z.literal("renameEvent"), event: name, name }),
  z.strictObject({ op: z.literal("setObservable"), event: name, observable: z.boolean() }),
  z.strictObject({ op: z.literal("setInitial"), state: name, initial: z.boolean() }),
  z.strictObject({ op: z.literal("setMarked"), state: name, marked: z.boolean() }),
  z.strictObject({
    op: z.literal("setProperty"),
    property: propertySchema,
    index: z.int().min(0).optional(),
  }),
  z.strictObject({ op: z.literal("removeProperty"), name }),
  z.strictObject({
    op: z.enum(["addSecret", "removeSecret", "addNonsecret", "removeNonsecret"]),
    name,
    item: z.union([name, pair], { error: "expected a state or a pair [from, to]" }),
  }),
  z.strictObject({ op: z.literal("load"), model: documentSchema }),
]);
