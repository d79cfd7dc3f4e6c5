/** Seeded models in the families that the benchmarks measure. */

export function seededRandom(seed) {
  let state = seed;
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit;
  };
  return { below, pick: (list) => list[below(list.length)] };
}

const range = (length) => [...Array(length).keys()];

/**
 * Levels that narrow towards a few final states, with some loops. In the shape of a model checker's automata a
 * state leads to one or two neighbours and so reaches few others; `tangled`, it leads anywhere in the next level.
 */
function funnel(states, random, tangled = false) {
  const widths = [];
  for (let left = states; left > 0; left -= widths.at(-1)) widths.push(Math.max(1, Math.floor(left / 3.2)));
  const transitions = [];
  for (let level = 0, first = 0; level + 1 < widths.length; first += widths[level++]) {
    const [width, nextWidth] = [widths[level], widths[level + 1]];
    for (let state = first; state < first + width; state++) {
      const below = Math.floor(((state - first) * nextWidth) / width);
      const offset = () =>
        tangled ? random.below(nextWidth) : (below + Number(random.below(8) === 0)) % nextWidth;
      const next = () => first + width + offset();
      const firstEvent = random.below(19);
      for (const at of range(4)) transitions.push([state, `e${(firstEvent + 4 * at) % 19}`, next()]);
      const extra = random.below(8) === 0 ? [`e${firstEvent}`, next()] : [`e${(firstEvent + 1) % 19}`, state];
      transitions.push([state, ...extra]);
    }
  }
  return transitions;
}

const copyOf = (transitions, prefix) =>
  transitions.map(([from, event, to]) => [prefix + from, event, prefix + to]);

function walker(transitions, random) {
  const next = new Map();
  for (const [from, , to] of transitions) next.set(from, [...(next.get(from) ?? []), to]);
  return (from, steps) =>
    range(steps).reduce((state) => (next.has(state) ? random.pick(next.get(state)) : state), from);
}

/** The transitions and a copy with one in a hundred more. */
function withDecoy(transitions, random) {
  const extra = range(Math.ceil(transitions.length / 100)).map(() => {
    const [from, , to] = random.pick(transitions);
    return [from, random.pick(transitions)[1], to];
  });
  return [...copyOf(transitions, "s"), ...copyOf([...transitions, ...extra], "d")];
}

function mirroredPairs(transitions, count, steps, random) {
  const walk = walker(transitions, random);
  const pairs = range(count)
    .map(() => random.pick(transitions)[0])
    .map((from) => [from, walk(from, steps())]);
  const side = (prefix) => pairs.map((pair) => pair.map((state) => prefix + state));
  return {
    transitions: withDecoy(transitions, random),
    properties: [{ name: "route", kind: "initial-final", secret: side("s"), nonsecret: side("d") }],
  };
}

/** Opaque: every secret pair has its mirror image in the copy. */
export function decoy(states, seed = 1, tangled = false) {
  const random = seededRandom(seed);
  return mirroredPairs(
    funnel(states / 2, random, tangled),
    Math.floor(states / 3),
    () => 12 + random.below(20),
    random,
  );
}

/** Opaque: one language inside that of the copy. */
export function inclusion(states, seed = 1) {
  const random = seededRandom(seed);
  const ends = range(Math.ceil(states / 40)).map((at) => states / 2 - 1 - at);
  const side = (prefix) => [{ from: range(8).map((at) => prefix + at), to: ends.map((at) => prefix + at) }];
  return {
    transitions: withDecoy(funnel(states / 2, random, true), random),
    properties: [{ name: "route", kind: "initial-final", secret: side("s"), nonsecret: side("d") }],
  };
}

/** A belt of cells, each empty or holding a raw or a finished part. A state spells the cells out. */
function conveyor(cells) {
  const transitions = [];
  const states = new Set(["-".repeat(cells)]);
  for (const state of states) {
    const move = (event, at, text) => {
      const next = state.slice(0, at) + text + state.slice(at + text.length);
      states.add(next);
      transitions.push([state, event, next]);
    };
    if (state[0] === "-") move("load", 0, "r");
    if (state.at(-1) !== "-") move("unload", cells - 1, "-");
    for (const at of range(cells)) {
      if (state[at] === "r" && at % 2 === 1) move(`work${at}`, at, "f");
      if (state[at] !== "-" && state[at + 1] === "-") move(`pass${at}`, at, `-${state[at]}`);
    }
  }
  return transitions;
}

