import { type Bounds, Deque } from "../model/deque.ts";
import type { CheckedEdit } from "../model/index.ts";

/** What made a revision. */
export type Cause = "edit" | "undo" | "redo";

/** Whether a batch did more than move states about in the drawing. */
export const isUndoable = (edits: readonly CheckedEdit[]): boolean =>
  edits.some(({ op }) => op !== "setPosition");

/** The batches that undo and redo a model's latest changes, in whatever form `Undoing` holds them. */
export class History<Undoing> {
  constructor(
    private readonly bounds: Bounds<Undoing>,
    readonly undo = new Deque(bounds),
    public redo = new Deque(bounds),
  ) {}

  /** Takes note of a revision: of the edits that took effect, and the step that leads back. */
  record(cause: Cause, edits: readonly CheckedEdit[], inverse: Undoing): void {
    if (cause !== "edit") {
      this[cause].pop();
      this[cause === "undo" ? "redo" : "undo"].push(inverse);
    } else if (isUndoable(edits)) {
      this.undo.push(inverse);
      if (this.redo.length > 0) this.redo = new Deque(this.bounds);
    }
  }

  copy(): History<Undoing> {
    return new History(this.bounds, this.undo.copy(), this.redo.copy());
  }
}
