import { Attacker, type Estimate, Explorer } from "../attacker/index.ts";
import { eventName, type Model } from "../model/index.ts";
import { labelSeenAs, type Witness } from "../question/index.ts";
import { type Meter, OutOfBudget, type Task } from "../work/index.ts";
import type { Automaton } from "./automaton.ts";

/** The observations of a model, as an automaton over the labels of the one question. */
export interface Observations {
  /** A state that gives a secret away has no moves. */
  readonly automaton: Automaton;
  readonly exposed: readonly boolean[];
  /** The states that the plant may be in. */
  readonly estimates: readonly Estimate[];
  readonly attacker: Attacker;
  /** A run that shows the word, and ends in `ends` if those are given. There must be one. */
  runShowing(word: readonly number[], ends?: Estimate): Task<Witness>;
}

/** By default for an attacker of all the model's properties. One of none gives the plant's plain observer. */
export function* observe(model: Model, meter: Meter, given?: Attacker): Task<Observations> {
  meter.stage = "exploring";
  const attacker = given ?? (yield* Attacker.of(model, model.properties, meter));
  if (attacker.questions.includes(undefined)) throw new OutOfBudget("memory", "complement");
  const explorer = new Explorer(attacker, meter, {
    simplifies: true,
    *note(belief) {
      const isExposed = (yield* attacker.exposures(belief)).includes(true);
      return { note: isExposed, isFinal: isExposed };
    },
  });
  const { states } = attacker;
  function* exploring(): Task<Estimate> {
    const starts = yield* states.startsOf(model.properties);
    yield* explorer.add(yield* attacker.start(starts, [], true));
    yield* explorer.explore();
    return starts;
  }
  const starts = yield* meter.holding(explorer, exploring());
  const { nodes } = explorer;
  return {
    automaton: nodes.map(({ next }) => next),
    exposed: nodes.map(({ note }) => note),
    estimates: nodes.map(({ belief }) => belief.estimate),
    attacker,
    runShowing: (word, ends) => meter.holding(states, states.runShowing(starts, word, ends)),
  };
}

/**
 * The events that some run can do while it shows a prefix of the observation. Whether any other event is seen
 * has no bearing on what fits the observation.
 */
export function* eventsNear(model: Model, observation: readonly string[], meter: Meter): Task<Set<string>> {
  const { states } = yield* Attacker.of(model, [], meter);
  const word = observation.map((seen) => labelSeenAs(model, seen));
  function* near(): Task<number[]> {
    const starts = yield* states.startsOf(model.properties);
    const { forward } = states;
    return yield* states.compute(() =>
      states.eventsFrom(states.union(forward.along(forward.close(starts), word))),
    );
  }
  return new Set((yield* meter.holding(states, near())).map((event) => eventName(model, event)));
}
