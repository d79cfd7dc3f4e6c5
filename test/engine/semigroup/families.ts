const range = (count) => Array.from({ length: count }, (_, at) => at);

/** Each event is a function from a state's number to the numbers of its successors. */
export const plantOf = (count, events) => ({
  states: range(count).map(String),
  transitions: Object.entries(events).flatMap(([event, successors]) =>
    range(count).flatMap((from) => successors(from).map((to) => [String(from), event, String(to)])),
  ),
});

const permutations = (n) => ({
  turn: (state) => [(state + 1) % n],
  swap: (state) => [state < 2 ? 1 - state : state],
});

/** n! elements. */
export const symmetric = (n) => plantOf(n, permutations(n));

/** (n+1)^n elements. */
export const partialMaps = (n) =>
  plantOf(n, {
    ...permutations(n),
    merge: (state) => [state === 1 ? 0 : state],
    drop: (state) => (state === 0 ? [] : [state]),
  });

/** Millions of elements at five states. */
export const manyRelations = (n) =>
  plantOf(n, {
    ...permutations(n),
    fork: (state) => (state === 0 ? [0, 1] : [state]),
    drop: (state) => (state === 0 ? [] : [state]),
  });

const orderedPairs = (n) => range(n).flatMap((low) => range(n - low).map((gap) => [low, low + gap]));

const triangular = (n, successorsOfLow) =>
  plantOf(
    n,
    Object.fromEntries(
      orderedPairs(n).map(([low, high]) => [
        `${low}-${high}`,
        (state) => (state !== low ? [state] : low === high ? [] : successorsOfLow(low, high)),
      ]),
    ),
  );

/** 2^(n(n+1)/2) elements. */
export const orderedRelations = (n) => triangular(n, (low, high) => [low, high]);

/** (n+1)! elements. */
export const orderedMaps = (n) => triangular(n, (_, high) => [high]);

/** Isolated states first, so that the others' ids are too high for packed elements. */
export const padded = (document, count = 8) => ({
  ...document,
  states: [...range(count).map((at) => `idle ${at}`), ...document.states],
});
