import type { ModelDocument, Name, Pair, Property, PropertyInput } from "./document.ts";

type EditOf<N, P> =
  | { readonly op: "addTransition" | "removeTransition"; readonly from: N; readonly event: N; readonly to: N }
  | { readonly op: "addState" | "removeState"; readonly state: N }
  | { readonly op: "addEvent" | "removeEvent"; readonly event: N }
  | { readonly op: "renameState"; readonly state: N; readonly name: N }
  | { readonly op: "renameEvent"; readonly event: N; readonly name: N }
  | { readonly op: "setObservable"; readonly event: N; readonly observable: boolean }
  | { readonly op: "setInitial"; readonly state: N; readonly initial: boolean }
  | { readonly op: "setMarked"; readonly state: N; readonly marked: boolean }
  | { readonly op: "setProperty"; readonly property: P; readonly index?: number }
  | { readonly op: "removeProperty"; readonly name: N }
  | {
      readonly op: "addSecret" | "removeSecret" | "addNonsecret" | "removeNonsecret";
      /** The property's name. */
      readonly name: N;
      /** A pair for an initial-final property, otherwise a state. */
      readonly item: N | Pair<N>;
    }
  | { readonly op: "load"; readonly model: ModelDocument };

/** An edit as users write it. */
export type Edit = EditOf<Name, PropertyInput>;

/** An edit whose shape has been validated and whose names are strings. */
export type CheckedEdit = EditOf<string, Property>;

/** One edit, or several that apply together or not at all. */
export type Batch = Edit | readonly Edit[];
