import { hasComponents, hasLookalikes, type Model, type Property } from "../model/index.ts";
import { ascending } from "../model/sorted.ts";
import { labelOf } from "../question/index.ts";
import { MARKER, SILENT } from "../question/labels.ts";
import { type Meter, OutOfBudget, type Task } from "../work/index.ts";
import type { Backend, Ends, Estimate, Estimates } from "./estimates.ts";
import { ExplicitBackend } from "./explicit.ts";
import { SymbolicBackend } from "./symbolic.ts";
import type { Exposure } from "./tracked-step.ts";

/** All that the attacker keeps of an observation. */
export interface Belief {
  /** The states that the plant can be in. */
  readonly estimate: Estimate;
  /** The same for runs from each of some other sets of starts. */
  readonly rows: readonly Estimate[];
  /**
   * For each property, the estimate of its question. A step notion has a word for every past step that the marker
   * may single out, so one more estimate follows for each that still matters, in no order.
   */
  readonly knowledge: readonly (readonly Estimate[])[];
}

/** Who sees the observable events of a model, and wants to know the secrets of some of its properties. */
export class Attacker {
  private constructor(
    readonly states: Backend,
    readonly properties: readonly Property[],
    /** By property; undefined for one that is too large to follow. */
    readonly questions: readonly (Estimates | undefined)[],
  ) {}

  /** The sets of a plant with more than `maxListed` reachable states are not listed whole. */
  static *of(model: Model, properties: readonly Property[], meter: Meter, maxListed = 0): Task<Attacker> {
    const states = hasComponents(model)
      ? new SymbolicBackend(model, meter, maxListed)
      : new ExplicitBackend(model);
    const questions: (Estimates | undefined)[] = [];
    for (const property of properties) {
      try {
        questions.push(yield* meter.holding(states, states.question(property)));
      } catch (error) {
        if (!(error instanceof OutOfBudget && error.limit === "complement")) throw error;
        questions.push(undefined);
      }
    }
    return new Attacker(states, properties, questions);
  }

  /** One who wants no secret, and need not take again the steps that this one has taken. */
  withoutProperties(): Attacker {
    return new Attacker(this.states, [], []);
  }

  /** Before anything is seen, for runs from `starts`, and from each of `rows`. */
  start(starts: Estimate, rows: readonly Estimate[] = [], simplifies = false): Task<Belief> {
    const { forward } = this.states;
    return this.states.compute(() => ({
      estimate: forward.close(starts),
      rows: rows.map((row) => forward.close(row)),
      knowledge: this.knowing((question) => [question.start()], simplifies),
    }));
  }

  /** If it `simplifies`, it drops what cannot change whether any further observation exposes a secret. */
  step({ estimate, rows, knowledge }: Belief, label: number, simplifies = false): Task<Belief> {
    const { forward } = this.states;
    return this.states.compute(() => ({
      estimate: forward.after(estimate, label),
      rows: rows.map((row) => forward.after(row, label)),
      knowledge: this.knowing((question, at) => after(question, knowledge[at], label), simplifies),
    }));
  }

  /** The same belief, once `states` has moved to another model. */
  carried({ estimate, rows, knowledge }: Belief): Task<Belief> {
    const { forward } = this.states;
    return this.states.compute(() => ({
      estimate: forward.close(estimate),
      rows: rows.map((row) => forward.close(row)),
      knowledge: this.questions.map((question, at) =>
        knowledge[at].map((one) => question?.close(one) ?? one),
      ),
    }));
  }

  /** The labels after which the estimate is not empty, ascending. */
  *labelsFrom({ estimate }: Belief): Task<number[]> {
    const { states } = this;
    const events = yield* states.compute(() => states.eventsFrom(estimate));
    const labels = events.map((event) => labelOf(states.model, event)).filter((label) => label !== SILENT);
    return hasLookalikes(states.model) ? ascending(labels) : labels;
  }

  /** For each property, whether it is exposed now, or after one more label. */
  exposures({ knowledge }: Belief, label?: number): Task<Exposure[]> {
    return this.states.compute(() =>
      this.questions.map((question, at) => {
        if (!question) return "unknown";
        const known = label === undefined ? knowledge[at] : after(question, knowledge[at], label);
        return judged(question, known).some((estimate) => question.leaks(estimate));
      }),
    );
  }

  /** For each property, the reasons to think the run secret: where its secret runs end, and those that excuse them. */
  suspicions({ knowledge }: Belief): Task<Ends[][]> {
    return this.states.compute(() =>
      this.questions.map((question, at) => {
        const ends = question
          ? judged(question, knowledge[at]).map((estimate) => question.ends(estimate))
          : [];
        return ends.filter(({ secret }) => secret.length > 0);
      }),
    );
  }

  /** Equal for equal beliefs and only for those, for as long as nothing is forgotten. */
  identify({ estimate, rows, knowledge }: Belief): string {
    const { table } = this.states;
    let key = `${table.idOf(estimate)}`;
    for (const row of rows) key += ` ${table.idOf(row)}`;
    for (const known of knowledge) {
      key += `;${table.idOf(known[0])}`;
      if (known.length > 1) key += ` ${ascending(known.slice(1).map((one) => table.idOf(one)))}`;
    }
    return key;
  }

  private knowing(known: (question: Estimates, at: number) => Estimate[], simplifies: boolean): Estimate[][] {
    return this.questions.map((question, at) => {
      if (!question) return [];
      return simplifies ? question.simplified(known(question, at)) : known(question, at);
    });
  }
}

function after(question: Estimates, known: readonly Estimate[], label: number): Estimate[] {
  const all = judged(question, known);
  if (all.length === 1) return [question.after(all[0], label)];
  const [unmarked, ...marked] = all.map((estimate) => question.after(estimate, label));
  return [unmarked, ...new Set(marked.filter((estimate) => question.hasSecretRun(estimate)))];
}

/** With the present step singled out too. */
function judged(question: Estimates, known: readonly Estimate[]): readonly Estimate[] {
  const markedNow = question.after(known[0], MARKER);
  return markedNow.length === 0 ? known : [...known, markedNow];
}
