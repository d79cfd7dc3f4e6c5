import { quote } from "../../../model/errors.ts";
import { FormatError } from "../../errors.ts";
import { statesListed } from "../../input/brackets.ts";
import { LIMITS, tooMany } from "../../limits.ts";
import type { Automaton, ReadContext } from "../../source.ts";
import { Builder, declaredTwice, EPSILON, withSecret } from "../builder.ts";
import { addLabelledMoves, type LabelledMove } from "../labels.ts";
import { controlOfCell, flagOfCell, SEEN, UNSEEN, yesOrNo } from "./cells.ts";
import { type Column, columnOf, headings, type Sample } from "./layout.ts";
import { checkTable, eachRow, type Row } from "./rows.ts";

/** The heading over the states: "state", "δ", "Q \ Σ", "state/event" and the like. */
const CORNER = /^(?:(?:(?:current|present)[\s_]?)?states?|from|q|δ|delta)(?:\s*[\\/].*)?$/iu;
const NO_MOVE = /^(?:[-–—∅Ø⌀φϕ]*|\{\s*\}|n\/a)$/iu;
/** Textbooks put an arrow before an initial state, and a star before a marked one. */
const MARKERS = /^(?:(?:->|→|=>|>|\*)\s*)*/;
const RULE = /^:?-{3,}:?$/;
const NO_EVENTS = ["initial", "marked", "secret", "ignored"];
const EVENT_FLAGS = /^(?:un)?(?:observable|controllable)$/i;

/** A table with a row for each state and a column for each event. */
export interface Matrix {
  readonly delimiter: string;
  readonly header: Row;
  /** The column of the states. Any before it that have no heading hold markers. */
  readonly corner: number;
}

export function findMatrix(samples: readonly Sample[]): Matrix | undefined {
  for (const { delimiter, rows } of samples) {
    for (const [at, header] of rows.entries()) {
      const first = header.cells.findIndex((cell) => cell !== "");
      const named = header.cells.findIndex((cell, column) =>
        column === first ? CORNER.test(cell) : /^states?$/i.test(cell),
      );
      const matrix = { delimiter, header, corner: named >= 0 ? named : first - 1 };
      if (matrix.corner >= 0 && fits(matrix, rows.slice(at + 1), named === first)) return matrix;
      // Only a title may stand above the header.
      if (header.cells.length > 1 && delimiter !== " ") break;
    }
  }
  return undefined;
}

/** Tells a matrix from a list of transitions whose header is faulty or missing. */
function fits(matrix: Matrix, rows: readonly Row[], statesComeFirst: boolean): boolean {
  const { delimiter, header, corner } = matrix;
  const columns = headedColumns(matrix);
  if (rows.length === 0 || columns.length === 0) return false;
  if (columns.length === 1 && columnOf(columns[0].heading)) return false;
  const isPlain = statesComeFirst && delimiter !== " " && /state|δ|delta/iu.test(header.cells[corner]);
  if (isPlain && headings(header).length < 2) return true;
  const states = new Set(rows.map(({ cells }) => (cells[corner] ?? "").replace(MARKERS, "")));
  const namesState = (cell: string) =>
    [cell, ...(statesListed(cell, states) ?? [])].some((name) => states.has(name));
  return columns.every(({ heading, at }) => {
    const cells = filledCells(rows, at);
    return cells.length === 0 || cells.some(namesState) || NO_EVENTS.includes(columnOf(heading) ?? "");
  });
}

const headedColumns = ({ header, corner }: Matrix) =>
  header.cells.flatMap((heading, at) => (at === corner || heading === "" ? [] : { heading, at }));

const filledCells = (rows: Iterable<Row>, at: number): string[] =>
  Array.from(rows, ({ cells }) => cells[at] ?? "").filter((cell) => !NO_MOVE.test(cell));

export function readMatrix(text: string, matrix: Matrix, context: ReadContext): Automaton {
  const { delimiter, header, corner } = matrix;
  checkTable(text, delimiter);
  const rows: Row[] = [];
  eachRow(text, delimiter, (row) => {
    const isRule = row.cells.slice(corner).every((cell) => RULE.test(cell));
    const repeatsHeader = header.cells.every((cell, at) => cell === row.cells[at]);
    if (row.line <= header.line || isRule || repeatsHeader) return;
    if (rows.length === LIMITS.names) throw tooMany("states", LIMITS.names, row.line);
    if (rows.length * header.cells.length > LIMITS.values) throw tooMany("cells", LIMITS.values, row.line);
    const stray = row.cells.find((cell, at) => at > corner && cell !== "" && !header.cells[at]);
    if (stray === undefined) rows.push(row);
    else throw new FormatError(`${quote(stray)} stands under no event; quote a list of states`, row.line);
  });
  return new MatrixReader(matrix, rows, context).read();
}

class MatrixReader {
  private readonly plant = new Builder();
  private readonly stateRows = new Map<string, Row>();
  private readonly flagRows: Row[] = [];
  private readonly moves: LabelledMove[] = [];
  private secret: string[] | undefined;

  constructor(
    private readonly matrix: Matrix,
    rows: readonly Row[],
    private readonly context: ReadContext,
  ) {
    for (const row of rows) {
      if (EVENT_FLAGS.test(row.cells[matrix.corner] ?? "")) this.flagRows.push(row);
      else this.addState(row);
    }
  }

