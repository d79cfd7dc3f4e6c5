import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { geometricMean, median, shown, table } from "./figures.ts";
import { parsePeer, runPeer } from "./peers.ts";
import { plot } from "./plot.ts";
import { documentOf, instances, SCALED } from "./suite.ts";

/** Added to both sides of a comparison, so that instances decided in no time do not dominate it. */
const SLACK_MS = 10;
const PROCESSES = 5;

const options = new Command("npm run bench --")
  .option(
    "--peer <NAME=FORMAT:COMMAND>",
    "run a peer beside Veilwatch; repeatable",
    (text, list) => [...list, parsePeer(text)],
    [],
  )
  .option("--only <pattern>", "only the instances whose names match", "")
  .option("--generated", "use seeded instances even if the third-party set is there")
  .option("--plain", "without WebAssembly")
  .option("--scale", "also growing members of the decoy and plant families")
  .option("--soak", "also 100,000 mixed edits on each instance that has an edit stream")
  .option("--plot <file>", "write an SVG of instances solved against time")
  .addHelpText(
    "after",
    `
A peer's COMMAND gets two more arguments: the files of the secret and the nonsecret automaton, in FORMAT (timbuk
or mata). It prints "included" or "not included", and "TIME: SECONDS s" if its reading is not to be counted.`,
  )
  .parse()
  .opts();

function measure(kind, name) {
  const script = fileURLToPath(new URL("measure.ts", import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", "--import", "tsx", script, kind, name], {
      encoding: "utf8",
    }),
  );
}

function coldFigures({ name, status }) {
  const runs = Array.from({ length: PROCESSES }, () => measure(options.plain ? "plain" : "cold", name));
  if (status && runs[0].status !== status) throw new Error(`${name} is ${status}, not ${runs[0].status}`);
  const middle = (key) => [key, median(runs.map((run) => run[key]))];
  return { ...runs[0], ...Object.fromEntries(["firstMs", "solveMs", "indexUs", "peakMb"].map(middle)) };
}

function peerTimes({ name, peerMs }, status, stated) {
  const measured = options.peer.map((peer) => {
    const result = runPeer(peer, documentOf(name));
    if (result && result.status !== status)
      throw new Error(`${peer.name} finds ${name} ${result.status}, not ${status}`);
    return result?.ms;
  });
  return [...measured, ...stated.map((peer) => peerMs[peer] ?? undefined)];
}

function reportCold(suite) {
  const names = options.peer.map(({ name }) => name);
  const stated = Object.keys(suite[0].peerMs).filter(
    (peer) => !names.some((name) => name.toLowerCase() === peer),
  );
  const labels = [...names, ...stated.map((peer) => `${peer} (stated)`)];
  const columns = [
    "first call",
    "warm",
    ...labels,
    "speed-up, first",
    "speed-up, warm",
    "index, µs an item",
    "peak MiB",
  ];
  const row = table("From cold (ms)", ["instance", "verdict", ...columns]);
  const results = suite.map((instance) => {
    const { status, firstMs, solveMs, indexUs, peakMb } = coldFigures(instance);
    const peers = peerTimes(instance, status, stated);
    const best = Math.min(...peers.filter((ms) => ms !== undefined));
    const speedUps = [firstMs, solveMs].map((ms) =>
      Number.isFinite(best) ? (best + SLACK_MS) / (ms + SLACK_MS) : undefined,
    );
    row(instance.name, status, firstMs, solveMs, ...peers, ...speedUps, indexUs, peakMb);
    return {
      times: status === "unknown" ? [undefined, undefined, ...peers] : [firstMs, solveMs, ...peers],
      speedUps,
    };
  });
  ["first call", "warm"].forEach((kind, at) => {
    const ratios = results.flatMap(({ speedUps }) => speedUps[at] ?? []);
    if (ratios.length === 0) return;
    const [overall, least] = [geometricMean(ratios), Math.min(...ratios)].map(shown);
    console.log(
      `\nSpeed-up, ${kind}: geometric mean ${overall}, least ${least}, over the ${ratios.length} that a peer decides.`,
    );
  });
  if (!options.plot) return;
  const series = ["Veilwatch, first call", "Veilwatch, warm", ...labels].map((label, at) => [
    label,
    results.flatMap(({ times }) => times[at] ?? []),
  ]);
  writeFileSync(options.plot, plot(series, suite.length));
}

function reportEdits(streams) {
  const results = streams.map(({ name }) => ({ name, ...measure("edits", name) }));
  const cheaper = (afresh, edits, key) =>
    shown(geometricMean(results.map((result) => result[afresh].afreshMs / result[edits][key])));
  const summary = (afresh, edits) =>
    `add ${cheaper(afresh, edits, "addMs")}, remove ${cheaper(afresh, edits, "removeMs")}`;
  for (const [kind, title] of [
    ["warm", "warm"],
    ["first", "first pass"],
  ]) {
    const columns = [
      "afresh, ms",
      "add, µs",
      "add p95, µs",
      "remove, µs",
      "add, times cheaper",
      "remove, times cheaper",
      "fresh searches",
    ];
    const row = table(`Per edit, ${title}`, ["instance", ...columns]);
    for (const {
      name,
      [kind]: { afreshMs, addMs, addP95Ms, removeMs, fresh },
    } of results) {
      row(
        name,
        afreshMs,
        ...[addMs, addP95Ms, removeMs].map((ms) => 1000 * ms),
        afreshMs / addMs,
        afreshMs / removeMs,
        fresh,
      );
    }
    console.log(`\nTimes cheaper than afresh, geometric mean: ${summary(kind, kind)}.`);
  }
  console.log(`The first pass against a warm run afresh: ${summary("warm", "first")}.`);
}

function reportScale() {
  const row = table("Growing models", [
    "model",
    "states",
    "transitions",
    "verdict",
    "nodes",
    "obligations",
    "index, ms",
    "solve, ms",
    "peak MiB",
  ]);
  for (const name of Object.keys(SCALED)) {
    const { states, transitions, status, nodes, obligations, indexMs, solveMs, peakMb } = measure(
      "scale",
      name,
    );
    row(
      name,
      ...[states, transitions].map(String),
      status,
      ...[nodes, obligations].map(String),
      indexMs,
      solveMs,
      peakMb,
    );
  }
}

function reportSoak(streams) {
  const row = table("100,000 mixed edits, in fifths", [
    "instance",
    "µs an edit",
    "live MiB",
    "nodes",
    "fresh searches",
  ]);
  for (const { name } of streams) {
    const stages = measure("soak", name);
    row(
      name,
      ...["editUs", "liveMb", "nodes", "fresh"].map((key) =>
        stages.map((stage) => shown(stage[key])).join(" / "),
      ),
    );
  }
}

const suite = instances(options.generated).filter(({ name }) => new RegExp(options.only).test(name));
const streams = suite.filter(({ edits }) => edits);
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
if (suite.length > 0) reportCold(suite);
if (streams.length > 0) reportEdits(streams);
if (options.scale) reportScale();
if (options.soak) reportSoak(streams);
