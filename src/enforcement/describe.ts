import { counted, quote } from "../model/errors.ts";
import { firstOf, listed, when } from "../words/index.ts";
import { whatRanOut } from "../words/shortfall.ts";
import {
  type Enforcement,
  type HidingResult,
  isUnchanged,
  type ObfuscatorResult,
  type Obstacle,
  type PublicVerdict,
  type SupervisorResult,
} from "./result.ts";

const SHOWN_RULES = 20;

const someOf = <Rule>(rules: readonly Rule[], describe: (rule: Rule) => string): string[] =>
  firstOf(rules.slice(0, SHOWN_RULES).map(describe), SHOWN_RULES, rules.length).map((line) => `  ${line}`);

/** A result in words: a first line that sums it up, and then the details. The obstacle's run is left out. */
export function describeEnforcement(result: Enforcement): string[] {
  if (result.obstacle) return describeObstacle(result.by, result.obstacle);
  if (!result.enforceable) return [`Unknown: the search ran out of ${whatRanOut(result)}.`];
  if (result.by === "supervisor") return describeSupervisor(result);
  return result.by === "obfuscator" ? describeObfuscator(result) : describeHiding(result);
}

function describeObstacle(by: Enforcement["by"], { cause, property = "", observation }: Obstacle): string[] {
  const seen = listed(observation, " ");
  const leak = `${quote(property)} leaks ${when(observation)}`;
  if (by === "hiding") return ["No hiding is enough.", `With all hidden that may be, ${leak}.`];
  if (cause === "blocking") {
    return [
      "No nonblocking supervisor exists.",
      `Nothing can stop the run below, and no marked state can safely be reached from its end.`,
    ];
  }
  if (by === "supervisor") return ["No supervisor exists.", `${leak}, by a run that nothing can stop.`];
  const reasons = {
    leak: `${leak}, before anything can be changed.`,
    "no-output": `When the plant shows ${seen}, no allowed insertions and erasures make that safe.`,
    "no-strategy": `The right disguise depends on what the plant does next: ${seen} defeats the obfuscator that changes least, and some other run defeats each of the others.`,
  };
  return ["No obfuscator exists.", reasons[cause]];
}

function describeSupervisor({
  supervisor,
  disabled = [],
  mostPermissive,
  focus,
  properties,
}: SupervisorResult) {
  if (disabled.length === 0) return [`Nothing needs to be disabled to keep ${listed(properties)} opaque.`];
  return [
    `A supervisor of ${counted(supervisor?.states.length ?? 0, "state")} makes ${listed(properties)} opaque.`,
    mostPermissive
      ? "It is the most permissive one."
      : `It was made for a part of the plant, and may not be the most permissive.`,
    focus ? `It disables, going by the events of ${listed(focus)}:` : "It disables:",
    ...someOf(
      disabled,
      ({ events, state, after }) => `${listed(events)} in ${state}, such as ${when(after)}`,
    ),
  ];
}

function describeObfuscator({ obfuscator, leastChanges, focus, ifKnown, properties }: ObfuscatorResult) {
  const transitions = obfuscator?.transitions ?? [];
  const changes = transitions.filter(([, seen, shown]) => !isUnchanged(seen, shown));
  if (changes.length === 0) return [`Nothing needs to be changed to keep ${listed(properties)} opaque.`];
  const states = new Set([0, ...transitions.map(([, , , next]) => next)]).size;
  return [
    `An obfuscator of ${counted(states, "state")} makes ${listed(properties)} opaque to an attacker who does not know of it.`,
    describePublicVerdict(ifKnown),
    leastChanges
      ? "It changes as little as it can at each step:"
      : `It was made ${focus ? `for ${listed(focus)} alone` : "to fit the budget"}, and may change more than it must:`,
    ...someOf(
      changes,
      ([state, seen, shown]) =>
        `in state ${state}, for ${quote(seen)} it shows ${listed(shown, " ") || "nothing"}`,
    ),
  ];
}

function describePublicVerdict(verdict: PublicVerdict = { status: "unknown" }) {
  const { status, property = "", observation = [], reason } = verdict;
  if (status === "opaque") return "It also works against an attacker who knows it.";
  if (status === "unknown")
    return `Whether it works against an attacker who knows it is unknown${reason ? `: out of ${whatRanOut(verdict)}` : ""}.`;
  return `It does not work against an attacker who knows it: ${quote(property)} leaks ${when(observation)}.`;
}

function describeHiding(result: HidingResult): string[] {
  const { hide = [], cost, minimum, properties } = result;
  if (hide.length === 0) return [`Nothing needs to be hidden to keep ${listed(properties)} opaque.`];
  const proof = minimum
    ? "no cheaper set exists"
    : `the search ran out of ${whatRanOut(result)}, so it may not be the least`;
  return [
    `Hiding ${hide.map(quote).join(", ")} makes ${listed(properties)} opaque.`,
    `It costs ${cost}; ${proof}.`,
  ];
}
