import { existsSync, readFileSync, renameSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { checkCertificate } from "../../../src/certificates/check/index.ts";
import { readModel } from "../../../src/formats/index.ts";
import { altered, fixture, read } from "../../formats/support.ts";
import { scratchFiles, start, veilwatch } from "./run.ts";

const file = scratchFiles();
const bank = file("bank.fsm", fixture("bank.fsm"));
const secret = (state) => ({ name: state, kind: "current-state", secret: [state] });
const twoSecrets = file(
  "two.json.gz",
  gzipSync(
    JSON.stringify({ ...JSON.parse(fixture("bank.json")), properties: [secret("hall"), secret("vault")] }),
  ),
);
const jsonLines = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

describe("check", () => {
  test("a leak is explained, and exits with 1", () => {
    expect(
      veilwatch(["check", bank, "--secret", "vault", "--shortest", "--nonsecret", "lobby"]),
    ).toMatchObject({
      status: 1,
      stderr: "",
      stdout: `current-state: leaky
  the attacker sees: badge
  and knows only that no nonsecret run fits; in this run the secret state is vault
  the run:
    lobby --slip--> café  (unobserved)
    café --badge--> vault
`,
    });
  });

  test("--json gives every property's verdict", () => {
    const { status, stdout } = veilwatch(["check", twoSecrets, "--json", "--algorithm", "observer"]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).verdicts).toMatchObject([
      { property: "hall", status: "opaque" },
      { property: "vault", status: "leaky", witness: { observation: ["badge", "door"] } },
    ]);
  });

  test("an opaque verdict exits with 0, and its certificate is valid", () => {
    const { status } = veilwatch([
      "check",
      twoSecrets,
      "--property",
      "hall",
      "--certificate",
      file("proof.json"),
    ]);
    expect(status).toBe(0);
    const proof = JSON.parse(readFileSync(file("proof.json"), "utf8"));
    expect(checkCertificate(readModel(readFileSync(twoSecrets)).model, proof)).toMatchObject({ valid: true });
  });

  test("a spent budget exits with 3, and writes no certificate", () => {
    const ring = (name) =>
      Array.from({ length: 20_000 }, (_, at) => [name + at, "a", name + ((at + 1) % 20_000)]);
    const rings = file("rings.json", { transitions: [...ring("p"), ...ring("q")], initial: ["p0", "q0"] });
    const { status, stdout } = veilwatch([
      "check",
      rings,
      "--secret",
      "p0",
      "--time-ms",
      "0",
      "--certificate",
      file("none.json"),
    ]);
    expect([status, stdout]).toEqual([3, "current-state: unknown (out of time; raise --time-ms)\n"]);
    expect(existsSync(file("none.json"))).toBe(false);
  });

  test("with no property it says how to give one", () => {
    const { status, stderr } = veilwatch(["check", bank]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/--secret STATE.*--veip-secrets.*bank.properties.json/s);
  });

  test("standard input is read, and its names cannot act on the terminal", () => {
    const { stdout } = veilwatch(["check", "-", "--secret-marked"], "2\np 0 1\n\x1b[2J\x9b q\nq 1 0");
    expect(stdout).toContain('the attacker sees: "\\u001b[2J\\u009b"');
  });
});

describe("several files", () => {
  const robot = file("robot.csv", "from,event,to,initial\nhall,enter,vault,yes\nhall,pass,study");
  const door = file("door.fsm", "2\nshut 0 1\nopen ajar c uo\najar 0 1\nenter shut c o");
  const clock = file("clock.ba", "tick,t->t");
  const files = [robot, door, clock, "--secret", "robot=vault"];

  test("a leak says who moves where, and an opaque verdict what it rests on", () => {
    expect(veilwatch(["check", ...files]).stdout).toBe(`current-state: leaky
  the attacker sees: enter
  and knows that the plant is in a secret state; in this run robot=vault
  the run:
    open: door shut -> ajar  (unobserved)
    enter: robot hall -> vault, door ajar -> shut
`);
    expect(veilwatch(["check", ...files, "--observed-as", "enter=beep,pass=beep"]).stdout).toMatch(
      /^current-state: opaque\n {2}this rests on 2 of 3 components: robot, door\n$/,
    );
  });

  test("JSON is that of the composition, unless the components are kept or too large", () => {
    const restsOn = (...flags) =>
      JSON.parse(veilwatch(["check", ...files, "--observed-as", "enter=pass", "--json", ...flags]).stdout)
        .verdicts[0].restsOn;
    expect(restsOn()).toBeUndefined();
    expect(restsOn("--keep-components")).toContain("robot");
    expect(restsOn("--max-states", "2")).toContain("robot");
  });

  test.each([[[]], [["--keep-components"]]])("a certificate is checked under the same flags: %j", (more) => {
    const flags = [...files, "--observed-as", "enter=pass", ...more];
    veilwatch(["check", ...flags, "--certificate", file("plant-proof.json")]);
    expect(veilwatch(["certify", ...flags, file("plant-proof.json")]).stdout).toBe(
      "valid: current-state is opaque\n",
    );
  });

  test("what needs the composition says so", () => {
    expect(veilwatch(["semigroup", ...files, "--max-states", "2"]).stderr).toMatch(
      /needs the plant as one automaton, and .* limit of 2; raise --max-states/,
    );
  });
});