/** About 2 * 3^(cells - 1) states. Opaque: hidden work can always follow a secret state. */
export function plant(cells, seed = 1) {
  const random = seededRandom(seed);
  const transitions = conveyor(cells);
  const unobservable = [...new Set(transitions.map(([, event]) => event))].filter((event) =>
    event.startsWith("work"),
  );
  const busy = transitions.filter(([, event]) => event === "work1");
  const secret = [...new Set(range(8).map(() => random.pick(busy)[0]))];
  const properties = [{ name: "where", kind: "current-state", secret }];
  return { transitions, initial: ["-".repeat(cells)], unobservable, properties };
}

/** Opaque, and quadratic: in a cyclic plant every pair is live everywhere. */
export function plantDecoy(cells, seed = 1) {
  const random = seededRandom(seed);
  const transitions = conveyor(cells);
  return mirroredPairs(transitions, Math.floor(transitions.length / 6), () => random.below(30), random);
}

/** Agents on a square floor, whose moves a zone's sensor may report. The secret: the first is in the far corner. */
export function building(side, agents, seed = 1) {
  const random = seededRandom(seed);
  const rooms = range(side * side);
  const sensor = rooms.map(() => (random.below(6) === 0 ? "unseen" : `zone${random.below(4)}`));
  const apart = (one, other) =>
    Math.abs((one % side) - (other % side)) + Math.abs(Math.floor(one / side) - Math.floor(other / side));
  const doors = rooms.map((room) => rooms.filter((other) => apart(room, other) === 1));
  const places = range(agents).reduce(
    (lists) => lists.flatMap((list) => rooms.map((room) => [...list, room])),
    [[]],
  );
  const name = (place) => place.join("_");
  const transitions = places.flatMap((place) =>
    place.flatMap((room, agent) =>
      doors[room].map((next) => [name(place), sensor[next], name(place.with(agent, next))]),
    ),
  );
  const secret = places.filter(([room]) => room === rooms.length - 1).map(name);
  const properties = [{ name: "where", kind: "current-state", secret }];
  return { events: ["unseen"], transitions, initial: places.map(name), unobservable: ["unseen"], properties };
}

/** Uniformly random transitions and pairs; nearly always leaky. */
export function scattered(states, seed = 1) {
  const random = seededRandom(seed);
  const state = () => `s${random.below(states)}`;
  const pairs = (count) => range(count).map(() => [state(), state()]);
  return {
    states: range(states).map((at) => `s${at}`),
    transitions: range(Math.floor(2.5 * states)).map(() => [state(), random.pick(["a", "b"]), state()]),
    properties: [
      { name: "route", kind: "initial-final", secret: pairs(states >> 3), nonsecret: pairs(states) },
    ],
  };
}

/** Opaque, but the proof must tell apart the last `n` events from either end, so it has about 2^n nodes. */
export function explosive(n) {
  const chain = (prefix, event) => {
    const either = (from, to) => ["a", "b"].map((on) => [prefix + from, on, prefix + to]);
    const counting = range(2 * n + 1).flatMap((at) =>
      at === n ? [[prefix + at, event, prefix + (at + 1)]] : either(at, at + 1),
    );
    return [...either(0, 0), ...counting, ...either(2 * n + 1, 2 * n + 1)];
  };
  const counter = range(2 * n + 1).flatMap((at) => ["a", "b"].map((on) => [`s${at}`, on, `s${at + 1}`]));
  const loops = [0, 2 * n + 1].flatMap((at) => ["a", "b"].map((on) => [`s${at}`, on, `s${at}`]));
  const pair = (prefix) => [`${prefix}0`, `${prefix}${2 * n + 1}`];
  return {
    transitions: [...counter, ...loops, ...chain("a", "a"), ...chain("b", "b")],
    properties: [
      { name: "route", kind: "initial-final", secret: [pair("s")], nonsecret: [pair("a"), pair("b")] },
    ],
  };
}

/**
 * Endless random edits that keep a model's size steady: a present transition goes, or a gone one or a new one
 * near an old one comes. Call `takeBack` for the inverse of the last.
 */
export function editor({ transitions }, seed = 1) {
  const random = seededRandom(seed);
  const present = transitions.map((transition) => JSON.stringify(transition));
  const known = new Set(present);
  let last = "";
  const toggle = (key) => {
    const removes = known.delete(key);
    if (removes) present[present.lastIndexOf(key)] = present.at(-1);
    if (removes) present.pop();
    else present.push(key) && known.add(key);
    last = key;
    const [from, event, to] = JSON.parse(key);
    return { op: removes ? "removeTransition" : "addTransition", from, event, to };
  };
  return {
    takeBack: () => toggle(last),
    next() {
      if (present.length > transitions.length - 5 + random.below(10)) return toggle(random.pick(present));
      const [from, event, to] = random.pick(transitions);
      return toggle(JSON.stringify([from, random.below(2) === 0 ? event : random.pick(transitions)[1], to]));
    },
  };
}
