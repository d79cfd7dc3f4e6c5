import { attempt } from "../../../src/model/errors.ts";
import {
  applyEdits,
  type CheckedEdit,
  createModel,
  type Model,
  ModelError,
  toDocument,
} from "../../../src/model/index.ts";
import { documentBytes, estimateBatch, field, lengthOf, modelSize, weigh } from "../../../src/model/size.ts";
import {
  type Cause,
  encodeFrame,
  inVersion,
  RequestError,
  type RequestOf,
  readLists,
  refusalOf,
} from "../../../src/protocol/index.ts";
import { History, isUndoable } from "../../../src/verifier/history.ts";
import { type Limits, MIB, refuseAbove } from "../limits.ts";
import { fromJson, type Json, LARGE_BYTES, toJson } from "../store/serialized.ts";

/** A model at one revision, with its documents and batches as JSON. */
export interface Saved {
  revision: number;
  document: Json;
  undo: Json[];
  redo: Json[];
}

/** What leads to the next revision. */
export interface UndoStep {
  cause: Cause;
  edits: Json;
}

/** `json` is a document to load, in place of `edits`. */
export type Edits = RequestOf<"edit" | "undo" | "redo"> & { json?: Json };

export const EMPTY_MODEL: Saved = { revision: 0, document: "{}", undo: [], redo: [] };

interface Version {
  model: Model;
  readonly history: History<Json>;
  /** Of its document when last measured, and of the edits since. */
  readonly bytes: number;
  readonly unmeasured: number;
}

export type Outline = ReturnType<typeof outlineOf>;
export type LoggedEdits = ReturnType<typeof logged>;

export interface Applied {
  outline: Outline;
  edits: LoggedEdits;
}

const MAX_UNDO_BYTES = 32 * MIB;
const FEW_EDITS = 1000;
const APPLYING_MS = 10;
/** About ten milliseconds of a batch's work. */
const LARGE_WORK = 400_000;
/** An edit in memory weighs about this many times what it adds to a document. */
const EDIT_OVERHEAD = 4;
const EDITS_SHOWN = 20;
const MAX_SHOWN_WEIGHT = 2000;

/**
 * Holds one model, and applies changes to it. It keeps the revisions that are accepted but not yet stored beside
 * the stored one, so that each call names the revision it means. Revision 0 is the empty model.
 */
export class Editor {
  private readonly versions = new Map<number, Version>();

  /** With `smallOnly`, for the thread that serves the sockets, it leaves large work undone. */
  constructor(
    private readonly limits: Limits,
    private readonly smallOnly = false,
  ) {
    this.restore(EMPTY_MODEL);
  }

  /** Takes up a saved revision, replays the steps after it, and keeps the revisions from `stored` on. */
  restore(saved: Saved, later: UndoStep[] = [], stored = saved.revision): Outline {
    const maxLength = this.limits.keptUndos;
    const history = new History<Json>({
      maxLength,
      maxWeight: MAX_UNDO_BYTES,
      weigh: ({ length }) => length,
    });
    for (const side of ["undo", "redo"] as const) for (const step of saved[side]) history[side].push(step);
    let version = measured(createModel(fromJson(saved.document)), history);
    let { revision } = saved;
    for (const { cause, edits } of later) {
      if (revision >= stored) this.versions.set(revision, version);
      version = this.advance(version, cause, fromJson(edits)).finish().version;
      revision++;
    }
    this.versions.set(revision, version);
    return outlineOf(version);
  }

  /** Makes revisions of the first few requests. It stops before a refusal, which it throws only for the first. */
  applySome(base: number, [first, ...others]: Edits[], frame?: Uint8Array): (Applied | undefined)[] {
    const end = performance.now() + APPLYING_MS;
    const results = [this.apply(base, first, frame)];
    for (const request of others) {
      const applied = performance.now() < end && attempt(() => this.apply(base + results.length, request));
      if (!applied) break;
      results.push(applied);
    }
    return results;
  }

  /** Makes the revision after `base`, or throws the refusal. Undefined if that is large work and not for here. */
  private apply(base: number, request: Edits, frame?: Uint8Array): Applied | undefined {
    const { limits, smallOnly } = this;
    const { type: cause, json } = request;
    const before = this.at(base);
    if (smallOnly && (frame || json instanceof Uint8Array)) return undefined;
    let batch: unknown;
    if (request.type === "edit") {
      batch = json ? { op: "load", model: fromJson(json) } : readLists(request, frame, limits).edits;
      if (base === 0 && ![batch].flat().some(isLoad))
        throw new RequestError("unknown-model", "it holds no load");
      if (screenBatch(batch, before.model, limits) > LARGE_WORK && smallOnly) return undefined;
    } else {
      const step = before.history[request.type].at(-1);
      if (!step) throw new RequestError(`nothing-to-${request.type}`, `there is nothing to ${cause}`);
      batch = fromJson(step);
    }
    try {
      const { next, finish } = this.advance(before, cause, batch);
      this.admit(before, next);
      if (smallOnly && next.bytes > LARGE_BYTES) return undefined;
      // The first revision has no edits that lead to it, and cannot be undone.
      const { version, edits } = base === 0 ? { version: next, edits: [] } : finish();
      this.versions.set(base + 1, version);
      return { outline: outlineOf(version), edits: logged(edits) };
    } catch (error) {
      // A refused batch leaves its names in the model's tables. Applying nothing sheds them once they abound.
      before.model = applyEdits(before.model, []).after;
      throw refusalOf(error, "bad-edit");
    }
  }

  /** Forgets all other revisions. */
  keep(revision: number): void {
    for (const other of this.versions.keys()) if (other !== revision) this.versions.delete(other);
  }

  document(revision: number): Json {
    return toJson(toDocument(this.at(revision).model));
  }

