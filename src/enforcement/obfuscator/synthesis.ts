import { eventFlags, type Model } from "../../model/index.ts";
import { seenText } from "../../question/index.ts";
import { type Meter, OutOfBudget, type Task } from "../../work/index.ts";
import { type Automaton, merge, minimize, restrict } from "../automaton.ts";
import type { Reply, Strategy } from "../loops/machines.ts";
import { type Observations, observe } from "../observations.ts";
import type { Obfuscator, ObfuscatorResult, ObfuscatorTransition, Obstacle } from "../result.ts";
import { Game, type Powers, type StateSet } from "./game.ts";
import { confirmObfuscator } from "./verify.ts";

/** A strategy that follows the plant exactly is given up at this many positions, beyond the two automata's own. */
const SPARE_POSITIONS = 2000;
const BYTES_PER_MOVE = 600;
/** Of the search for one observation that no obfuscator can disguise. */
const MAX_EXPLANATION_STEPS = 20_000;

/** An obfuscator in numbers, or why there is none. */
export type Synthesis = Pick<ObfuscatorResult, "obstacle" | "leastChanges" | "focus"> & {
  strategy?: Strategy;
};

export function* synthesize(model: Model, powers: Powers, meter: Meter): Task<Synthesis> {
  const observations = yield* observe(model, meter);
  if (observations.exposed[0])
    return { obstacle: { cause: "no-output", ...(yield* observations.runShowing([])) } };
  const plain = yield* observe(model, meter, observations.attacker.withoutProperties());
  const safe = yield* safeOf(observations, meter);
  const game = yield* new Game((yield* minimize(plain.automaton)).automaton, safe, powers).solve();
  if (!game.winning[0].has(0)) return { obstacle: yield* explain(plain, game, meter) };

  const least = yield* meter.attempt(0.75 * meter.timeLeft, confirmed(model, game, meter));
  const strategy = least instanceof OutOfBudget ? yield* blindStrategy(model, game, meter) : least;
  if (!strategy) throw least;
  return { strategy, leastChanges: strategy === least };
}

function* safeOf({ automaton, exposed }: Observations, meter: Meter): Task<Automaton> {
  meter.stage = "solving";
  return (yield* minimize(restrict(automaton, (state) => !exposed[state]).automaton)).automaton;
}

/** Whether any insertions and erasures make this one word a safe observation. */
export function* canDisguise(
  model: Model,
  word: readonly number[],
  powers: Powers,
  meter: Meter,
): Task<boolean> {
  const observations = yield* observe(model, meter);
  if (observations.exposed[0]) return false;
  const actual = [...word.map((label, at) => new Map([[label, at + 1]])), new Map()];
  return (yield* new Game(actual, yield* safeOf(observations, meter), powers).solve()).winning[0].has(0);
}

/** The strategy that changes least in a game that is won. */
function* confirmed(model: Model, game: Game, meter: Meter): Task<Strategy> {
  let inputs = game.actual;
  let strategy = yield* play(game, inputs, game.winning, inputs.length + game.safe.length + SPARE_POSITIONS);
  if (!strategy) {
    // The replies depend on the plant's state through its winning set alone, so much of that state can go.
    const merged = yield* merge(inputs, (state) => game.winning[state]);
    const winning: StateSet[] = [];
    for (const [state, set] of game.winning.entries()) winning[merged.stateOf[state]] = set;
    inputs = merged.automaton;
    strategy = (yield* play(game, inputs, winning, Number.POSITIVE_INFINITY)) as Strategy;
  }
  yield* confirmObfuscator(model, strategy, inputs, game.safe, meter);
  return strategy;
}

/** One that is ready for any event at any time needs no memory of the plant, but may change more than it must. */
function* blindStrategy(
  model: Model,
  { actual, safe, powers }: Game,
  meter: Meter,
): Task<Strategy | undefined> {
  const anything = new Map(actual.flatMap((moves) => [...moves.keys()].map((label) => [label, 0])));
  const game = yield* new Game([anything], safe, powers).solve();
  return game.winning[0].has(0) ? yield* confirmed(model, game, meter) : undefined;
}

