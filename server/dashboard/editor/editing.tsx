import type { Batch, Model, Property } from "../../../src/model/index.ts";
import { IconButton } from "../common/icon.tsx";

/** What each part of the editor works with. */
export interface Editing {
  model: Model;
  /** The property whose secrets are shown. */
  property: Property | undefined;
  states: readonly string[];
  events: readonly string[];
  /** Undefined for a read-only token. It gives whether the server took the edit. */
  edit: ((batch: Batch) => Promise<boolean>) | undefined;
}

export const RemoveButton = ({ what, edit, batch }: { what: string; edit: Editing["edit"]; batch: Batch }) =>
  edit ? <IconButton icon="cross" label={`Remove ${what}`} onClick={() => void edit(batch)} /> : null;
