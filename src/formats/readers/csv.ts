import { quote } from "../../model/errors.ts";
import { FormatError, type Warn } from "../errors.ts";
import type { Automaton, Reader } from "../source.ts";
import { Builder, EPSILON } from "./builder.ts";
import { type Column, findLayout, type Layout } from "./csv-layout.ts";
import { eachRow, type Row } from "./csv-rows.ts";

const YES = /^(?:true|yes|y|t|1|x|✓)$/i;
const NO = /^(?:false|no|n|f|0)$/i;
const SEEN = /^(?:o|obs|observable|visible)$/i;
const UNSEEN = /^(?:uo|unobs|unobservable|hidden)$/i;

/** A table with one transition a row, as spreadsheets save it. */
export const readCsv: Reader = (text, { warn }) => {
  const layout = findLayout(text);
  const table = new Table(layout, warn);
  eachRow(text, layout.delimiter, (row) => {
    if (row.line > layout.skipThrough) table.add(row);
    else if (!layout.header && !/^sep=/i.test(row.cells[0]))
      warn(`${quote(row.cells[0])} is read as a title`, row.line);
  });
  return [table.finish()];
};

class Table {
  private readonly plant = new Builder();
  private readonly shown = new Set<string>();
  private readonly unmarked = new Set<string>();
  private first: Row | undefined;
  /** Whether a later row uses any name of the first, which tells it from a header in words we do not know. */
  private firstIsData = false;
  private rows = 0;

  constructor(
    private readonly layout: Layout,
    private readonly warn: Warn,
  ) {
    layout.header?.cells.forEach((heading, at) => {
      if (!layout.columns[at]) warn(`the column ${quote(heading)} is ignored`, layout.header?.line);
    });
  }

  add(row: Row): void {
    const { plant, layout } = this;
    const { cells, line } = row;
    if (layout.header?.cells.every((heading, at) => heading === cells[at])) return;
    this.checkOtherCells(row);
    const [from, event, to] = [this.cell(row, "from"), this.cell(row, "event"), this.cell(row, "to")];
    const [initial, marked] = [this.flag(row, "initial"), this.flag(row, "marked")];
    const observable = this.observability(row);
    const isMove = from !== "" && event !== "" && to !== "";
    const declaresState = from !== "" && event + to === "" && (initial ?? marked) !== undefined;
    const declaresEvent = event !== "" && from + to === "" && observable !== undefined;
    if (!isMove && !declaresState && !declaresEvent) {
      const silent = from !== "" && to !== "" ? `; write ${EPSILON} for a silent move` : "";
      const missing = from === "" ? "from" : event === "" ? "event" : "to";
      throw new FormatError(`this row has no "${missing}"${silent}`, line);
    }

    const isSilent = event === EPSILON && observable !== true;
    if (from !== "") plant.flagState(from, initial, marked);
    if (marked === false) this.unmarked.add(from);
    if (marked !== undefined && this.unmarked.has(from) && plant.marked.has(from)) {
      throw new FormatError(
        `${quote(from)} is marked in one row and not in another; the column is about a row's "from" state`,
        line,
      );
    }
    if (event !== "" && !isSilent) this.declareEvent(event, observable, line);
    if (!isMove) return;
    plant.transition(from, isSilent ? undefined : event, to);
    this.rows++;
    if (!this.first) this.first = row;
    else this.firstIsData ||= this.first.cells.some((name) => name === from || name === event || name === to);
  }

  finish(): Automaton {
    const { first, layout, plant } = this;
    if (first && !layout.header) {
      if (this.rows > 1 && !this.firstIsData) {
        const reason = `${quote(first.cells.join(layout.delimiter))} may be a header or a transition; start the table with the header from,event,to`;
        throw new FormatError(reason, first.line);
      }
      this.warn("there is no header, so the columns are read as from, event, to", first.line);
    }
    if (first && !layout.columns.includes("initial")) {
      const state = this.cell(first, "from");
      plant.initial.add(state);
      this.warn(
        `with no "initial" column, the table starts in ${quote(state)}, unless --initial says otherwise`,
        first.line,
      );
    }
    return plant.finish();
  }

  private cell({ cells }: Row, column: Column): string {
    return cells[this.layout.columns.indexOf(column)] ?? "";
  }

  private flag(row: Row, column: Column): boolean | undefined {
    const value = this.cell(row, column);
    if (value === "") return undefined;
    if (YES.test(value) || NO.test(value)) return YES.test(value);
    throw new FormatError(`the "${column}" column holds ${quote(value)}; expected true or false`, row.line);
  }

  private observability(row: Row): boolean | undefined {
    let said: boolean | undefined;
    for (const column of ["observable", "unobservable"] as const) {
      const value = this.cell(row, column);
      if (value === "") continue;
      const worded = SEEN.test(value) || UNSEEN.test(value);
      if (!worded && !this.layout.header) {
        throw new FormatError(
          `with no header, a fourth column must hold o or uo, not ${quote(value)}`,
          row.line,
        );
      }
      const observable = worded ? SEEN.test(value) : this.flag(row, column) === (column === "observable");
      if (said === !observable)
        throw new FormatError("this row is both observable and unobservable", row.line);
      said = observable;
    }
    return said;
  }

  private declareEvent(event: string, observable: boolean | undefined, line: number): void {
    this.plant.event(event, observable);
    if (observable === undefined) return;
    if (observable) this.shown.add(event);
    if (this.shown.has(event) && this.plant.unobservable.has(event)) {
      throw new FormatError(
        `the event ${quote(event)} is observable in one row and unobservable in another`,
        line,
      );
    }
  }

  /** A cell that is not read must not be one that hides an event, or that shows the columns have slipped. */
  private checkOtherCells({ cells, line }: Row): void {
    const { columns, header } = this.layout;
    if (cells.length > columns.length) {
      const reason = `this row has ${cells.length} cells, for ${columns.length} columns; quote a name that holds the separator`;
      throw new FormatError(reason, line);
    }
    const stray = cells.findIndex(
      (cell, at) => (!columns[at] || header?.cells[at] === "") && UNSEEN.test(cell),
    );
    if (stray >= 0)
      throw new FormatError(`${quote(cells[stray])} stands in a column not named "observable"`, line);
  }
}
