import { buildObserver, createModel } from "veilwatch";
import { leakFigure, observerFigure, plantFigure } from "veilwatch/figures";
import { describe, expect, test, vi } from "vitest";
import { chainOf, house, pairs, textOf, verified } from "./support.ts";

const namesWith = ({ nodes }, look) => nodes.filter((node) => node[look]).map(({ label }) => textOf(label));
const arrows = ({ nodes, edges }) =>
  edges.map(({ from, to, label, hidden, leak, omitted }) =>
    [
      textOf(nodes[from].label),
      `-${textOf(label)}->`,
      textOf(nodes[to].label),
      hidden && "hidden",
      leak && "leak",
      omitted && "omitted",
    ]
      .filter(Boolean)
      .join(" "),
  );
const meanings = ({ legend }) => legend.map(({ meaning }) => meaning);
const numbered = (count) => Array.from({ length: count }, (_, at) => `q${at}`);

const robot = { name: "robot", transitions: [["hall", "enter", "vault"]], initial: ["hall"] };
const door = {
  name: "door",
  transitions: [
    ["shut", "open", "ajar"],
    ["ajar", "enter", "shut"],
  ],
  initial: ["shut"],
};
const site = {
  components: [robot, door],
  unobservable: ["open"],
  properties: [{ name: "p", kind: "current-state", secret: ["robot=vault&door=shut"] }],
};
const witness = {
  observation: ["enter"],
  from: "hall|shut",
  to: "vault|shut",
  run: [
    ["hall|shut", "open", "hall|ajar"],
    ["hall|ajar", "enter", "vault|shut"],
  ],
};
const switches = (count) =>
  Array.from({ length: count }, (_, at) => ({
    name: `c${at}`,
    transitions: [[0, `e${at}`, 1]],
    initial: [0],
  }));

describe("the plant", () => {
  test("marks its secret, its special states, its hidden events and its leak", () => {
    const figure = plantFigure(...verified(house));
    const [panel] = figure.panels;
    const looks = ["initial", "marked", "shaded", "unreachable", "leak", "continued"];
    expect(looks.map((look) => namesWith(panel, look).join())).toEqual([
      "hall",
      "study",
      "vault",
      "attic",
      "hall,stairs,vault",
      "",
    ]);
    expect(arrows(panel)).toEqual([
      "hall -door-> study",
      "hall -creep (1)-> stairs hidden leak",
      "study -door, window-> hall",
      "stairs -hatch / door (2)-> vault leak",
      "vault -coin (3)-> vault leak",
    ]);
    expect(meanings(figure)).toEqual([
      "secret",
      "marked",
      "unreachable",
      "unobservable",
      "leaking run, steps numbered",
    ]);
    expect(figure.omissions).toEqual([]);
  });

  test("components stand apart, each with its part of the secret and of the leak", () => {
    const { panels, notes } = plantFigure(createModel(site), { witness });
    expect(panels.map(({ title }) => title)).toEqual(["robot", "door"]);
    expect(panels.map((panel) => namesWith(panel, "shaded"))).toEqual([["vault"], ["shut"]]);
    expect(panels.map(arrows)).toEqual([
      ["hall -enter (2)-> vault leak"],
      ["shut -open (1)-> ajar hidden leak", "ajar -enter (2)-> shut leak"],
    ]);
    expect(notes).toEqual(["Secret: robot=vault&door=shut."]);
  });

  test("secret pairs are listed, and a secret language is an automaton of its own", () => {
    expect(plantFigure(createModel(pairs)).notes).toContain("Secret pairs: hall → vault.");
    const secret = { transitions: [["x", "creep", "y"]], initial: ["x"], marked: ["y"] };
    const { panels } = plantFigure(createModel({ ...house, properties: [{ kind: "language", secret }] }));
    expect([panels[1].title, arrows(panels[1])]).toEqual(["secret words", ["x -creep-> y hidden"]]);
  });

  test("what is too large is a stated excerpt that holds the secret", () => {
    const chain = plantFigure(createModel(chainOf(numbered(2000))));
    expect(chain.omissions).toEqual(["Excerpt: 60 of the 2,000 states."]);
    expect(namesWith(chain.panels[0], "shaded")).toEqual(["q1999"]);
    expect(namesWith(chain.panels[0], "continued")).toHaveLength(1);

    const transitions = numbered(50).flatMap((from) => numbered(50).map((to) => [from, "a", to]));
    expect(plantFigure(createModel({ transitions })).omissions).toEqual(["Excerpt: 13 of the 50 states."]);

    const many = plantFigure(
      createModel({ components: switches(500), properties: [{ kind: "current-state", secret: ["c499=1"] }] }),
    );
    expect([many.panels.at(-1).title, many.omissions]).toEqual([
      "c499",
      ["Excerpt: 40 of the 500 components."],
    ]);
  });

  test("bad options are refused", () => {
    expect(() => plantFigure(createModel(house), { maxNodes: 201 })).toThrow("from 1 to 200");
    expect(() => plantFigure(createModel(house), { property: "valt" })).toThrow('did you mean "vault"');
  });
});

