import { randomUUID } from "node:crypto";
import type { Observable } from "rxjs";
import { Deque } from "../../../src/model/deque.ts";
import type { Cause, Unread } from "../../../src/protocol/index.ts";
import { MIB } from "../limits.ts";
import { type Json, jsonList, jsonObject, LARGE_BYTES, toJson } from "../store/serialized.ts";
import type { LogEntry, Snapshot } from "../store/store.ts";
import { call, local, type Remote } from "../threads/remote.ts";
import type { ThreadObject } from "../threads/thread.ts";
import {
  type Applied,
  Editor,
  type Edits,
  type LoggedEdits,
  logged,
  type Outline,
  type Saved,
  type UndoStep,
} from "../workers/editor.ts";
import type { Context } from "./context.ts";

export interface LoggedRevision {
  readonly revision: number;
  readonly time: number;
  readonly cause: Cause;
  readonly edits: LoggedEdits;
}

const MAX_LOG_BYTES = 16 * MIB;
/** What a step takes beyond its edits. */
const STEP_BYTES = 100;

/**
 * One model from its creation to its deletion, at its last stored revision. Its editor is on this thread until the
 * model or a request is large; from then on this thread sees only JSON and encoded frames of it.
 */
export class Content {
  /** Tells this model from an earlier or later one of the same name. */
  epoch: string = randomUUID();
  revision = 0;
  outline!: Outline;
  /** The latest revisions. Subscribers and workers hold a place in it instead of a queue of their own. */
  readonly log: Deque<LoggedRevision>;
  private readonly localEditor: Remote<Editor>;
  /** The editor of a large model, and all that a new one needs if its thread dies. */
  private large:
    | { editor: ThreadObject<Editor>; saved: Saved; later: UndoStep[]; laterBytes: number }
    | undefined;
  /** Revisions that the editor has made of changes whose turn has not come. */
  private ahead: { change: Edits; base: number; applied: Applied | undefined }[] = [];

  constructor(private readonly context: Context) {
    const { limits } = context;
    const weigh = ({ edits }: LoggedRevision) => edits.json.length;
    this.log = new Deque({ maxLength: limits.keptRevisions, maxWeight: MAX_LOG_BYTES, weigh });
    this.localEditor = local(new Editor(limits, true));
  }

  get isLarge(): boolean {
    return this.large !== undefined;
  }

  get editor(): Remote<Editor> {
    // A failure reaches those who call the new editor.
    if (this.large?.editor.thread.alive === false)
      this.openInThread(this.large.saved, this.large.later).catch(() => undefined);
    return this.large?.editor ?? this.localEditor;
  }

  async restore(stored: NonNullable<Snapshot["model"]>, entries: readonly LogEntry[]): Promise<void> {
    const [undo, redo] = [stored.undo, stored.redo].map((steps) => steps.map(toJson));
    const saved = { revision: stored.revision, document: toJson(stored.document), undo, redo };
    const revisions = [...stored.history, ...entries].map(({ revision, time, cause, edits }) => ({
      revision,
      time,
      cause,
      edits: logged(edits),
    }));
    const misplaced = entries.find(({ revision }, at) => revision !== stored.revision + at + 1);
    if (misplaced) throw new Error(`revision ${misplaced.revision} is out of order`);
    const later = revisions
      .slice(stored.history.length)
      .map(({ cause, edits }) => ({ cause, edits: edits.json }));
    const texts = [saved.document, ...undo, ...redo, ...later.map(({ edits }) => edits)];
    this.epoch = stored.epoch;
    this.revision = stored.revision + entries.length;
    for (const revision of revisions) this.log.push(revision);
    this.outline = await (texts.some(({ length }) => length > LARGE_BYTES)
      ? this.openInThread(saved, later)
      : call(this.localEditor, "restore", saved, later, this.revision));
    if (this.outline.bytes > LARGE_BYTES && !this.isLarge) await this.moveToThread();
  }

  /** Whether the next changes have been applied along with an earlier one. */
  get isAhead(): boolean {
    return this.ahead.length > 0;
  }

