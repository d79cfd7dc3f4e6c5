import { eventId, isObservable, type Model } from "../../src/model/index.ts";
import type { Verdict, Witness } from "../../src/question/verdict.ts";
import { counted, shown } from "./terminal.ts";

const SHOWN_STEPS = 60;

/** The two ends of a long list. */
function abridged<T>(items: readonly T[], show: (item: T) => string): string[] {
  if (items.length <= SHOWN_STEPS) return items.map(show);
  const gap = `... ${items.length - SHOWN_STEPS} more (--json gives all) ...`;
  return [...items.slice(0, SHOWN_STEPS / 2).map(show), gap, ...items.slice(-SHOWN_STEPS / 2).map(show)];
}

/** A verdict on `model`, for people: a line, and below it what explains a leak. */
export function describeVerdict(verdict: Verdict, model: Model): string[] {
  const { property, status, witness, vacuous, reason } = verdict;
  const heading = `${shown(property)}: ${status}`;
  if (witness) return [heading, ...describeLeak(witness, property, model).map((line) => `  ${line}`)];
  if (vacuous) return [`${heading}, but only because the secret can never occur (vacuous)`];
  if (reason)
    return [`${heading} (out of ${reason}; raise ${reason === "time" ? "--time-ms" : "--memory-mb"})`];
  return [heading];
}

function describeLeak(witness: Witness, property: string, model: Model): string[] {
  const { observation, run, from, shortest } = witness;
  const steps = abridged(run, ([source, event, target]) => {
    const unseen = isObservable(model, eventId(model, event)) ? "" : "  (unobserved)";
    return `${shown(source)} --${shown(event)}--> ${shown(target)}${unseen}`;
  });
  return [
    `the attacker sees: ${abridged(observation, shown).join(" ") || "(nothing yet)"}`,
    ...(shortest === false ? ["(the budget ran out before a shortest observation was found)"] : []),
    `and knows that ${knowledge(witness, model.properties.find(({ name }) => name === property)?.kind)}`,
    ...(run.length === 0
      ? [`the run stays in ${shown(from)}`]
      : ["the run:", ...steps.map((step) => `  ${step}`)]),
  ];
}

function knowledge({ from, to, exposed }: Witness, kind: string | undefined): string {
  if (exposed) {
    const when =
      exposed.stepsAgo === 0
        ? "with nothing observed since"
        : `${counted(exposed.stepsAgo, "observed event")} ago`;
    return `the plant has been in a secret state; in this run ${shown(exposed.state)}, ${when}`;
  }
  if (kind === "current-state") return `the plant is in a secret state; in this run ${shown(to)}`;
  if (kind === "initial-state") return `the plant started in a secret state; in this run ${shown(from)}`;
  if (kind === "initial-final")
    return `start and end are a secret pair; in this run ${shown(from)} and ${shown(to)}`;
  return "the behaviour is secret";
}
