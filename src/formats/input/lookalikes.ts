import { quote } from "../../model/errors.ts";
import type { Warn } from "../errors.ts";
import type { Automaton } from "../source.ts";

const PLAIN = /^[!-~]*$/;

/** The same for names that differ only in Unicode form, blanks or invisible characters. */
const appearance = (name: string): string =>
  PLAIN.test(name) ? name : name.normalize("NFKC").replace(/[\s\p{Cf}]+/gu, "");

/** Spreadsheets also capitalise and punctuate as one types. Single letters often differ by case on purpose. */
const typedAppearance = (name: string): string =>
  name.length > 1 ? appearance(name).toLowerCase().replace(/\.$/, "") : name;

/** Names are kept exactly, so two spellings of one name would silently be two states, or two events. */
export function warnOfLookalikes({ document }: Automaton, fromSpreadsheet: boolean, warn: Warn): void {
  const fold = fromSpreadsheet ? typedAppearance : appearance;
  for (const what of ["states", "events"] as const) {
    const names = (document[what] ?? []).map(String);
    if (names.every((name) => fold(name) === name)) continue;
    const firstSpelling = new Map<string, string>();
    for (const name of names) {
      const other = firstSpelling.get(fold(name));
      if (other === undefined) firstSpelling.set(fold(name), name);
      else
        warn(
          `${quote(other)} and ${quote(name)} look alike but are spelled differently, so they are two ${what}`,
        );
    }
  }
}
