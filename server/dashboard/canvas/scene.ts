import { wrapped } from "../../../src/figures/labels.ts";
import { grouped } from "../../../src/model/lists.ts";
import type { Box, Point, Size } from "./geometry.ts";

export const LINE_HEIGHT = 16;
const LABEL_FONT_PX = 13;

export interface SceneNode extends Size {
  id: string;
  label: string;
  /** For the pointer's tooltip and for screen readers. */
  title: string;
  classes: string[];
}

export interface Word {
  text: string;
  classes: string[];
}

/** All that leads from one node to another. Its size is that of its label. */
export interface SceneEdge extends Size {
  id: string;
  from: string;
  to: string;
  lines: Word[][];
  title: string;
  classes: string[];
}

/** What is to be drawn, before it has places. */
export interface Scene<Node extends SceneNode = SceneNode> {
  nodes: Node[];
  edges: SceneEdge[];
}

export interface Picture<Node extends SceneNode = SceneNode> {
  /** `entry` is the arrow into an initial node. */
  nodes: (Node & Point & { entry?: Point[] })[];
  edges: (SceneEdge & { line: Point[]; labelAt: Point })[];
  bounds: Box;
}

export const keyOf = (...names: readonly string[]): string => JSON.stringify(names);

let ruler: CanvasRenderingContext2D | undefined;

/** In bold, so that stressing a name moves nothing. */
export function textWidth(text: string, fontPx = LABEL_FONT_PX): number {
  if (!ruler) {
    ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
    ruler.font = `600 100px ${getComputedStyle(document.body).fontFamily}`;
  }
  return Math.ceil((ruler.measureText(text).width * fontPx) / 100);
}

const LINE_CHARACTERS = 16;
const MAX_LINES = 3;
/** Classes that do not make a word stand out. */
const USUAL = ["unobservable", "uncontrollable"];

/** A transition, as a word on the edge between its ends. */
export interface EdgeWord extends Word {
  from: string;
  to: string;
}

export const edgesOf = (steps: readonly EdgeWord[]): SceneEdge[] =>
  [...grouped(steps, ({ from, to }) => keyOf(from, to)).values()].map(edgeOf);

/** An edge whose words are set in a few short lines. Those with classes are the last to be left out. */
function edgeOf(words: EdgeWord[]): SceneEdge {
  const [{ from, to }] = words;
  const classes = new Set(words.flatMap((word) => word.classes));
  if (!words.every((word) => word.classes.includes("unobservable"))) classes.delete("unobservable");
  const textOf = (line: Word[]) => line.map(({ text }) => text).join(", ");
  const plain = ({ classes }: Word) => Number(classes.every((name) => USUAL.includes(name)));
  const lines = wrapped<Word>(
    words.length > MAX_LINES ? words.toSorted((a, b) => plain(a) - plain(b)) : words,
    LINE_CHARACTERS,
  );
  const left = lines.splice(MAX_LINES).flat().length;
  if (left > 0) lines[MAX_LINES - 1].push({ text: `+${left}`, classes: [] });
  return {
    id: keyOf(from, to),
    from,
    to,
    lines,
    title: textOf(words),
    classes: [...classes],
    width: Math.max(...lines.map((line) => textWidth(textOf(line)))) + 4,
    height: lines.length * LINE_HEIGHT,
  };
}
