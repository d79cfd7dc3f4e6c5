// Fails a build unless every property of every model named is proved opaque, and means something.
import { readFileSync } from "node:fs";
import { suggestRepairs, Verifier } from "veilwatch";
import { readModel } from "veilwatch/formats";

const BUDGET = { timeMs: 60_000 };

function faultsOf(file: string): string[] {
  const verifier = new Verifier(readModel(readFileSync(file), { name: file }).document);
  const verdicts = verifier.settle(BUDGET);
  if (verdicts.length === 0) return ["it has no property"];
  return verdicts.flatMap(({ property, status, vacuous, witness }) => {
    const name = JSON.stringify(property);
    if (vacuous) return `the secret of ${name} can never occur`;
    if (!witness) return status === "opaque" ? [] : `${name} is ${status}`;
    const [repair] = suggestRepairs(verifier, { property, limit: 1 }).repairs;
    return `${name} leaks after ${JSON.stringify(witness.observation)}${repair ? `; try: ${repair.description}` : ""}`;
  });
}

const files = process.argv.slice(2);
if (files.length === 0) {
  console.error("usage: ci-gate.ts MODEL...");
  process.exitCode = 2;
}
for (const file of files) {
  try {
    const faults = faultsOf(file);
    for (const fault of faults) console.log(`FAIL ${file}: ${fault}`);
    if (faults.length === 0) console.log(`ok   ${file}`);
    else process.exitCode ??= 1;
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  }
}
