export interface Line {
  /** Trimmed, and never empty. */
  readonly text: string;
  readonly number: number;
}

/** The lines that are not blank. */
export function* filledLines(text: string): Generator<Line, undefined> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const feed = text.indexOf("\n", start);
    const end = feed < 0 ? text.length : feed;
    const line = text.slice(start, end).trim();
    if (line !== "") yield { text: line, number };
    start = end + 1;
  }
}