describe("the leak", () => {
  test("sets the attacker's estimates beside the run", () => {
    const [panel] = leakFigure(...verified(house)).panels;
    expect(arrows(panel)).toEqual([
      "hall -creep-> stairs hidden",
      "stairs -hatch / door-> vault",
      "vault -coin-> vault",
      "{hall, stairs} -door-> {study, vault}",
      "{study, vault} -coin-> {vault}",
    ]);
    expect(namesWith(panel, "shaded")).toEqual(["vault", "vault", "{vault}"]);
    expect(panel.nodes.filter(({ cell }) => cell[1] === 1).map(({ cell }) => cell[0])).toEqual([1, 3, 4, 0]);
  });

  test("keeps the two ends of a long run", () => {
    const { panels, omissions } = leakFigure(...verified(chainOf(numbered(40))), { maxNodes: 3 });
    expect(arrows(panels[0])).toEqual([
      "q0 -38 steps-> q38 omitted",
      "q38 -q39-> q39",
      "{q0} -38 events-> {q38} omitted",
      "{q38} -q39-> {q39}",
    ]);
    expect(omissions).toEqual(["Excerpt: the two ends of a run of 39 steps."]);
  });

  test("of a huge plant names what moves, and gives the sizes of its estimates", () => {
    const state = (first) => [first, ...Array(29).fill(0)].join("|");
    const run = [[state(0), "e0", state(1)]];
    const model = createModel({
      components: switches(30),
      properties: [{ name: "p", kind: "current-state", secret: ["c0=1"] }],
    });
    const leak = { property: "p", witness: { observation: ["e0"], from: state(0), to: state(1), run } };
    const figure = leakFigure(model, leak);
    expect(arrows(figure.panels[0])).toEqual(["initial state -e0-> c0=1", "1 state -e0-> 1 state"]);
    expect(namesWith(figure.panels[0], "shaded")).toEqual(["c0=1", "1 state"]);

    let now = 0;
    vi.spyOn(performance, "now").mockImplementation(() => (now += 10_000));
    expect(leakFigure(model, leak).omissions).toEqual([expect.stringContaining("estimates are left out")]);
  });

  test("needs a witness of this model", () => {
    const model = createModel(site);
    expect(() => leakFigure(model, { property: "p" })).toThrow("no leak");
    expect(() =>
      leakFigure(model, { property: "p", witness: { ...witness, observation: ["exit"] } }),
    ).toThrow("cannot show");
  });
});

describe("the observer", () => {
  test("shades what is revealing, underlines secret states, and marks a shortest leak", () => {
    const [panel] = observerFigure(buildObserver(createModel(house))).panels;
    expect(namesWith(panel, "shaded")).toEqual(["{vault}"]);
    expect(panel.nodes[1].label.flat().filter(({ underlined }) => underlined)).toMatchObject([
      { text: "vault" },
    ]);
    expect(arrows(panel).filter((arrow) => arrow.endsWith("leak"))).toEqual([
      "{hall, stairs} -door-> {study, vault} leak",
      "{study, vault} -coin-> {vault} leak",
    ]);
  });

  test("a trellis element is a grid of starts by ends", () => {
    const { panels, notes } = observerFigure(buildObserver(createModel(pairs)));
    expect(notes).toEqual([
      "Rows are starts and columns are ends: 1 = hall, 2 = study, 3 = stairs, 4 = vault.",
    ]);
    expect(panels[0].nodes.find(({ shaded }) => shaded).grid).toEqual({
      rows: ["1", "2"],
      columns: ["1", "2", "3", "4"],
      cells: [[undefined, undefined, undefined, "secret"], Array(4).fill(undefined)],
    });
  });

  test("an excerpt holds the revealing estimate, and an unfinished observer is called so", () => {
    const model = createModel(chainOf(numbered(100)));
    const cut = observerFigure(buildObserver(model), { maxNodes: 5 });
    expect([namesWith(cut.panels[0], "shaded"), cut.omissions]).toEqual([
      ["{q99}"],
      ["Excerpt: 5 of the 100 estimates."],
    ]);
    const unfinished = observerFigure(buildObserver(model, { maxEstimates: 5 }));
    expect(namesWith(unfinished.panels[0], "continued")).toEqual(["{q4}"]);
    expect(unfinished.omissions).toEqual(["Excerpt: 5 of at least 5 estimates."]);
  });
});

test("an uncontrollable event has a dagger, which a note explains", () => {
  const figure = plantFigure(createModel({ ...site, uncontrollable: ["open"] }));
  expect(arrows(figure.panels[1])).toEqual(["shut -open†-> ajar hidden", "ajar -enter-> shut"]);
  expect(figure.notes).toContain("An event with † is uncontrollable.");
});