  read(): Automaton {
    const { plant, context, stateRows } = this;
    const { header } = this.matrix;
    const events = new Set<string>();
    for (const { heading, at } of headedColumns(this.matrix)) {
      const flag = this.flagOfColumn(heading, at);
      if (flag === "ignored") continue;
      if (flag) this.addStateFlags(flag, at);
      else if (events.has(heading)) throw declaredTwice("event", heading, header.line);
      else {
        events.add(heading);
        this.addMoves(heading, at);
      }
    }
    if (events.size === stateRows.size && [...events].every((event) => stateRows.has(event))) {
      const reason = "the columns are named as the rows are";
      if (this.moves.some(({ to }) => !stateRows.has(to))) {
        throw new FormatError(
          `${reason}; a table of states by states is not read, so list from, event, to`,
          header.line,
        );
      }
      context.warn(`${reason}; they are read as events, and the cells as target states`, header.line);
    }
    const [first] = stateRows;
    if (first && plant.initial.size === 0) {
      plant.initial.add(first[0]);
      context.warn(
        `no state is initial, so the table starts in ${quote(first[0])}`,
        first[1].line,
        "initial",
      );
    }
    const targets = new Set(this.moves.map(({ to }) => to));
    for (const [state, { cells, line }] of stateRows) {
      if (cells.length > 1 || targets.has(state) || plant.initial.has(state)) continue;
      context.warn(`${quote(state)} is read as a state, though no transition leaves or enters it`, line);
    }
    addLabelledMoves(plant, this.moves, context);
    return withSecret(plant.finish(), this.secret);
  }

  private addState(row: Row): void {
    const { header, corner } = this.matrix;
    const written = row.cells
      .filter((_, at) => at === corner || (at < corner && header.cells[at] === ""))
      .join("");
    const markers = MARKERS.exec(written)?.[0] ?? "";
    const state = written.slice(markers.length);
    if (state === "") throw new FormatError("this row has no state", row.line);
    if (this.stateRows.has(state)) {
      throw new FormatError(
        `the state ${quote(state)} has a second row; a list of transitions needs the header from,event,to`,
        row.line,
      );
    }
    this.stateRows.set(state, row);
    this.plant.flagState(state, /[>→]/.test(markers), markers.includes("*"));
  }

  /** An event may well be called "start", so such a heading is a flag only over cells that are no states. */
  private flagOfColumn(heading: string, at: number): Column | undefined {
    const column = columnOf(heading);
    if (!column || !NO_EVENTS.includes(column)) return undefined;
    const cells = filledCells(this.stateRows.values(), at);
    if (column === "ignored") return cells.some((cell) => this.stateRows.has(cell)) ? undefined : column;
    if (cells.some((cell) => yesOrNo(cell) === undefined)) return undefined;
    const holdsStates = cells.every((cell) => this.stateRows.has(cell));
    if (!holdsStates) return column;
    const isFlag = !/^(?:start|init)$/i.test(heading);
    if (cells.length > 0) {
      const reading = isFlag ? "yes and no, not as an event" : "an event, not as yes and no";
      this.context.warn(`the column ${quote(heading)} is read as ${reading}`, this.matrix.header.line);
    }
    return isFlag ? column : undefined;
  }

  private addStateFlags(column: Column, at: number): void {
    const flagged = [...this.stateRows]
      .filter(([, row]) => yesOrNo(row.cells[at] ?? ""))
      .map(([state]) => state);
    if (column === "secret") this.secret = flagged;
    else for (const state of flagged) this.plant.flagState(state, column === "initial", column === "marked");
  }

  private addMoves(event: string, at: number): void {
    const { plant, stateRows, context } = this;
    const flags = this.eventFlags(at);
    const before = this.moves.length;
    for (const [from, { cells, line }] of stateRows) {
      const cell = cells[at] ?? "";
      if (NO_MOVE.test(cell) && !stateRows.has(cell)) continue;
      const isOne = stateRows.has(cell) || context.literalLabels;
      for (const written of (isOne ? undefined : statesListed(cell, stateRows)) ?? [cell]) {
        const to = stateRows.has(written) ? written : written.replace(MARKERS, "");
        if (!stateRows.has(to))
          context.warn(`the state ${quote(to)} has no row, so it has no transitions`, line);
        plant.expect(this.moves.push({ from, event, to: plant.state(to), ...flags, line }), line);
      }
    }
    if (this.moves.length === before && event !== EPSILON)
      plant.event(event, flags.observable, flags.controllable);
  }

  /** What the rows named "observable", "controllable" or their opposites say of a column's event. */
  private eventFlags(at: number): Pick<LabelledMove, "observable" | "controllable"> {
    const flags: Pick<LabelledMove, "observable" | "controllable"> = {};
    for (const { cells, line } of this.flagRows) {
      const [name, cell] = [cells[this.matrix.corner].toLowerCase(), cells[at] ?? ""];
      if (cell === "") continue;
      if (name.endsWith("controllable"))
        flags.controllable = controlOfCell(cell, name) ?? flagOfCell(cell, name, line);
      else if (SEEN.test(cell) || UNSEEN.test(cell)) flags.observable = SEEN.test(cell);
      else flags.observable = flagOfCell(cell, name, line) === (name === "observable");
    }
    return flags;
  }
}
