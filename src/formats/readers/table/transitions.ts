import { quote } from "../../../model/errors.ts";
import { FormatError } from "../../errors.ts";
import { mayBeList, statesListed } from "../../input/brackets.ts";
import { checkCount, LIMITS } from "../../limits.ts";
import type { Automaton, ReadContext, Reader } from "../../source.ts";
import { Builder, EPSILON, withSecret } from "../builder.ts";
import { addLabelledMoves, type LabelledMove } from "../labels.ts";
import { controlOfCell, flagOfCell, SEEN, UNSEEN, yesOrNo } from "./cells.ts";
import { type Column, headedLayout, headerlessLayout, type Layout, samplesOf } from "./layout.ts";
import { findMatrix, readMatrix } from "./matrix.ts";
import { checkTable, eachRow, type Row } from "./rows.ts";

const ANY_STATE = { has: () => true };

/** A table as spreadsheets save it: a row for each transition, or a row for each state. */
export const readCsv: Reader = (text, context) => {
  checkCount(text, { what: "rows", pattern: /\n/g, width: 1, limit: LIMITS.rows });
  const samples = samplesOf(text);
  const headed = headedLayout(samples);
  const matrix = headed ? undefined : findMatrix(samples);
  if (matrix) return [readMatrix(text, matrix, context)];
  const layout = headed ?? headerlessLayout(samples);
  checkTable(text, layout.delimiter);
  const table = new TransitionList(layout, context);
  eachRow(text, layout.delimiter, (row) => {
    if (row.line > layout.skipThrough) table.add(row);
    else if (!layout.header && !/^sep=/i.test(row.cells[0]))
      context.warn(`${quote(row.cells[0])} is read as a title`, row.line);
  });
  return [table.finish()];
};

class TransitionList {
  private readonly plant = new Builder();
  private readonly moves: LabelledMove[] = [];
  /** The names that could be lists but have a row of their own, at this line, which shows that they are states. */
  private readonly sources = new Map<string, number>();
  private readonly observability = new Map<string, boolean>();
  private readonly unmarked = new Set<string>();
  private readonly secrecy: { from: string; to: string; secret: boolean; line: number }[] = [];
  private first: Row | undefined;
  /** Whether a later row uses any name of the first, which tells it from a header in words we do not know. */
  private firstIsData = false;
  private hasLists = false;
  private namesHoldCommas: boolean | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {
    layout.header?.cells.forEach((heading, at) => {
      if (!layout.columns[at]) context.warn(`the column ${quote(heading)} is ignored`, layout.header?.line);
    });
  }

  add(row: Row): void {
    const { plant, layout } = this;
    const { cells, line } = row;
    if (layout.header?.cells.every((heading, at) => heading === cells[at])) return;
    this.checkOtherCells(row);
    const [from, event, to] = [this.cell(row, "from"), this.cell(row, "event"), this.cell(row, "to")];
    const [initial, marked] = [this.flag(row, "initial"), this.flag(row, "marked")];
    const observable = this.observable(row);
    const controllable = this.lenientFlag(row, "controllable") ?? this.lenientFlag(row, "uncontrollable");
    const secret = this.lenientFlag(row, "secret");
    const isMove = from !== "" && event !== "" && to !== "";
    const declaresState = from !== "" && event + to === "" && (initial ?? marked ?? secret) !== undefined;
    const declaresEvent = event !== "" && from + to === "" && (observable ?? controllable) !== undefined;
    if (!isMove && !declaresState && !declaresEvent) {
      const silent = from !== "" && to !== "" ? `; write ${EPSILON} for a silent move` : "";
      const missing = from === "" ? "from" : event === "" ? "event" : "to";
      throw new FormatError(`this row has no "${missing}"${silent}`, line);
    }

    const source = from && plant.flagState(from, initial, marked);
    if (from !== "") {
      if (mayBeList(from)) this.sources.set(from, line);
      if (secret !== undefined) this.secrecy.push({ from, to, secret, line });
    }
    if (marked === false) this.unmarked.add(from);
    if (marked !== undefined && this.unmarked.has(from) && plant.marked.has(from)) {
      throw new FormatError(
        `${quote(from)} is marked in one row and not in another; the column is about a row's "from" state`,
        line,
      );
    }
    if (observable !== undefined && event !== "") this.noteObservability(event, observable, line);
    if (declaresEvent && (event !== EPSILON || observable)) plant.event(event, observable, controllable);
    if (!isMove) return;
    // States keep the order in which the table names them. A cell that may be a list waits for all rows.
    const isList = statesListed(to, ANY_STATE) !== undefined;
    this.hasLists ||= isList;
    const target = isList ? to : plant.state(to);
    const move = { from: source, event, to: target, observable, controllable, line };
    plant.expect(this.moves.push(move), line);
    if (!this.first) this.first = row;
    else this.firstIsData ||= this.first.cells.some((name) => name === from || name === event || name === to);
  }

