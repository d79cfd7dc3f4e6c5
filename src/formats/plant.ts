import { type Component, Composition, type Condition, ProductLimitError } from "../model/compose.ts";
import type { FullDocument } from "../model/index.ts";
import { eventIds, eventName, isObservable, ModelError, quote, toDocument } from "../model/index.ts";
import { FormatError, type Warn } from "./errors.ts";
import type { Part } from "./parts.ts";
import { type Matcher, plainMatcher, productMatcher } from "./secrets/selector.ts";

/** The one automaton that the components stand for. */
export interface Plant {
  readonly document: FullDocument;
  readonly match: Matcher;
}

export class ProductTooLarge extends FormatError {}

/** `starts`, if given, replace the initial states. */
export function buildPlant(
  components: readonly Component[],
  starts: readonly Condition[] | undefined,
  maxStates: number | undefined,
): Plant {
  if (components.length === 1) {
    const match = plainMatcher(components[0]);
    const document = toDocument(components[0].model);
    if (starts) document.initial = [...new Set(starts.flatMap(match))];
    return { document, match };
  }
  const composition = composeWithin(components, starts, maxStates);
  const document = composition.toDocument();
  if (starts?.some(({ size }) => size === 0)) document.initial = document.states;
  return { document, match: productMatcher(composition, document.states) };
}

function composeWithin(
  components: readonly Component[],
  starts?: readonly Condition[],
  maxStates?: number,
): Composition {
  try {
    return new Composition(components, { starts, maxStates });
  } catch (error) {
    if (error instanceof ProductLimitError) {
      throw new ProductTooLarge(`${error.message}; raise --max-states, or compose fewer with --component`);
    }
    throw error instanceof ModelError ? new FormatError(error.message) : error;
  }
}

/** Formats that can say "unobservable" at all; silence from any other is no disagreement. */
const RECORDS_OBSERVATION = new Set(["json", "fsm", "gen", "supremica", "wmod", "desuma"]);

export function warnOfDisagreements(
  parts: readonly Part[],
  components: readonly Component[],
  warn: Warn,
): void {
  const hiddenBy = new Map<string, string>();
  const shownBy = new Map<string, string>();
  components.forEach(({ name, model, silent }, at) => {
    for (const id of eventIds(model)) {
      const event = eventName(model, id);
      if (event === silent) continue;
      if (!isObservable(model, id)) hiddenBy.set(event, name);
      else if (RECORDS_OBSERVATION.has(parts[at].source.format)) shownBy.set(event, name);
    }
  });
  for (const [event, hider] of hiddenBy) {
    const shower = shownBy.get(event);
    if (shower === undefined) continue;
    warn(
      `the event ${quote(event)} is unobservable in ${quote(hider)} but observable in ${quote(shower)}; it is unobservable in the product unless --observable names it`,
    );
  }
}
