import fc from "fast-check";
import { expect, test } from "vitest";
import { describeVerdict } from "../../server/cli/describe-verdict.ts";
import { leakFigure } from "../../src/figures/index.ts";
import { Verifier } from "../../src/index.ts";
import { hasNoNeutralRun } from "../../src/words/leaks.ts";
import { KINDS, runs } from "../support/arbitraries.ts";
import { attacker } from "../support/oracle.ts";
import { plantOf, spelledOut } from "../support/plants.ts";

const FORK = { transitions: ["s", "v"].map((to) => ["h", "d", to]), initial: ["h"] };
const SURE = { transitions: [["h", "d", "v"]], initial: ["h"] };
const word = (event) => ({ transitions: [[0, event, 1]], initial: [0], marked: [1] });
const neutral = { secret: ["v"], nonsecret: ["h"] };
const step = (variant, sides = { secret: ["v"] }) => ({ kind: "k-step", k: 1, variant, ...sides });

function leakOf(plant, property) {
  const verifier = new Verifier({ ...plant, properties: [property] });
  return [verifier.model, verifier.settle()[0]];
}

test.each([
  [SURE, { kind: "current-state", secret: ["v"] }, "that the plant is in a secret state; in this run v"],
  [SURE, step(undefined), "that the plant has been in a secret state; in this run v, with"],
  [SURE, step("separate-type1"), "that the plant has passed through a secret state; in this run v, with"],
  [SURE, step("joint-type2"), "that the plant has been in a secret state, though perhaps not when;"],
  [SURE, step("joint-type1"), "that the plant has passed through a secret state, though perhaps not when;"],
  [
    FORK,
    { kind: "current-state", ...neutral },
    "only that no nonsecret run fits; in this run the secret state is v",
  ],
  [FORK, { kind: "initial-state", secret: ["h"], nonsecret: [] }, "only that no nonsecret run fits;"],
  [
    FORK,
    { kind: "language", secret: word("d"), nonsecret: { ...word("d"), marked: [0] } },
    "only that no nonsecret",
  ],
  [
    { ...FORK, states: ["i"], initial: ["i"] },
    { kind: "initial-final", secret: [["h", "v"]] },
    "only that no nonsecret run fits; in this run the secret pair is h and v",
  ],
  [
    FORK,
    step(undefined, neutral),
    "only that for some step, no run fits that visited a nonsecret state then;",
  ],
  [FORK, step("separate-type1", neutral), "only that for some step, no run fits that kept to nonsecret"],
  [FORK, step("joint-type2", neutral), "only that no run fits that visited a nonsecret state at every step"],
  [FORK, step("joint-type1", neutral), "only that no run fits that kept to nonsecret states at every step"],
])("the command words a leak as no more than is known (%#)", (plant, property, words) => {
  const [model, verdict] = leakOf(plant, property);
  expect(describeVerdict(verdict, model)[2]).toContain(`and knows ${words}`);
});

test("a figure says what revealing means where that is less than knowing the secret", () => {
  const notesOf = (plant, sides) =>
    leakFigure(...leakOf(plant, { kind: "current-state", ...sides })).notes.join(" ");
  expect(notesOf(FORK, neutral)).toContain("the attacker knows only that no nonsecret run fits.");
  expect(notesOf(SURE, { secret: ["v"] })).not.toContain("knows");
});

test.each(KINDS)("%s: where the attacker is said to know, every run that fits the leak is secret", (kind) => {
  let claims = 0;
  const law = fc.property(plantOf([kind], 2), (plant) => {
    const flat = spelledOut(plant);
    const [property] = flat.properties;
    for (const document of [plant, flat]) {
      const verifier = new Verifier(document);
      const [{ witness }] = verifier.settle();
      if (!witness || !hasNoNeutralRun(verifier.model, verifier.model.properties[0])) continue;
      // The oracle remembers a visit in any period only under a joint variant.
      const { notion, start, after } = attacker(flat, { ...property, variant: "joint-type1" });
      const fitting = witness.observation.reduce((runs, seen) => after(runs, seen)[0], start);
      expect(fitting.filter((run) => !notion.secret(run))).toEqual([]);
      claims++;
    }
  });
  fc.assert(law, runs(80));
  expect(claims).toBeGreaterThan(5);
});