test("a module's run has the events that its author named, and flags take ordinary spellings", () => {
  const flags = [
    "--secret",
    "{clerk=café}",
    "--kind",
    "K-step",
    "--k",
    "inf",
    "--variant",
    "Strong",
    "--shortest",
  ];
  const { stdout } = veilwatch(["check", file("store.wmod", fixture("store.wmod")), ...flags]);
  expect(stdout).toMatch(
    /^infinite-step: leaky.*put\[1\]: count 0 -> 1\n {4}take: count 1 -> 0, clerk idle -> café\n$/s,
  );
});

describe("an event that is split into cases keeps its name", () => {
  const store = [file("cases.wmod", fixture("store.wmod")), "--secret", "clerk=café"];
  const json = (command, ...flags) => jsonLines(veilwatch([command, ...store, "--json", ...flags]).stdout)[0];

  test("in a JSON run, whose cases are those of the converted document", () => {
    const [{ witness }] = json("check", "--shortest").verdicts;
    expect(witness.run.map(([, event]) => event)).toEqual(["put[1]", "take"]);
    expect(json("stream", "--shortest").witness).toEqual(witness);
    const converted = veilwatch(["convert", ...store]).stdout;
    const [own] = JSON.parse(veilwatch(["check", "-", "--json", "--shortest"], converted).stdout).verdicts;
    expect(own.witness.run).toEqual(witness.run.map((step, at) => step.with(1, witness.cases[at])));
  });

  test("when watched", async () => {
    const lines = await start(["watch", ...store, "--json", "--shortest"]).until('"verdict"');
    expect(JSON.parse(lines.at(-1)).witness.run.at(-1)[1]).toBe("take");
  });

  test("in counts and in flags", () => {
    expect(json("info").events).toBe(3);
    expect(json("info", "--max-states", "2", "--unobservable", "take")).toMatchObject({
      events: 3,
      unobservable: 1,
    });
    const { repairs } = json("suggest", "--keep", "take", "--only", "hide");
    expect(repairs.flatMap(({ edits }) => edits.map(({ event }) => event)).sort()).toEqual([
      "put[1]",
      "put[2]",
    ]);
    expect(json("enforce", "--by", "hiding", "--cost", "put[1]=9").hide).toEqual(["put[2]", "take"]);
  });

  test("in a supervisor, which works as one more file", () => {
    const flags = ["--by", "supervisor", "--controllable", "take", "-o", file("guard.fsm")];
    expect(json("enforce", ...flags).supervisor.events).toEqual(["put[1]", "put[2]", "take"]);
    expect(json("check", file("guard.fsm")).verdicts[0].status).toBe("opaque");
  });
});

test("a vacuous verdict on a doubtful file gets the loudest warning", () => {
  const transitions = [
    ["hall", "door", "Vault"],
    ["vault", "door", "hall"],
  ];
  const { status, stderr } = veilwatch([
    "check",
    file("typo.json", { transitions, initial: ["hall"] }),
    "--secret",
    "vault",
  ]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/look alike.*DO NOT RELY ON THIS VERDICT/s)]);
});