  save(revision: number): Saved {
    const { undo, redo } = this.at(revision).history;
    return { revision, document: this.document(revision), undo: undo.slice(), redo: redo.slice() };
  }

  documentFrame(fields: { type: string; revision: number }, protocol: number): Uint8Array {
    const document = toDocument(this.at(fields.revision).model);
    return encodeFrame(inVersion({ ...fields, document }, protocol));
  }

  editsFrame(fields: { type: "edits"; model: string }, edits: Json, protocol: number): Uint8Array {
    return encodeFrame(inVersion({ ...fields, edits: fromJson(edits) }, protocol));
  }

  private at(revision: number): Version {
    return this.versions.get(revision) as Version;
  }

  /** The next version can be judged before `finish` serializes anything for it. */
  private advance(before: Version, cause: Cause, batch: unknown) {
    const replaced = replacement(before.model, batch);
    const change = replaced ? undefined : applyEdits(before.model, batch);
    const model = change?.after ?? (replaced as Model);
    const unmeasured = before.unmeasured + weigh(change?.edits, before.bytes);
    // A rename is a short edit that can lengthen every transition.
    const mayHaveGrown = !change || change.edits.some(({ op }) => op.startsWith("rename"));
    const isNearLimit = before.bytes + unmeasured > this.limits.maxModelBytes;
    const next =
      mayHaveGrown || isNearLimit || unmeasured > before.bytes / 2
        ? measured(model, before.history)
        : { ...before, model, unmeasured };
    const finish = () => {
      const edits = shorter(change?.edits, next);
      const history = before.history.copy();
      history.record(cause, edits, toJson(shorter(change?.inverse, before)));
      return { version: { ...next, history }, edits };
    };
    return { next, finish };
  }

  /** A model may always shrink, even past limits that were lowered since it was stored. */
  private admit(before: Version, after: Version): void {
    const check = (limit: keyof Limits, what: string, measure: (version: Version) => number) => {
      if (measure(after) > measure(before)) refuseAbove(this.limits, limit, measure(after), what);
    };
    check("maxProperties", "properties", ({ model }) => model.properties.length);
    check("maxModelSize", "states, events, transitions and secrets", ({ model }) => modelSize(model));
    check("maxModelBytes", "bytes in the model", ({ bytes }) => bytes);
  }
}

/** Refuses a batch, not yet validated, that is plainly too large. Gives the steps that it takes. */
export function screenBatch(batch: unknown, model: Model, limits: Limits): number {
  const edits: unknown[] = Array.isArray(batch) ? batch : [batch];
  refuseAbove(limits, "maxModelSize", edits.length, "edits in one batch");
  const { work, properties, transitions } = estimateBatch(edits, model);
  refuseAbove(limits, "maxProperties", properties, "properties");
  refuseAbove(limits, "maxModelSize", transitions, "transitions");
  const what = "steps for one batch (send its changes of secrets as one setProperty, or split it)";
  if (edits.length > 1) refuseAbove(limits, "maxBatchWork", work, what);
  return work;
}

function measured(model: Model, history: History<Json>): Version {
  return { model, history, bytes: documentBytes(model), unmeasured: 0 };
}

/** All that the rest of the server knows of a model's content. */
function outlineOf({ model, history, bytes }: Version) {
  const components = model.components.length;
  const counts = {
    states: model.stateCount,
    events: model.eventCount,
    transitions: model.transitionCount,
    ...(components > 0 && { components }),
  };
  const properties = model.properties.map(({ name }) => name);
  const [canUndo, canRedo] = [history.undo.length > 0, history.redo.length > 0];
  return { counts, properties, canUndo, canRedo, size: modelSize(model), bytes };
}

/** A revision's edits as JSON, and what a list of revisions shows of them. */
export function logged(edits: readonly CheckedEdit[]) {
  const isShown = (edit: CheckedEdit) =>
    edit.op !== "load" &&
    ((edit.op !== "setProperty" && edit.op !== "addComponent") ||
      weigh(edit, MAX_SHOWN_WEIGHT) <= MAX_SHOWN_WEIGHT);
  const shown = edits.slice(0, EDITS_SHOWN).filter(isShown);
  return { json: toJson(edits), shown, count: edits.length, loaded: isLoad(edits[0]) };
}

const isLoad = (edit: unknown) => field(edit, "op") === "load";

/** The model of a lone `load` that keeps little: building it is several times faster than the difference. */
function replacement(before: Model, batch: unknown): Model | undefined {
  const [edit, ...others] = [batch].flat();
  if (others.length > 0 || !isLoad(edit) || Object.keys(edit as object).length !== 2) return undefined;
  const document = field(edit, "model");
  const automata = [document, field(document, "components") ?? []].flat();
  const count = automata.reduce((sum: number, own) => sum + lengthOf(field(own, "transitions")), 0);
  const [fewer, more] = [Math.min(count, before.transitionCount), Math.max(count, before.transitionCount)];
  if (more <= 2 * fewer + FEW_EDITS) return undefined;
  try {
    return createModel(document);
  } catch (error) {
    const place = Array.isArray(batch) ? ["edits", 0] : ["edit"];
    throw error instanceof ModelError ? error.within([...place, "model"]) : error;
  }
}

/** The edits, or one `load` of their result if that is shorter. Replaying a `load` always makes an undo step. */
function shorter(
  edits: readonly CheckedEdit[] | undefined,
  { model, bytes }: Version,
): readonly CheckedEdit[] {
  const loadWeight = EDIT_OVERHEAD * bytes + 80 * FEW_EDITS;
  if (edits && (edits.length <= 1 || weigh(edits, loadWeight) <= loadWeight || !isUndoable(edits)))
    return edits;
  return [{ op: "load", model: toDocument(model) }];
}
