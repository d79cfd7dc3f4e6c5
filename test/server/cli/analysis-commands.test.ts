import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exportInclusion } from "../../../src/index.ts";
import { partialMaps } from "../../engine/semigroup/families.ts";
import { veilwatch as run, scratchFiles } from "./run.ts";

const file = scratchFiles();
const veilwatch = (...args) => run(args);

const PLANT = {
  transitions: [
    ["hall", "go", "vault"],
    ["hall", "go", "shop\u001b"],
  ],
  initial: ["hall"],
  properties: [{ name: "where", kind: "current-state", secret: ["vault"] }],
};
const plant = file("plant.json", PLANT);

test("semigroup gives the size, the elements, and the element of an observation", () => {
  const sized = veilwatch("semigroup", file("maps.json", partialMaps(4)), "--json");
  expect([sized.status, JSON.parse(sized.stdout)]).toMatchObject([0, { size: 625, complete: true }]);
  expect(veilwatch("semigroup", plant, "--elements", "2").stdout.split("\n").slice(1, 4)).toEqual([
    'go: hall -> vault, hall -> "shop\\u001b"',
    "... and 1 other",
    expect.stringMatching(/^3 elements, that of the empty observation included/),
  ]);
  expect(veilwatch("semigroup", plant, "--observation", "go,go").stdout).toBe("go go: (no run)\n");
  expect(veilwatch("semigroup", plant, "--observation", "og")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('did you mean "go"?'),
  });
});

test("semigroup reports its progress, and says when it is incomplete", () => {
  const huge = file("huge.json", partialMaps(12));
  const timed = veilwatch("semigroup", huge, "--time-ms", "2500", "--memory-mb", "4096", "--json");
  expect([timed.status, JSON.parse(timed.stdout)]).toMatchObject([3, { complete: false, reason: "time" }]);
  expect(timed.stderr).toMatch(/^[\d,]+ elements so far, \d+ MB/);
  expect(veilwatch("semigroup", huge, "--memory-mb", "1")).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/^incomplete: at least .* --memory-mb/),
  });
});

test("export writes both automata in both formats", () => {
  const { status, stdout } = veilwatch("export", plant, "--output", file("reduced"), "--json");
  const { files, symbols } = JSON.parse(stdout);
  expect([status, symbols]).toEqual([0, [{ symbol: "e0_go", event: "go" }]]);
  const expected = ["timbuk", "mata"].map((format) => exportInclusion(PLANT, { format }));
  expect(files.map((path) => readFileSync(path, "utf8"))).toEqual(
    expected.flatMap(({ secret, nonsecret }) => [secret, nonsecret]),
  );
  expect(veilwatch("export", plant, "--output", file("absent/reduced"))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot be written"),
  });
});

test("certify exits with 0 if valid, 1 if rejected and 2 if unreadable", () => {
  const proof = file("proof.json");
  expect(veilwatch("check", plant, "--certificate", proof).status).toBe(0);
  expect(veilwatch("certify", plant, proof)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^valid: where/),
  });
  const leaky = file("leaky.json", {
    ...PLANT,
    transitions: [...PLANT.transitions, ["hall", "run", "vault"]],
  });
  const rejected = veilwatch("certify", leaky, proof, "--json");
  expect([rejected.status, JSON.parse(rejected.stdout)]).toMatchObject([1, { valid: false }]);
  expect(
    veilwatch("certify", plant, file("cut.json", readFileSync(proof, "utf8").slice(0, 50))),
  ).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cut.json"),
  });
});
