import { randomUUID } from "node:crypto";
import {
  applyEdits,
  type CheckedEdit,
  createModel,
  type Model,
  ModelError,
  toDocument,
} from "../../src/model/index.ts";
import type { Cause } from "../../src/protocol/index.ts";
import { modelSize, weigh } from "./size.ts";

export interface Reversal {
  readonly edits: readonly CheckedEdit[];
  readonly weight: number;
}

/** A model at one revision. Being a value, it can run ahead of the disk and be dropped if the write fails. */
export interface Head {
  /** Tells this model from an earlier or later one of the same name. */
  readonly epoch: string;
  readonly revision: number;
  readonly model: Model;
  readonly undo: readonly Reversal[];
  readonly redo: readonly Reversal[];
}

const MAX_STACK_WEIGHT = 32 * 2 ** 20;
const FEW_EDITS = 1000;

export const reversal = (edits: readonly CheckedEdit[]): Reversal => ({ edits, weight: weigh(edits) });

const isLoad = (edit: unknown): edit is { op: "load"; model: unknown } =>
  (edit as { op?: unknown } | null)?.op === "load";

/** The first revision, if the batch holds a `load`. */
export function firstHead(batch: unknown): Head | undefined {
  const edits: unknown[] = Array.isArray(batch) ? batch : [batch];
  if (!edits.some(isLoad)) return undefined;
  const model = onlyLoad(edits) ?? applyEdits(createModel({}), batch).after;
  return { epoch: randomUUID(), revision: 1, model, undo: [], redo: [] };
}

/** Building a model outright is several times faster than applying its difference from nothing. */
function onlyLoad([edit, ...others]: unknown[]): Model | undefined {
  if (!isLoad(edit) || others.length > 0 || Object.keys(edit).length !== 2) return undefined;
  try {
    return createModel(edit.model);
  } catch (error) {
    throw error instanceof ModelError ? error.within(["edits", 0, "model"]) : error;
  }
}

/** The next revision, and edits that lead to it. Throws a `ModelError`. */
export function nextHead(head: Head, cause: Cause, batch: unknown, keptUndos: number) {
  const { before, after, edits, inverse } = applyEdits(head.model, batch);
  const push = (stack: readonly Reversal[]) =>
    trim([...stack, reversal(shortest(inverse, before))], keptUndos);
  let { undo, redo } = head;
  if (cause === "undo") [undo, redo] = [undo.slice(0, -1), push(redo)];
  else if (cause === "redo") [undo, redo] = [push(undo), redo.slice(0, -1)];
  else if (edits.length > 0) [undo, redo] = [push(undo), []];
  const next: Head = { epoch: head.epoch, revision: head.revision + 1, model: after, undo, redo };
  return { head: next, edits: shortest(edits, after) };
}

/** A refused batch leaves its names in the model's tables. Applying nothing sheds them once they abound. */
export const tidied = (head: Head): Head => ({ ...head, model: applyEdits(head.model, []).after });

export const loadOf = (model: Model): CheckedEdit[] => [{ op: "load", model: toDocument(model) }];

const shortest = (edits: readonly CheckedEdit[], result: Model): readonly CheckedEdit[] =>
  edits.length > FEW_EDITS && edits.length > modelSize(result) / 2 ? loadOf(result) : edits;

/** The newest stays, whatever it weighs. */
function trim(stack: Reversal[], most: number): Reversal[] {
  let weight = stack.reduce((sum, { weight }) => sum + weight, 0);
  while (stack.length > 1 && (stack.length > most || weight > MAX_STACK_WEIGHT)) {
    weight -= stack.shift()?.weight ?? 0;
  }
  return stack;
}