describe("info", () => {
  const lock = file("lock.ba", "door,shut->shut\n");

  test("it counts the composition and each component", () => {
    expect(JSON.parse(veilwatch(["info", bank, lock, "--json"]).stdout)).toMatchObject({
      ...{ states: 4, events: 3, transitions: 5, initial: 1, unobservable: 1 },
      components: [
        { name: "bank", states: 4 },
        { name: "lock", states: 1, events: 1, transitions: 1 },
      ],
      specialCases: { fullyObserved: false },
    });
  });

  test("a composition past the limit still has its components counted", () => {
    const { status, stdout } = veilwatch(["info", bank, lock, "--max-states", "3"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /bank: 4 states.*lock: 1 state .*4 reachable states.*more states than the limit of 3/s,
    );
  });

  test.each([
    [53, 2 ** 53],
    [60, String(2n ** 60n)],
  ])("%i switches have their states counted exactly", (length, states) => {
    const components = Array.from({ length }, (_, name) => ({
      name,
      transitions: [[0, name, 1]],
      initial: [0],
    }));
    expect(
      JSON.parse(veilwatch(["info", file("switches.json", { components }), "--json"]).stdout).states,
    ).toBe(states);
  });
});

describe("convert", () => {
  test("the output's name chooses the format", () => {
    const { stderr } = veilwatch(["convert", twoSecrets, "-o", file("OUT.GEN.gz")]);
    expect(stderr).toContain('cannot hold properties; left out: "hall", "vault"');
    expect(read(gunzipSync(readFileSync(file("OUT.GEN.gz"))), "a", { format: "gen" })).toEqual(
      read(fixture("bank.fsm").replaceAll("café", "cafe")),
    );
  });

  test("an input is never overwritten", () => {
    expect(veilwatch(["convert", bank, "-o", bank])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("also an input"),
    });
    expect(readFileSync(bank, "utf8")).toBe(fixture("bank.fsm"));
  });
});

describe("stream", () => {
  const cover = { from: "café", event: "badge", to: "vault" };
  const [add, remove] = ["addTransition", "removeTransition"].map((op) => JSON.stringify({ op, ...cover }));

  test("every line gets an answer, and a bad one changes nothing", () => {
    const lines = [remove, "{oops", "", `[${add}, {"op": "fly"}]`, "null", `{"edit": ${add}, "note": 1}`];
    const { status, stdout } = veilwatch(["stream", bank, "--secret", "hall"], lines.join("\r\n"));
    expect(status).toBe(0);
    expect(jsonLines(stdout)).toMatchObject([
      { type: "verdict", line: 0, revision: 0, status: "opaque" },
      { type: "verdict", line: 1, revision: 1, status: "leaky" },
      { type: "rejected", line: 2, revision: 1, message: expect.stringContaining("not valid JSON") },
      { type: "rejected", line: 4, revision: 1, message: expect.stringContaining("edits[1]") },
      { type: "rejected", line: 5, revision: 1 },
      { type: "verdict", line: 6, revision: 2, status: "opaque" },
    ]);
  });

  test("a simulator can wait for each answer, starting from no model", async () => {
    const { stdin, until } = start(["stream"]);
    stdin.write(`${JSON.stringify({ op: "load", model: JSON.parse(fixture("bank.json")) })}\n`);
    expect(await until("ack")).toEqual(['{"type":"ack","line":1,"revision":1}']);
    stdin.write(`${JSON.stringify({ op: "setProperty", property: secret("hall") })}\n`);
    expect(JSON.parse((await until("verdict"))[0])).toMatchObject({ line: 2, status: "opaque" });
  });

  test("--latest ends on the verdict of the last line", () => {
    const { stdout } = veilwatch(
      ["stream", bank, "--secret", "hall", "--latest"],
      [remove, add, remove].join("\n"),
    );
    expect(jsonLines(stdout).at(-1)).toMatchObject({ line: 3, revision: 3, status: "leaky" });
  });
});

test("watch shows each save's edits and verdict, and outlives a broken one", async () => {
  const path = file("watched.fsm", fixture("bank.fsm"));
  const save = (text) => renameSync(file("draft", text), path);
  const { until } = start(["watch", path, "--secret", "hall", "--verbose"]);
  expect(await until("work:")).toContain("current-state: opaque");

  save(altered("bank.fsm", "vault\t1\t0", "vault\t1\t1\ndoor\tvault"));
  const [heading, edit, verdict, work] = await until("work:");
  expect([heading, edit, verdict]).toEqual([
    expect.stringContaining("revision 1: 1 edit"),
    "  add door from vault to vault",
    "current-state: opaque",
  ]);
  expect(work).toMatch(/[1-9]\d* proof nodes? reused/);

  save(fixture("bank.fsm").slice(0, 40));
  expect((await until("(stale)")).join("\n")).toMatch(
    /error: .*watched.fsm:\d+: .*revision 1, which is now stale.*opaque \(stale\)/s,
  );

  save(altered("bank.fsm", "badge\tvault", "door\tvault"));
  expect(await until("work:")).toEqual(
    expect.arrayContaining(["  remove badge from café to vault", "current-state: leaky"]),
  );
});
