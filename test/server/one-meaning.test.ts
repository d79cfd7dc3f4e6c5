/** The same files and flags ask the same question, whichever way they come in and whatever the size limit. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readFiles } from "../../server/dashboard/files/import.ts";
import { fileSource } from "../../server/service/models/sources.ts";
import { assemble, readPropertiesFile, readSource } from "../../src/formats/index.ts";
import { checkCertificate, RunTracker, Verifier } from "../../src/index.ts";
import { expectAgreement } from "../support/agreement.ts";
import { runs } from "../support/arbitraries.ts";
import { filesOf, inputOf, meaningOf, optionsOf, supervisorMachine } from "../support/inputs.ts";
import { oracle } from "../support/oracle.ts";
import { spelledOut } from "../support/plants.ts";
import { veilwatchHere } from "./cli/in-process.ts";
import { scratchFiles } from "./cli/run.ts";
import { testClient, testServer } from "./support/harness.ts";

const file = scratchFiles();
const LIMITS = [undefined, 1];
const EXIT = { opaque: 0, leaky: 1 };

const verdictOf = (flat) => oracle(flat, flat.properties[0]);
const statusOf = (document) => verdictOf(spelledOut(document)).status;

/** Runs name events as the files do. */
const asWritten = ({ witness, ...verdict }) => ({
  ...verdict,
  witness: witness && {
    ...witness,
    run: witness.run.map(([from, on, to]) => [from, on.replace(/\{\d+\}$/, ""), to]),
  },
});

/** Writes the files, and gives their paths and the options that go with them. */
function saved(input, maxStates, prefix = "") {
  const paths = Object.entries(filesOf(input)).map(([name, text]) => file(prefix + name, text));
  const asked = optionsOf(input);
  const options = { ...asked, keepComponents: input.keepComponents || undefined, maxStates };
  return { paths: asked ? paths.slice(0, -1) : paths, options };
}

function argumentsOf(input, maxStates) {
  const { paths, options } = saved(input, maxStates);
  const flags = Object.entries(options).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === undefined ? [] : value === true ? [flag] : [flag, String(value)];
  });
  return [...paths, ...flags];
}

test("the library, at every size", () => {
  const seen = { opaque: 0, leaky: 0, tied: 0 };
  const law = fc.property(inputOf, (input) => {
    const meaning = meaningOf(input);
    const files = Object.entries(filesOf(input));
    const sources = files.slice(0, -1).map(([name, text]) => readSource(text, { name }));
    const asked = optionsOf(input) ?? { propertiesFiles: [readPropertiesFile(files.at(-1)[1])] };
    for (const size of [{}, { maxStates: 1 }, { preferComponents: true }]) {
      const { document } = assemble(sources, { ...asked, keepComponents: input.keepComponents, ...size });
      const verifier = new Verifier(document);
      const [verdict] = verifier.settle();
      expectAgreement(meaning, [asWritten(verdict)]);
      seen[verdict.status]++;
      if (document.starts || document.properties[0].reachableIn) seen.tied++;
      if (verdict.status === "opaque") {
        expect(checkCertificate(document, verifier.certificate())).toMatchObject({ valid: true });
        continue;
      }
      const tracker = new RunTracker(verifier.model);
      for (const [, event] of verdict.witness.run) tracker.step(event);
      expect(tracker.current().exposed).toBe(true);
    }
    if (input.supervisor?.allowsAll)
      expect(verdictOf(meaning).status).toBe(
        verdictOf(meaningOf({ ...input, supervisor: undefined })).status,
      );
  });
  fc.assert(law, runs(200));
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(50);
});

test("the page's import", async () => {
  const law = fc.asyncProperty(inputOf, async (input) => {
    const { document } = await readFiles(
      Object.entries(filesOf(input)).map(([name, text]) => new File([text], name)),
    );
    expectAgreement(
      meaningOf({ ...input, keepComponents: false }),
      new Verifier(document).settle().map(asWritten),
    );
  });
  await fc.assert(law, runs(80));
});

test("serve, at every size", async () => {
  const cases = fc
    .sample(inputOf, runs(6))
    .flatMap((input) => LIMITS.map((maxStates) => ({ input, maxStates })));
  for (let first = 0; first < cases.length; first += 12) {
    const some = cases.slice(first, first + 12);
    const sources = some.map(({ input, maxStates }, at) => {
      const { paths, options } = saved(input, maxStates, `${at}/`);
      return fileSource(paths, { ...options, name: `case ${at}` }, () => {});
    });
    const server = await testServer({ sources });
    const client = testClient(server.url);
    for (const [at, { input }] of some.entries())
      expectAgreement(meaningOf(input), (await client.check(`case ${at}`)).verdicts.map(asWritten));
    await server.close();
  }
});

const lines = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
const read = (name) => JSON.parse(readFileSync(file(name), "utf8"));

/** The two automata of `export`, as a question for the oracle. */
function inclusionOf(prefix) {
  const [secret, nonsecret] = ["secret", "nonsecret"].map((side) => {
    const rows = readFileSync(`${prefix}.${side}.mata`, "utf8")
      .trim()
      .split("\n")
      .map((row) => row.split(" "));
    const own = (states) => states.map((state) => `${side} ${state}`);
    const transitions = rows.slice(4).map(([from, on, to]) => [`${side} ${from}`, on, `${side} ${to}`]);
    return { transitions, from: own(rows[2].slice(1)), to: own(rows[3].slice(1)) };
  });
  const properties = [{ kind: "initial-final", secret: [secret], nonsecret: [nonsecret] }];
  return { transitions: [...secret.transitions, ...nonsecret.transitions], properties };
}