  /**
   * Makes the revision after `base`, or throws the refusal. Undefined if the model must first move to a thread.
   * The changes that are likely `following` share the trip to that thread.
   */
  async apply(base: number, change: Unread<Edits>, following: () => Edits[]): Promise<Applied | undefined> {
    if (this.ahead[0]?.change !== change || this.ahead[0].base !== base) {
      const { frame, ...request } = change;
      const changes = [change, ...(this.large && base > 0 ? following() : [])];
      this.ahead = [];
      const results = await call(this.editor, "applySome", base, [request, ...changes.slice(1)], frame);
      this.ahead = results.map((applied, at) => ({ change: changes[at], base: base + at, applied }));
    }
    const applied = this.ahead.shift()?.applied;
    const { large } = this;
    // No edits lead to the first revision, which is saved whole.
    if (applied && large && base > 0) {
      large.later.splice(base - large.saved.revision, large.later.length, {
        cause: change.type,
        edits: applied.edits.json,
      });
      large.laterBytes += applied.edits.json.length + STEP_BYTES;
    }
    return applied;
  }

  async moveToThread(): Promise<void> {
    await this.openInThread(await this.save(this.revision), []);
    await call(this.localEditor, "keep", 0);
  }

  /** Forgets the revisions that were not stored, and saves a large model again once its steps outweigh it. */
  async tidy(): Promise<void> {
    const { large, revision } = this;
    this.ahead = [];
    large?.later.splice(revision - large.saved.revision);
    if (large && large.laterBytes > this.outline.bytes + LARGE_BYTES) await this.save(revision);
    call(this.editor, "keep", revision).catch(() => undefined);
  }

  close(): void {
    this.large?.editor.close();
    this.large = undefined;
  }

  commit(revision: LoggedRevision, outline: Outline): void {
    this.revision = revision.revision;
    this.outline = outline;
    this.log.push(revision);
  }

  /** Undefined if it is no longer kept, or not yet made. */
  loggedAt(revision: number): LoggedRevision | undefined {
    return revision > this.revision ? undefined : this.log.at(revision - this.revision - 1);
  }

  /** The revisions after this one, if all are kept. */
  since(revision: number): LoggedRevision[] | undefined {
    const start = this.log.length - (this.revision - revision);
    return revision <= this.revision && start >= 0 ? this.log.slice(start) : undefined;
  }

  /** A frame with these fields and the present revision's document. */
  documentFrame<Fields extends { type: string }>(fields: Fields, version: number): Observable<Uint8Array> {
    return this.editor.stream("documentFrame", { ...fields, revision: this.revision }, version);
  }

  editsFrame(model: string, { edits, ...fields }: LoggedRevision, version: number): Observable<Uint8Array> {
    const editor = edits.json.length > LARGE_BYTES ? this.editor : this.localEditor;
    return editor.stream("editsFrame", { type: "edits", model, ...fields }, edits.json, version);
  }

  /** A snapshot's `model` as JSON. */
  async serialize(revisions = this.log.slice(), revision = this.revision): Promise<Json[]> {
    const { document, undo, redo } = await this.save(revision);
    const history = jsonList(
      revisions.map(({ edits, ...fields }) => jsonObject(fields, { edits: [edits.json] })),
    );
    const more = { document: [document], undo: jsonList(undo), redo: jsonList(redo), history };
    return jsonObject({ epoch: this.epoch, revision }, more);
  }

  private async save(revision: number): Promise<Saved> {
    const saved = await call(this.editor, "save", revision);
    if (this.large) Object.assign(this.large, { saved, later: [], laterBytes: 0 });
    return saved;
  }

  private openInThread(saved: Saved, later: UndoStep[]): Promise<Outline> {
    const editor = this.context.pools.editors.open();
    const laterBytes = later.reduce((sum, { edits }) => sum + edits.length + STEP_BYTES, 0);
    this.large = { editor, saved, later, laterBytes };
    this.ahead = [];
    return call(editor, "restore", saved, later, this.revision);
  }
}
