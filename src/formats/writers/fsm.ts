import { EMPTY_TRACE } from "../readers/fsm.ts";
import { someOf, unusedEvents, type Writer, withNamesMended } from "./writer.ts";

function mend(name: string, what: string): string {
  const mended = name.replace(/\p{Cc}|^\s|\s$/gu, "_");
  return mended === "" || (what === "event" && mended === EMPTY_TRACE) ? `${mended}_` : mended;
}

/** The dialect of MDESops, with VEiP's header and UMDES's event list only when the model needs them. */
export const writeFsm: Writer = (original, warn) => {
  const document = withNamesMended(original, mend, warn);
  const { states, initial } = document;
  const [marked, hidden] = [new Set(document.marked), new Set(document.unobservable)];
  const flags = (event: string) => (hidden.has(event) ? "c\tuo" : "c\to");

  const blocks = new Map([...initial, ...states].map((state) => [state, [] as string[]]));
  for (const [from, event, to] of document.transitions)
    blocks.get(from)?.push(`${event}\t${to}\t${flags(event)}`);

  const usual = initial.length === Math.min(1, states.length);
  if (!usual) {
    warn(
      `the model has ${initial.length} initial states, which only VEiP's header can say; UMDES and MDESops expect one`,
    );
  }
  const lines = [usual ? `${states.length}` : `${states.length}\t${initial.length}`];
  for (const [state, moves] of blocks) {
    lines.push("", `${state}\t${marked.has(state) ? 1 : 0}\t${moves.length}`);
    for (const move of moves) lines.push(move);
  }

  const unused = unusedEvents(document);
  if (unused.length === 0) return lines;
  warn(`events with no transition (${someOf(unused)}) go in an EVENTS list, which is UMDES's own`);
  return [...lines, "", "EVENTS", ...unused.map((event) => `${event}\t${flags(event)}`)];
};
