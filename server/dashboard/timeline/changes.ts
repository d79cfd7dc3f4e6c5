import type { HistoryEntry } from "../../../src/client/index.ts";
import {
  type CheckedEdit,
  type Model,
  type PlantProperty,
  type SecretItem,
  SIDES,
} from "../../../src/model/index.ts";
import {
  capitalized,
  editPhrase,
  firstOf,
  itemText,
  notionOf,
  type Phrase,
  say,
} from "../../../src/words/index.ts";
import { counted, label } from "../common/text.tsx";
import { onlyMoves } from "../model/design.ts";

const ENTRIES_TOLD = 3;

const told = (property: PlantProperty, items: readonly SecretItem[]): string =>
  firstOf(
    items.slice(0, ENTRIES_TOLD).map((item) => itemText(property, item, label)),
    ENTRIES_TOLD,
    items.length,
  ).join(", ");

/** Our words and the user's names, by turns. `before` is null if there was none, and undefined if unknown. */
function propertyWords(before: PlantProperty | null | undefined, after: PlantProperty): string[] {
  const { name } = after;
  if (after.kind === "language" || before?.kind === "language") {
    if (before && before.kind !== after.kind) return ["Make ", name, ` a ${notionOf(after)} property`];
    return [before === null ? "Add the property " : "Change the behaviours of ", name];
  }
  const secret = told(after, after.secret);
  if (before === null)
    return secret ? ["Make ", secret, " secret in the new property ", name] : ["Add the property ", name];
  if (!before) return secret ? ["Set the secret of ", name, " to ", secret] : ["Empty the secret of ", name];
  if (notionOf(before) !== notionOf(after)) return ["Change ", name, ` to ${notionOf(after)} opacity`];
  if (!before.nonsecret !== !after.nonsecret)
    return [after.nonsecret ? "List what is nonsecret in " : "Let all else be nonsecret in ", name];
  for (const side of SIDES) {
    const [old, now]: (readonly SecretItem[])[] = [before[side] ?? [], after[side] ?? []];
    const lacking = (entries: readonly SecretItem[], others: readonly SecretItem[]) => {
      const keys = new Set(others.map((entry) => JSON.stringify(entry)));
      return told(
        after,
        entries.filter((entry) => !keys.has(JSON.stringify(entry))),
      );
    };
    const [added, removed] = [lacking(now, old), lacking(old, now)];
    if (added) return ["Make ", added, ` ${side} in `, name];
    if (removed) return ["Take ", removed, ` out of the ${side} of `, name];
  }
  return ["Change the options of ", name];
}

/** These come with the edits that they need, such as the removal of a state's transitions. */
const SWEEPING = [
  "removeComponent",
  "addComponent",
  "removeState",
  "removeEvent",
  "renameState",
  "renameEvent",
];
/** A new transition first declares its states and its event, and drawing pins the other states. */
const INCIDENTAL = ["addState", "addEvent", "setPosition"];

function entryWords({ edits, editCount, loaded }: HistoryEntry, ofProperty: Phrase | undefined): Phrase {
  if (loaded) return ["Load a model"];
  const sweeping = SWEEPING.flatMap((op) => edits.filter((edit) => edit.op === op));
  const isNew = (state: string) => edits.some((edit) => edit.op === "addState" && edit.state === state);
  const isIncidental = (edit: CheckedEdit) =>
    INCIDENTAL.includes(edit.op) || (edit.op === "setInitial" && isNew(edit.state));
  const telling = sweeping.length > 0 ? sweeping : edits.filter((edit) => !isIncidental(edit));
  const [main = edits[0]] = telling;
  if (!main) return ofProperty ?? [editCount > 0 ? "Change a property" : "No change"];
  if (main.op === "removeProperty" && ofProperty && telling.length === 2)
    return ["Replace the property ", main.name];
  const unlisted = edits.at(-1)?.op === "setPosition" ? 0 : editCount - edits.length;
  const more = Math.max(0, telling.length - 1) + unlisted;
  const words = (main.op === "setProperty" && ofProperty) || capitalized(editPhrase(main));
  return more > 0 ? say`${words} and ${[counted(more, "more edit")]}` : words;
}

/**
 * What each revision did, in words. The history holds only a property's new value, so the old one comes from an
 * earlier entry, or from `seen`: the revisions that this page has shown.
 */
export function changesOf(
  entries: readonly HistoryEntry[],
  seen: ReadonlyMap<number, Model>,
): Map<HistoryEntry, Phrase> {
  const changes = new Map<HistoryEntry, Phrase>();
  let known = new Map<string, PlantProperty>();
  /** The model before the entry, if the page has shown it. */
  let before: Model | undefined;
  for (const entry of entries.filter(({ edits }) => !onlyMoves(edits))) {
    const after = seen.get(entry.revision);
    const listed = entry.edits.flatMap((edit) => (edit.op === "setProperty" ? edit.property : []));
    // A long property is left out of the history.
    const changed =
      listed[0] ?? (before && after?.properties.find((property) => property !== known.get(property.name)));
    const ofProperty =
      changed && propertyWords(known.get(changed.name) ?? (before ? null : undefined), changed);
    // To gain its first component, a flat model is taken apart, which is too many edits for the history.
    const gained = before?.components.length === 0 && !entry.loaded ? after?.components.at(-1) : undefined;
    changes.set(entry, gained ? ["Add component ", gained.name] : entryWords(entry, ofProperty));

    if (after || entry.edits.length < entry.editCount)
      known = new Map(after?.properties.map((property) => [property.name, property]));
    else for (const edit of entry.edits) if (edit.op === "removeProperty") known.delete(edit.name);
    if (!after) for (const property of listed) known.set(property.name, property);
    before = after;
  }
  return changes;
}
