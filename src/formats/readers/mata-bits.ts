import { LIMITS, tooMany } from "../limits.ts";
import type { Builder, Move } from "./builder.ts";
import { type Algebra, evaluate, truthTables } from "./formula.ts";

/**
 * Adds transitions whose labels are formulas. Formulas may overlap, so each stands for the assignments that
 * satisfy it, and an event is an assignment of all variables, such as `a1&!a2`.
 */
export function addBitMoves(plant: Builder, moves: readonly Move[]): void {
  const formulas = new Map<string, { line: number; uses: number; events: string[] }>();
  for (const { event, line } of moves) {
    const formula = formulas.get(event) ?? { line, uses: 0, events: [] };
    formula.uses++;
    formulas.set(event, formula);
  }
  const variables = variablesOf(formulas);
  const tables = truthTables(variables);
  const names: string[] = [];
  const nameOf = (row: number) =>
    variables.map((variable, bit) => ((row >> bit) & 1 ? variable : `!${variable}`)).join("&") || "true";

  let total = 0;
  for (const [text, { line, uses, events }] of formulas) {
    const digits = evaluate(text, tables, line).toString(2);
    for (let at = digits.lastIndexOf("1"); at >= 0; at = at === 0 ? -1 : digits.lastIndexOf("1", at - 1)) {
      const row = digits.length - 1 - at;
      names[row] ??= nameOf(row);
      events.push(names[row]);
    }
    total += uses * events.length;
    plant.expect(total, line);
  }
  for (const { from, event: text, to } of moves) {
    for (const event of formulas.get(text)?.events ?? []) plant.transition(from, event, to);
  }
}

function variablesOf(formulas: ReadonlyMap<string, { line: number }>): string[] {
  const variables = new Set<string>();
  const collector: Algebra<unknown> = {
    variable: (name) => variables.add(name),
    not() {},
    all() {},
    any() {},
  };
  for (const [text, { line }] of formulas) {
    evaluate(text, collector, line);
    if (variables.size > LIMITS.bitVariables) throw tooMany("@NFA-bits variables", LIMITS.bitVariables, line);
  }
  return [...variables].sort();
}