  finish(): Automaton {
    const { first, layout, plant } = this;
    const { warn } = this.context;
    if (first && !layout.header) {
      if (this.moves.length > 1 && !this.firstIsData) {
        const reason = `${quote(first.cells.join(layout.delimiter))} may be a header or a transition; start the table with the header from,event,to`;
        throw new FormatError(reason, first.line);
      }
      warn("there is no header, so the columns are read as from, event, to", first.line);
    }
    if (first && !layout.columns.includes("initial")) {
      const state = this.cell(first, "from");
      plant.initial.add(state);
      warn(`with no "initial" column, the table starts in ${quote(state)}`, first.line, "initial");
    }
    const moves = this.hasLists ? this.withTargetsSplit() : this.moves;
    this.warnOfListedSources();
    const secret = this.secretStates();
    if (this.hasLists) for (const move of moves) move.to = plant.state(move.to);
    addLabelledMoves(plant, moves, this.context);
    return withSecret(plant.finish(), secret);
  }

  private withTargetsSplit(): LabelledMove[] {
    const moves: LabelledMove[] = [];
    for (const move of this.moves) {
      const targets = this.targets(move.to, move.line);
      if (!targets) moves.push(move);
      else for (const to of targets) this.plant.expect(moves.push({ ...move, to }), move.line);
    }
    return moves;
  }

  /** The states that a "to" cell lists, if it is a list. */
  private targets(cell: string, line: number): string[] | undefined {
    const { splitLabels, literalLabels, warn } = this.context;
    const states = statesListed(cell, this.plant.states);
    if (!states || literalLabels || this.sources.has(cell)) return undefined;
    if (splitLabels) return states;
    if (states.some((state) => this.plant.states.has(state))) {
      warn(`the cell ${quote(cell)} is read as a list of states`, line, "asOne");
      return states;
    }
    this.namesHoldCommas ??= [...this.sources.keys()].some((state) => statesListed(state, this.plant.states));
    if (!this.namesHoldCommas) {
      warn(`the cell ${quote(cell)} is read as one state`, line, "asList");
    }
    return undefined;
  }

  private warnOfListedSources(): void {
    const { states } = this.plant;
    for (const [from, line] of this.context.literalLabels ? [] : this.sources) {
      if (!statesListed(from, states)?.every((state) => states.has(state))) continue;
      this.context.warn(
        `the cell ${quote(from)} is read as one state, though its parts are states too; to mean them, give each a row`,
        line,
      );
    }
  }

  /** The column may be about either end of a transition: the rows decide, or else the nearer column to its left. */
  private secretStates(): string[] | undefined {
    const { secrecy, layout } = this;
    if (secrecy.length === 0) return undefined;
    const fits = (end: "from" | "to") => {
      const said = new Map(secrecy.map((row) => [row[end] || row.from, row.secret]));
      return secrecy.every((row) => said.get(row[end] || row.from) === row.secret);
    };
    const place = (column: Column) => layout.columns.indexOf(column);
    const followsTo =
      place("secret") > place("to") && !(place("to") < place("from") && place("from") < place("secret"));
    const [end] = (followsTo ? (["to", "from"] as const) : (["from", "to"] as const)).filter(fits);
    const line = layout.header?.line;
    if (!end) {
      this.context.warn(
        'the column "secret" is ignored: it fits neither the "from" nor the "to" states',
        line,
      );
      return undefined;
    }
    const secretAt = (side: "from" | "to") =>
      secrecy.flatMap((row) => {
        if (!row.secret) return [];
        return side === "from" || row.to === "" ? row.from : (this.targets(row.to, row.line) ?? row.to);
      });
    if (secrecy.some((row) => row.secret && row.to !== "")) {
      this.context.warn(
        `the column "secret" is read as about each row's "${end}" state; a row with just a state and the flag leaves no doubt`,
        line,
      );
    }
    return [...new Set(secretAt(end))];
  }

  private cell({ cells }: Row, column: Column): string {
    const at = this.layout.columns.indexOf(column);
    return at >= 0 && at < cells.length ? cells[at] : "";
  }

  private flag(row: Row, column: Column): boolean | undefined {
    return flagOfCell(this.cell(row, column), column, row.line);
  }

  /** For the columns that people also fill with words of their own. */
  private lenientFlag(row: Row, column: Column): boolean | undefined {
    const cell = this.cell(row, column);
    if (cell === "") return undefined;
    const flag = column === "secret" ? yesOrNo(cell) : controlOfCell(cell, column);
    if (flag === undefined)
      this.context.warn(`${quote(cell)} in the column "${column}" is ignored; write yes or no`, row.line);
    return flag;
  }

  private observable(row: Row): boolean | undefined {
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

  private noteObservability(event: string, observable: boolean, line: number): void {
    const earlier = this.observability.get(event);
    this.observability.set(event, observable);
    if (earlier === !observable) {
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
