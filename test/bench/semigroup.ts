/**
 * Enumerates the semigroup of a model and prints the time and the peak memory of the process.
 *
 *   npx tsx test/bench/semigroup.ts [MODEL.json]
 *
 * The default is the paper's `full-5`, which is held to its known size and to the targets.
 */
import { existsSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { Verifier } from "../../src/index.ts";
import { sharedPath } from "../support/needs.ts";

const FULL_5 = { size: 2 ** 25, seconds: 20, peakMiB: 1024 };

const [, , given] = process.argv;
const path = given ?? sharedPath("paper/full-5.json");
if (!existsSync(path)) {
  console.error(`${path} is missing; name a model in JSON`);
  process.exit(2);
}

const started = performance.now();
const { semigroup } = new Verifier(JSON.parse(readFileSync(path, "utf8")));
const { size, complete } = semigroup.enumerate();
const seconds = Number(((performance.now() - started) / 1000).toFixed(2));
const peakMiB = Math.ceil(process.resourceUsage().maxRSS / 1024);

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
console.table([{ size, complete, products: semigroup.counters.products, seconds, peakMiB }]);
if (!given && (!complete || size !== FULL_5.size || seconds >= FULL_5.seconds || peakMiB >= FULL_5.peakMiB)) {
  console.error(`Missed: ${FULL_5.size} elements in under ${FULL_5.seconds} s and ${FULL_5.peakMiB} MiB`);
  process.exitCode = 1;
}
