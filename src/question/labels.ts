/** The label of an arc that the attacker does not see. */
export const SILENT = 0;
/** A letter that no event has: it marks the step that a K-step or infinite-step question is about. */
export const MARKER = 1;
