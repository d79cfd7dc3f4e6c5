import { append } from "../../model/lists.ts";
import { type Box, boxOf, overlap, type Point } from "./geometry.ts";

/** The side of a cell, in points. */
const CELL = 20;

interface Obstacle {
  readonly box: Box;
  readonly cost: number;
  readonly owner: Point;
  /** The last question that counted it, since it may lie in several cells. */
  counted: number;
}

/** What is drawn so far, filed by place, so that the page can place every label anew while a state is dragged. */
export class Obstacles {
  private readonly cells = new Map<number, Obstacle[]>();
  private questions = 0;

  add(owner: Point | Box, cost: number): void {
    const obstacle = { box: boxOf(owner), cost, owner, counted: 0 };
    for (const cell of cellsOf(obstacle.box, 0)) append(this.cells, cell, obstacle);
  }

  /** The sum of the costs of those within `gap` of a point or a box, but for the `spared` ones. */
  costAt(place: Point | Box, gap = 1, spared: readonly Point[] = []): number {
    const [box, question] = [boxOf(place), ++this.questions];
    let sum = 0;
    for (const cell of cellsOf(box, gap)) {
      for (const obstacle of this.cells.get(cell) ?? []) {
        if (obstacle.counted === question || !overlap(box, obstacle.box, gap)) continue;
        obstacle.counted = question;
        if (!spared.includes(obstacle.owner)) sum += obstacle.cost;
      }
    }
    return sum;
  }
}

/** Cells that lie far apart may share a number, which costs only time. */
function cellsOf({ x, y, width, height }: Box, gap: number): number[] {
  const cells: number[] = [];
  const [left, top] = [Math.floor((x - width / 2 - gap) / CELL), Math.floor((y - height / 2 - gap) / CELL)];
  const columns = Math.floor((x + width / 2 + gap) / CELL) - left;
  const rows = Math.floor((y + height / 2 + gap) / CELL) - top;
  for (let column = 0; column <= columns; column++)
    for (let row = 0; row <= rows; row++) cells.push(((left + column) << 14) + top + row);
  return cells;
}