/** The cheapest winning reply to all that `inputs` allows, minimised; undefined past `maxPositions`. */
function* play(
  game: Game,
  inputs: Automaton,
  winning: readonly StateSet[],
  maxPositions: number,
): Task<Strategy | undefined> {
  const shownStates = game.safe.length;
  /** A letter stands for a seen label with what is shown for it, so that minimising keeps both. */
  const letters = new Map<string | number, number>();
  const meanings: { label: number; reply: Reply }[] = [];
  const remembered = new Map(
    winning.map((goal) => [goal, new Map<number, { letter: number; next: number }>()]),
  );
  const stepFrom = (shown: number, label: number, goal: StateSet) => {
    const known = remembered.get(goal)?.get(label * shownStates + shown);
    if (known) return known;
    const reply = game.cheapestReply(shown, label, goal) as Reply;
    const kept = reply.erased ? -label : label;
    const key = reply.inserted.length === 0 ? kept : `${kept} ${reply.inserted.join()}`;
    if (!letters.has(key)) letters.set(key, meanings.push({ label, reply }) - 1);
    const step = { letter: letters.get(key) as number, next: reply.next };
    // A reply that inserts nothing is found again sooner than it is stored.
    if (reply.inserted.length > 0) remembered.get(goal)?.set(label * shownStates + shown, step);
    return step;
  };

  const numbers = new Map([[0, 0]]);
  const automaton: Map<number, number>[] = [];
  let moveCount = 0;
  for (const position of numbers.keys()) {
    if (numbers.size > maxPositions) return undefined;
    yield BYTES_PER_MOVE * moveCount;
    const moves = new Map<number, number>();
    for (const [label, input] of inputs[Math.floor(position / shownStates)]) {
      const { letter, next } = stepFrom(position % shownStates, label, winning[input]);
      const target = input * shownStates + next;
      if (!numbers.has(target)) numbers.set(target, numbers.size);
      moves.set(letter, numbers.get(target) as number);
    }
    automaton.push(moves);
    moveCount += moves.size;
  }
  return (yield* minimize(automaton)).automaton.map((moves) => {
    const replies = new Map<number, Reply>();
    for (const [letter, next] of moves) {
      const { label, reply } = meanings[letter];
      replies.set(label, { inserted: reply.inserted, erased: reply.erased, next });
    }
    return replies;
  });
}

/** One observation that no output disguises, if there is one; otherwise one that beats the cheapest replies. */
function* explain({ runShowing }: Observations, game: Game, meter: Meter): Task<Obstacle> {
  const [start, nothing] = [game.setOf([0]), game.setOf([])];
  const anyReply = (shown: StateSet, label: number) => {
    const next = game.afterAnyReply(shown, label);
    return next === nothing ? undefined : next;
  };
  const hopeless = yield* meter.attempt(
    meter.timeLeft / 4,
    meter.holding(game, unanswered(game.actual, start, anyReply, MAX_EXPLANATION_STEPS)),
  );
  if (Array.isArray(hopeless)) return { cause: "no-output", ...(yield* runShowing(hopeless)) };
  const cheapest = (shown: number, label: number) => game.cheapestReply(shown, label, game.everything)?.next;
  const word = (yield* unanswered(game.actual, 0, cheapest, Number.POSITIVE_INFINITY)) as number[];
  return { cause: "no-strategy", ...(yield* runShowing(word)) };
}

/** A shortest word of `actual` along which `answer` fails. */
function* unanswered<Shown>(
  actual: Automaton,
  start: Shown,
  answer: (shown: Shown, label: number) => Shown | undefined,
  maxSteps: number,
): Task<number[] | undefined> {
  const met = actual.map(() => new Set<Shown>());
  const steps = [{ state: 0, shown: start, label: 0, parent: -1 }];
  for (const [parent, { state, shown }] of steps.entries()) {
    if (parent > maxSteps) break;
    yield 150 * steps.length;
    for (const [label, target] of actual[state]) {
      const next = answer(shown, label);
      if (next === undefined) {
        const word = [label];
        for (let at = parent; at > 0; at = steps[at].parent) word.push(steps[at].label);
        return word.reverse();
      }
      if (!met[target].has(next)) steps.push({ state: target, shown: next, label, parent });
      met[target].add(next);
    }
  }
  return undefined;
}

export function toObfuscator(model: Model, strategy: Strategy): Obfuscator {
  const text = (label: number) => seenText(model, label);
  const transitions = strategy.flatMap((replies, state) =>
    [...replies].map(
      ([label, reply]): ObfuscatorTransition => [
        state,
        text(label),
        (reply.erased ? reply.inserted : [...reply.inserted, label]).map(text),
        reply.next,
      ],
    ),
  );
  const { unobservable, observedAs } = eventFlags(model);
  return {
    initial: 0,
    transitions,
    ...(unobservable.length > 0 && { unobservable }),
    ...(observedAs && { observedAs }),
  };
}
