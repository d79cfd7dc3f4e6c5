/** One measurement of the built library, in a process of its own: `measure.ts KIND NAME` prints it as JSON. */
import { Verifier } from "../../dist/src/index.js";
import { editor } from "../support/families.ts";
import { mean, median, quantile } from "./figures.ts";
import { documentOf, editsOf, SCALED } from "./suite.ts";

const TIME_LIMIT_MS = 20_000;
const WARM_UP_MS = 1000;
const WARM_RUNS = 9;
const SOAK_EDITS = 100_000;
const SOAK_STAGES = 5;

const peakMb = () => process.resourceUsage().maxRSS / 1024;

function fromCold(document, options = {}) {
  const started = performance.now();
  const verifier = new Verifier(document, options);
  const indexed = performance.now();
  const [verdict] = verifier.settle({ timeMs: TIME_LIMIT_MS });
  return { verifier, verdict, indexMs: indexed - started, solveMs: performance.now() - indexed };
}

function timedEdit(verifier, edit) {
  const started = performance.now();
  verifier.apply(edit);
  const [verdict] = verifier.settle();
  return { op: edit.op, verdict, ms: performance.now() - started };
}

/** Transitions, and pairs or states as the properties list them. */
const itemsOf = ({ transitions, properties: [{ secret, nonsecret = [] }] }) =>
  [...secret, ...nonsecret].reduce(
    (count, item) => count + (item.from ? item.from.length + item.to.length : 1),
    transitions.length,
  );

/** The median of each figure that `run` gives, once it has been repeated for long enough to be optimised. */
function warm(run) {
  for (const end = performance.now() + WARM_UP_MS; performance.now() < end; ) run();
  const runs = Array.from({ length: WARM_RUNS }, run);
  return Object.fromEntries(
    Object.keys(runs[0]).map((key) => [key, median(runs.map((figures) => figures[key]))]),
  );
}

function cold(name, options = {}) {
  const document = documentOf(name);
  const { verdict, solveMs: firstMs } = fromCold(document, options);
  const firstPeakMb = peakMb();
  const { indexMs, solveMs } = warm(() => {
    const { indexMs, solveMs } = fromCold(document, options);
    return { indexMs, solveMs };
  });
  const { status, stats } = verdict;
  return {
    status,
    strategy: stats.strategy,
    firstMs,
    solveMs,
    indexUs: (1000 * indexMs) / itemsOf(document),
    peakMb: firstPeakMb,
  };
}

function edits(name) {
  const [document, steps] = [documentOf(name), editsOf(name, Verifier)];
  const pass = () => {
    const { verifier, indexMs, solveMs } = fromCold(document);
    const timings = steps.map(({ edit, status }, line) => {
      const timing = timedEdit(verifier, edit);
      if (timing.verdict.status !== status)
        throw new Error(`${name}: edit ${line + 1} should leave it ${status}`);
      return timing;
    });
    const times = (op) => timings.filter((timing) => timing.op === op).map(({ ms }) => ms);
    const [adds, removals] = [times("addTransition"), times("removeTransition")];
    const fresh = timings.reduce((sum, { verdict }) => sum + verdict.stats.freshSearches, 0);
    return {
      afreshMs: indexMs + solveMs,
      addMs: mean(adds),
      addP95Ms: quantile(adds, 0.95),
      removeMs: mean(removals),
      fresh,
    };
  };
  return { first: pass(), warm: warm(pass) };
}

function scale(name) {
  const document = SCALED[name]();
  const { verifier, verdict, indexMs, solveMs } = fromCold(document);
  const { stateCount: states, transitionCount: transitions } = verifier.model;
  return {
    states,
    transitions,
    status: verdict.status,
    ...verdict.stats,
    indexMs,
    solveMs,
    peakMb: peakMb(),
  };
}

function soak(name) {
  const document = documentOf(name);
  const [{ verifier }, stream] = [fromCold(document), editor(document)];
  let status = "opaque";
  return Array.from({ length: SOAK_STAGES }, (_, stage) => {
    let [ms, fresh, nodes] = [0, 0, 0];
    for (let count = 0; count < SOAK_EDITS / SOAK_STAGES; count++) {
      const timing = timedEdit(verifier, status === "leaky" ? stream.takeBack() : stream.next());
      ({ status } = timing.verdict);
      ({ nodes } = timing.verdict.stats);
      ms += timing.ms;
      fresh += timing.verdict.stats.freshSearches;
    }
    // Twice, since buffers are released only by the collection after the one that finds them dead.
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    const done = ((stage + 1) * SOAK_EDITS) / SOAK_STAGES;
    return {
      done,
      editUs: (1000 * ms * SOAK_STAGES) / SOAK_EDITS,
      liveMb: (heapUsed + arrayBuffers) / 2 ** 20,
      nodes,
      fresh,
    };
  });
}

const plain = (name) => cold(name, { webAssembly: false });

const [kind, name] = process.argv.slice(2);
console.log(JSON.stringify({ cold, plain, edits, scale, soak }[kind](name)));