/** Each gets a way to run the command on the input, and the oracle's answer. */
const COMMANDS = {
  async check(run, { meaning, status }) {
    expect(await run("check")).toMatchObject({
      status: EXIT[status],
      stdout: expect.stringContaining(`: ${status}`),
    });
    expectAgreement(meaning, JSON.parse((await run("check", "--json")).stdout).verdicts);
  },
  async certify(run, { status, input }) {
    expect((await run("check", "--certificate", file("proof"))).status).toBe(EXIT[status]);
    if (status !== "opaque") return;
    expect((await veilwatchHere(["certify", ...argumentsOf(input), file("proof")])).status).toBe(0);
  },
  async info(run, { meaning }) {
    const { states, initial, components } = JSON.parse((await run("info", "--json")).stdout);
    expect(initial).toBe(meaning.initial.length);
    expect(states).toBe((components ? meaning.reachable : meaning.states).length);
  },
  async convert(run, { status }) {
    expect(statusOf(JSON.parse((await run("convert")).stdout))).toBe(status);
  },
  async stream(run, { meaning }) {
    expectAgreement(meaning, lines((await run("stream")).stdout));
  },
  async watch(_, { meaning, status, args }) {
    expectAgreement(
      meaning,
      lines((await veilwatchHere(["watch", ...args, "--json"], '"verdict"')).stdout).slice(1),
    );
    const heading = `${meaning.properties[0].name}: `;
    expect((await veilwatchHere(["watch", ...args], heading)).stdout).toContain(heading + status);
  },
  async draw(run, { status }) {
    const { stdout, stderr } = await run("draw", "--figure", "leak", "--to", "dot");
    expect(stdout + stderr).toContain(status === "leaky" ? "digraph" : "the model is opaque");
  },
  async observer(run, { status }) {
    const { states, complete } = JSON.parse((await run("observer", "--json")).stdout);
    expect([complete, states.some(({ revealing }) => revealing)]).toEqual([true, status === "leaky"]);
  },
  async suggest(run, { status }) {
    const output = file("mended.json", "{}");
    const { properties, repairs } = JSON.parse(
      (await run("suggest", "--json", "--limit", "1", "--only", "hide,remove", "-o", output)).stdout,
    );
    expect(properties[0].status).toBe(status);
    if (repairs.length > 0) expect(statusOf(read("mended.json"))).toBe("opaque");
  },
  async enforce(run, { status, input, isLimited }) {
    const [hiding, obfuscator, found] = [
      await run("enforce", "--json", "--by", "hiding"),
      await run("enforce", "--json", "--by", "obfuscator"),
      await run("enforce", "--json", "--by", "supervisor"),
    ].map(({ stdout }) => JSON.parse(stdout));
    expect(hiding.hide?.length === 0).toBe(status === "opaque");
    expect(found.disabled?.length === 0).toBe(status === "opaque");
    if (status === "opaque") expect(obfuscator.enforceable).toBe(true);
    const hidden = { ...input, unobservable: [...input.unobservable, ...(hiding.hide ?? [])] };
    if (hiding.enforceable) expect(verdictOf(meaningOf(hidden)).status).toBe("opaque");
    if (!isLimited) expect(found.enforceable).not.toBeNull();
    if (input.supervisor || found.enforceable === null) return;
    // If there is no supervisor, then not even the one that allows nothing will do.
    const events = input.machines
      .flatMap((machine) => machine.events)
      .filter((event) => !/^ε/.test(event) && !input.unobservable.includes(event));
    const supervisor = supervisorMachine(
      found.supervisor ?? { states: ["supervisor_start"], events, transitions: [] },
    );
    expect(verdictOf(meaningOf({ ...input, supervisor })).status).toBe(
      found.enforceable ? "opaque" : "leaky",
    );
  },
};

/** These list the states of the composition, and refuse one that is past the limit. */
const LISTING_COMMANDS = {
  async export(run, { status }) {
    await run("export", "--format", "mata", "-o", file("reduced"));
    expect(verdictOf(inclusionOf(file("reduced"))).status).toBe(status);
  },
  async semigroup(run, { meaning }) {
    const { pairs } = JSON.parse((await run("semigroup", "--json", "--observation", "")).stdout);
    const silently = (start) => {
      const ends = new Set([start]);
      for (const end of ends)
        for (const [from, on, to] of meaning.transitions)
          if (from === end && meaning.unobservable.includes(on)) ends.add(to);
      return [...ends].map((end) => `${start} ${end}`);
    };
    const own = pairs.filter(([from]) => meaning.reachable.includes(from)).map((pair) => pair.join(" "));
    expect(own.sort()).toEqual(meaning.reachable.flatMap(silently).sort());
  },
};

describe("the command, at every size", () => {
  test.each(Object.entries({ ...COMMANDS, ...LISTING_COMMANDS }))("%s", async (name, expectRight) => {
    const law = fc.asyncProperty(inputOf, async (input) => {
      const meaning = meaningOf(input);
      for (const maxStates of LIMITS) {
        const args = argumentsOf(input, maxStates);
        const run = (command, ...flags) => veilwatchHere([command, ...args, ...flags]);
        const isLimited = maxStates !== undefined;
        const refusal =
          isLimited &&
          name in LISTING_COMMANDS &&
          (await run(name, ...(name === "export" ? ["-o", file("reduced")] : [])));
        if (refusal?.status === 2) expect(refusal.stderr).toContain("raise --max-states");
        else await expectRight(run, { input, args, meaning, status: verdictOf(meaning).status, isLimited });
      }
    });
    await fc.assert(law, runs(name === "watch" ? 10 : 25));
  });
});
