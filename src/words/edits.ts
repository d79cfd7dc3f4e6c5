import type { CheckedEdit } from "../model/index.ts";
import { type Phrase, say } from "./phrases.ts";

/** What an edit does, as an order. */
export function editPhrase(edit: CheckedEdit, adding = "add"): Phrase {
  const phrase = changePhrase(edit, adding);
  return "component" in edit && typeof edit.component === "string"
    ? say`${phrase} in ${edit.component}`
    : phrase;
}

function changePhrase(edit: CheckedEdit, adding: string): Phrase {
  const verb = [edit.op.startsWith("add") ? adding : "remove"];
  switch (edit.op) {
    case "addTransition":
    case "removeTransition":
      return say`${verb} ${edit.event} from ${edit.from} to ${edit.to}`;
    case "addState":
    case "removeState":
      return say`${verb} state ${edit.state}`;
    case "addEvent":
    case "removeEvent":
      return say`${verb} event ${edit.event}`;
    case "addComponent":
    case "removeComponent":
      return say`${verb} component ${"name" in edit ? edit.name : String(edit.component.name)}`;
    case "renameState":
    case "renameEvent":
      return say`rename ${"state" in edit ? edit.state : edit.event} to ${edit.name}`;
    case "setObservable":
      return say`${[edit.observable ? "reveal" : "hide"]} ${edit.event}`;
    case "setControllable":
      return say`make ${edit.event} ${[edit.controllable ? "controllable" : "uncontrollable"]}`;
    case "setObservedAs":
      return say`show ${edit.event} as ${edit.label ?? edit.event}`;
    case "setInitial":
      return say`make ${edit.state} ${[edit.initial ? "initial" : "not initial"]}`;
    case "setMarked":
      return say`${[edit.marked ? "mark" : "unmark"]} ${edit.state}`;
    case "setPosition":
      return say`move ${edit.state}`;
    case "setProperty":
      return say`change the property ${edit.property.name}`;
    case "removeProperty":
      return say`remove property ${edit.name}`;
    case "setStarts":
      return say`change where the plant starts`;
    case "load":
      return say`load a model`;
    default:
      return say`change the secrets of ${edit.name}`;
  }
}
