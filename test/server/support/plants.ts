export const add = (from, event, to) => ({ op: "addTransition", from, event, to });
export const remove = (from, event, to) => ({ op: "removeTransition", from, event, to });

/** Opaque; `LEAK` makes it leak, and `COVER` mends that. */
export const SMALL = {
  transitions: [
    ["0", "a", "1"],
    ["0", "a", "2"],
  ],
  initial: ["0"],
  properties: [{ name: "where", kind: "current-state", secret: ["1"] }],
};
export const LEAK = add("0", "b", "1");
export const COVER = add("0", "b", "2");

/** A secret plant `s` beside its harmless twin `t`, with `events` transitions out of each state. */
export function twins(size, events = 3) {
  const transitions = [];
  for (const side of ["s", "t"]) {
    for (let state = 0; state < size; state++) {
      for (let event = 0; event < events; event++) {
        transitions.push([
          `${side}${state}`,
          `e${event}`,
          `${side}${(state * (2 * event + 1) + event + 1) % size}`,
        ]);
      }
    }
  }
  const secret = Array.from({ length: size }, (_, state) => `s${state}`);
  return {
    transitions,
    initial: ["s0", "t0"],
    properties: [{ name: "side", kind: "current-state", secret }],
  };
}

/** The `step`th edit of an endless series on `twins(size)`, each of which flips the verdict. */
export function flip(step, size) {
  const state = `s${((step >> 1) * 7919) % size}`;
  return (step % 2 === 0 ? add : remove)(state, "slip", state);
}

/** Cycles of prime lengths hide the secret until all stand at their last state, after about 10^19 steps. */
export function explosive() {
  const primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];
  const cycle = (length) =>
    Array.from({ length }, (_, at) => [`${length}.${at}`, "tick", `${length}.${(at + 1) % length}`]);
  return {
    transitions: [["secret", "tick", "secret"], ...primes.flatMap(cycle)],
    initial: ["secret", ...primes.map((length) => `${length}.0`)],
    properties: [
      {
        name: "late",
        kind: "current-state",
        secret: ["secret"],
        nonsecret: primes.flatMap((length) =>
          cycle(length)
            .slice(0, -1)
            .map(([state]) => state),
        ),
      },
    ],
  };
}
