import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { house, pairs, svgTexts } from "../../figures/support.ts";
import { productionLine } from "../../support/lines.ts";
import { scratchFiles, veilwatch } from "./run.ts";

const file = scratchFiles();
const model = file("house.json", house);
const parts = [
  file("robot.fsm", "2\n\nhall 0 1\nenter vault c o\n\nvault 0 0\n"),
  file("door.fsm", "2\n\nshut 0 1\nopen ajar c uo\n\najar 0 1\nenter shut c o\n"),
];

describe("observer", () => {
  test("prints estimates and transitions as JSON, also without a property", () => {
    const printed = (revealing) => ({
      states: [
        { estimate: ["hall", "stairs"], size: 2, revealing: false },
        { estimate: ["study", "vault"], size: 2, revealing: false },
        { estimate: ["vault"], size: 1, revealing },
      ],
      transitions: [
        [0, "door", 1],
        [1, "door", 0],
        [1, "coin", 2],
        [1, "window", 0],
        [2, "coin", 2],
      ],
      complete: true,
    });
    expect(JSON.parse(veilwatch(["observer", model, "--json"]).stdout)).toEqual(printed(true));
    const bare = veilwatch(["observer", "-", "--json"], JSON.stringify({ ...house, properties: [] }));
    expect([bare.status, JSON.parse(bare.stdout)]).toEqual([0, printed(false)]);
  });

  test("tells a trellis in words, and says where it stops", () => {
    const { stdout, stderr } = veilwatch(["observer", file("pairs.json", pairs), "--max-estimates", "5"]);
    expect(stdout).toMatch(/\{vault\} {2}REVEALING\n {4}secret pairs: \{\(hall, vault\)\}\n/);
    expect(stdout).toMatch(
      /incomplete: the first 5 trellis elements.*\na shortest observation that reveals: door coin\n$/,
    );
    expect(stderr).toContain("--max-estimates");
  });

  test("tells a large plant's estimates by their parts, and offers the observer of its proof", () => {
    const [quiet, loud] = [-1, 1].map((alarmAt) =>
      file(`line${alarmAt}.json`, productionLine(30, { alarmAt })),
    );
    const { states, components } = JSON.parse(
      veilwatch(["observer", quiet, "--max-estimates", "3", "--json"]).stdout,
    );
    expect([states.length, components.length, states[0].size]).toEqual([3, 59, states[0].estimate.length]);
    expect(veilwatch(["observer", quiet, "--max-estimates", "1"]).stdout).toMatch(
      /^#0 \d+ states? {2}start\n {4}\S+ in \{/,
    );
    expect(veilwatch(["observer", quiet, "--proof"]).stdout).toMatch(
      /none is revealing\nThis is the first of the observers that the proof rests on: that of machine0/,
    );
    expect(veilwatch(["observer", loud, "--proof"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("is leaky"),
    });
  });

  test("draws the observer of components, whatever the limit on compositions", () => {
    expect(svgTexts(veilwatch(["observer", ...parts, "--to", "svg"]).stdout)).toContain(
      "{hall|shut, hall|ajar}",
    );
    const sizes = (...flags) =>
      JSON.parse(veilwatch(["observer", ...parts, "--json", ...flags]).stdout).states.map(({ size }) => size);
    expect(sizes("--max-states", "2")).toEqual(sizes());
  });
});

describe("draw", () => {
  test("writes the format of the output's extension, with the leak marked", () => {
    expect(veilwatch(["draw", model, "-o", file("house.svg")])).toMatchObject({
      status: 0,
      stdout: "",
      stderr: "",
    });
    expect(svgTexts(readFileSync(file("house.svg"), "utf8"))).toContain("coin (3)");
    veilwatch(["draw", model, "--figure", "leak", "-o", file("leak.TikZ")]);
    expect(readFileSync(file("leak.TikZ"), "utf8")).toMatch(/\\begin\{tikzpicture\}.*Attacker/s);
  });

  test("keeps components apart, and warns of an excerpt and of characters that LaTeX lacks", () => {
    const dot = veilwatch(["draw", ...parts, "--to", "dot", "--max-nodes", "1"]);
    expect(dot.stdout).toMatch(/label="robot".*label="door"/s);
    expect(dot.stderr).toContain("Excerpt: 1 of the 2 states of robot");
    expect(veilwatch(["draw", "-", "--to", "tex"], '{"states": ["门"]}').stderr).toContain(
      "门 is set as [U+95E8]",
    );
  });

  test.each([
    [["-o", file("house.png")], "add --to"],
    [["-o", model, "--to", "svg"], "is also an input"],
    [["--figure", "leak", "--unobservable", "coin"], "no leak to draw"],
    [["--property", "valt"], 'did you mean "vault"'],
  ])("refuses %j", (args, reason) => {
    expect(veilwatch(["draw", model, ...args])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(reason),
    });
  });
});
