import fc from "fast-check";
import { expect, test } from "vitest";
import { exportInclusion, ReductionTooLarge } from "../../src/index.ts";
import { symmetric } from "../engine/semigroup/families.ts";
import { lookalikeDocumentOf, runs } from "../support/arbitraries.ts";
import { leaksAfter, oracle } from "../support/oracle.ts";

const STATES = "((?: q\\d+)*)";
const GRAMMARS = {
  timbuk: {
    file: `^Ops(?: \\w+:1)* x:0\nAutomaton \\w+\nStates(?: q\\d+)*\nFinal States(?<final>${STATES})\nTransitions\n(?<initial>(?:x -> q\\d+\n)*)`,
    rule: /^(?<symbol>\w+)\((?<from>q\d+)\) -> (?<to>q\d+)$/,
  },
  mata: {
    file: `^@NFA-explicit\n%Alphabet-auto\n%Initial(?<initial>${STATES})\n%Final(?<final>${STATES})\n`,
    rule: /^(?<from>q\d+) (?<symbol>\w+) (?<to>q\d+)$/,
  },
};

/** Strict: anything but the expected syntax fails. */
function parse(text, format) {
  const header = new RegExp(GRAMMARS[format].file).exec(text);
  const lines = text.slice(header[0].length).split("\n").slice(0, -1);
  const [initial, final] = [header.groups.initial, header.groups.final].map(
    (list) => list.match(/q\d+/g) ?? [],
  );
  return { initial, final, rules: lines.map((line) => GRAMMARS[format].rule.exec(line).groups) };
}

function counterexample(automata, symbols) {
  const start = automata.map(({ initial }) => initial.toSorted());
  const known = new Map([[JSON.stringify(start), { sets: start, word: [] }]]);
  for (const { sets, word } of known.values()) {
    const [secret, nonsecret] = sets.map((set, side) =>
      set.some((state) => automata[side].final.includes(state)),
    );
    if (secret && !nonsecret) return word;
    for (const { symbol, event } of symbols) {
      const next = sets.map((set, side) => {
        const taken = automata[side].rules.filter(
          (rule) => rule.symbol === symbol && set.includes(rule.from),
        );
        return [...new Set(taken.map(({ to }) => to))].sort();
      });
      const key = JSON.stringify(next);
      if (!known.has(key))
        known.set(key, { sets: next, word: event === undefined ? word : [...word, event] });
    }
  }
  return undefined;
}

function reachable(seeds, rules, near, far) {
  const reached = new Set(seeds);
  for (const state of reached) for (const rule of rules) if (rule[near] === state) reached.add(rule[far]);
  return reached.size;
}

test.each(["timbuk", "mata"])(
  "%s: the inclusion holds just if the property is opaque, and both automata are trim",
  (format) => {
    const property = fc.property(lookalikeDocumentOf(), (document) => {
      const instance = exportInclusion(document, { format });
      const automata = [parse(instance.secret, format), parse(instance.nonsecret, format)];
      const word = counterexample(automata, instance.symbols);
      if (word) expect(leaksAfter(document, document.properties[0], word)).toBe(true);
      else expect(oracle(document, document.properties[0]).status).toBe("opaque");
      Object.values(instance.sizes).forEach(({ states, transitions }, side) => {
        const { initial, final, rules } = automata[side];
        expect([reachable(initial, rules, "from", "to"), reachable(final, rules, "to", "from")]).toEqual([
          states,
          states,
        ]);
        expect(new Set(rules.map((rule) => JSON.stringify(rule))).size).toBe(transitions);
        expect(instance.symbols.map(({ symbol }) => symbol)).toEqual(
          expect.arrayContaining(rules.map(({ symbol }) => symbol)),
        );
      });
    });
    fc.assert(property, runs(400));
  },
);

test.each(["timbuk", "mata"])("%s: no name breaks the syntax or merges with another", (format) => {
  const events = [
    "a b",
    "a_b",
    "a\nb",
    "x",
    "q0",
    "Final States",
    "",
    "__proto__",
    "é(",
    "%Final",
    '"',
    "mark",
  ];
  const instance = exportInclusion(
    {
      transitions: events.map((event) => ["-> (", event, "#\n"]),
      initial: ["-> ("],
      properties: [{ name: "\nTransitions", kind: "current-state", secret: ["#\n"] }],
    },
    { format },
  );
  expect(new Set(parse(instance.secret, format).rules.map(({ symbol }) => symbol)).size).toBe(events.length);
  expect(instance.symbols.map(({ event }) => event)).toEqual(events);
});

test("a reduction past the limit, and an unclear request, are refused", () => {
  const plant = symmetric(20);
  const loops = plant.states.map((state) => [state, state]);
  const properties = ["one", "two"].map((name) => ({
    name,
    kind: "initial-final",
    secret: loops,
    nonsecret: loops,
  }));
  const attempt = (options) => () =>
    exportInclusion({ ...plant, properties }, { format: "mata", ...options });
  expect(attempt({ property: "one", maxSize: 2400 })().sizes.secret).toEqual({
    states: 400,
    transitions: 800,
  });
  expect(attempt({ property: "one", maxSize: 2399 })).toThrow(ReductionTooLarge);
  expect(attempt({})).toThrow('the model has 2, so name one, such as "one"');
  expect(attempt({ property: "tow" })).toThrow('did you mean "two"?');
  expect(attempt({ property: "one", format: "dot" })).toThrow("timbuk or mata");
});
