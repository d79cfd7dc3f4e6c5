import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface, type Interface } from "node:readline";
import { connect } from "veilwatch/client";
import { expect, onTestFinished, test, vi } from "vitest";
import {
  copyOf,
  eventually,
  expectArrivals,
  expectReleased,
  type Fields,
  ROOT,
  readJson,
  recordedByAll,
} from "./support.ts";

const { bin } = readJson(join(ROOT, "package.json"));
const MAIN = join(ROOT, bin.veilwatch.replace(/^dist\//, "").replace(/\.js$/, ".ts"));
const releases = recordedByAll("command.json");
const [first, second] = releases;

/** `@name` is a file in the folder. */
const within = (folder: string, args: string[]) =>
  args.map((arg) => (arg.startsWith("@") ? join(folder, arg.slice(1)) : arg));

/** Runs a command that ends by itself in this process, since a new one takes a second or more from source. */
async function run(args: string[]) {
  const { argv } = process;
  const listeners = process.stdout.listeners("error");
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((stream) =>
    vi.spyOn(process[stream], "write").mockImplementation((text, ...rest) => {
      output[stream] += text;
      for (const done of rest) if (typeof done === "function") queueMicrotask(() => done());
      return true;
    }),
  );
  try {
    process.argv = [process.execPath, MAIN, ...args];
    await import(`${MAIN}?run=${++runs}`);
    return { ...output, status: Number(process.exitCode ?? 0) };
  } finally {
    process.argv = argv;
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
    for (const listener of process.stdout.listeners("error")) {
      if (!listeners.includes(listener)) process.stdout.off("error", listener as () => void);
    }
  }
}
let runs = 0;

function start(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, ["--import", "tsx", MAIN, ...args], {
    cwd: ROOT,
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stderr.resume();
  const lines = createInterface(child.stdout);
  return { child, lines, status: once(child, "close").then(([status]) => status) };
}

function startJson(args: string[]) {
  const started = start(args);
  const inbox: Fields[] = [];
  started.lines.on("line", (line) => inbox.push(JSON.parse(line)));
  return { ...started, inbox };
}

const commands = new Set(releases.flatMap(({ flags }) => Object.keys(flags)));

test.each([...commands])("%s has its released flags and their choices", async (command) => {
  const { stdout, status } = await run([...command.split(" ").slice(1), "--help"]);
  expect(status).toBe(0);
  const entries = stdout.split(/\n(?= {2}-)/).map((entry) => entry.trim());
  for (const { flags, value, choices = [] } of releases.flatMap((one) => one.flags[command] ?? [])) {
    const entry = entries.find((text) =>
      text
        .split(/ {2}|\n| [<[]/)[0]
        .split(", ")
        .includes(flags.at(-1)),
    );
    const [usage] = (entry ?? "").split(/ {2}|\n/);
    expect(usage.split(/,? /), command).toEqual(expect.arrayContaining(flags));
    expect(/[<[]/.test(usage), usage).toBe(value);
    for (const choice of choices) expect(entry).toContain(choice);
  }
});

interface Run {
  args: string[];
  status: number;
  json?: unknown;
  text?: string[];
  files?: string[];
  /** Runs that read what this one wrote. */
  next?: Run[];
}

async function expectRun(folder: string, { args, status, json, text = [], files = [], next = [] }: Run) {
  const result = await run(within(folder, args));
  // The release refused the observer of a plant past --max-states. It is the observer that it has within the limit.
  if (status === 2 && args[0] === "observer" && args.at(-2) === "--max-states") {
    const [past, unlimited] = [result, await run(within(folder, args.slice(0, -2)))].map(({ stdout }) =>
      JSON.parse(stdout),
    );
    for (const { estimate } of [...past.states, ...unlimited.states]) estimate.sort();
    expect(past).toEqual(unlimited);
    return;
  }
  expect(result.status, result.stderr).toBe(status);
  if (status === 2) expect(result.stderr).not.toBe("");
  if (json) expectReleased(JSON.parse(result.stdout), json);
  for (const part of text) expect(result.stdout).toContain(part);
  for (const file of files) expect(readFileSync(join(folder, file), "utf8")).not.toBe("");
  for (const one of next) await expectRun(folder, one);
}

test.each<[string, Run]>(releases.flatMap(({ runs }) => runs.map((one: Run) => [one.args.join(" "), one])))(
  "veilwatch %s",
  (_, one) => expectRun(copyOf("models"), one),
);

async function piped({ args, input, output, status }: Run & { input: string; output: Fields[] }) {
  const command = startJson(within(copyOf("models"), args));
  command.child.stdin.end(input);
  expect(await command.status).toBe(status);
  if (args.includes("--latest")) await expectArrivals(command.inbox, output, "stream --latest");
  else expectReleased(command.inbox, output, args.join(" "));
}

interface Watch {
  args: string[];
  file: string;
  steps: { save?: string; output: Fields[] }[];
}

async function watched({ args, file, steps }: Watch) {
  const folder = copyOf("models");
  const { inbox } = startJson(within(folder, args));
  for (const { save, output } of steps) {
    if (save !== undefined) {
      writeFileSync(join(folder, "next"), save);
      renameSync(join(folder, "next"), join(folder, file));
    }
    await expectArrivals(inbox, output, "watch");
  }
}

async function addressIn(lines: Interface): Promise<string> {
  let printed = "";
  lines.on("line", (line) => (printed += `${line}\n`));
  await eventually(() => expect(printed).toMatch(/ws:\/\/127\.0\.0\.1:\d+/));
  return printed.match(/ws:\/\/127\.0\.0\.1:\d+/)?.[0] ?? "";
}

/** The limits are given, not looked for in the help: one that is no longer advertised must still be accepted. */
async function served() {
  const folder = copyOf("models");
  writeFileSync(join(folder, "writers"), "first-writer\nsecond-writer\n");
  const args =
    "serve @robot.fsm @gate.fsm --secret robot=lab --name site --port 0 --data @data --token-file @writers";
  const { child, lines, status } = start([...within(folder, args.split(" ")), ...first.limits], {
    VEILWATCH_TOKEN: "third-writer",
    VEILWATCH_READ_TOKEN: "reader",
  });
  const url = await addressIn(lines);
  const tokens = { "second-writer": "write", "third-writer": "write", reader: "read" };
  for (const [token, access] of Object.entries(tokens)) {
    const client = connect(url, { token });
    try {
      expectReleased(await client.check("site"), first.served);
      expect(client.state).toMatchObject({ status: "open", access, durable: true });
    } finally {
      client.close();
    }
  }
  child.kill("SIGTERM");
  expect(await status).toBe(0);
}

async function servedFiles({ args, model, get, check }: Run & { model: string; get: Fields; check: Fields }) {
  const client = connect(await addressIn(start(within(copyOf("models"), args)).lines));
  onTestFinished(() => client.close());
  expectReleased(await client.get(model), get, args.join(" "));
  expectReleased(await client.check(model), check, args.join(" "));
}

test("as processes, check, stream, watch and serve answer as they were recorded", async () => {
  await Promise.all([...first.pipes.map(piped), watched({ ...first.watch, file: "door.json" }), served()]);
});

test.each([
  ["composed", 0],
  ["kept as components", 1],
])("as processes, stream, watch and serve take several files, %s", async (_, at) => {
  await Promise.all([piped(second.pipes[at]), watched(second.watches[at]), servedFiles(second.serves[at])]);
});
