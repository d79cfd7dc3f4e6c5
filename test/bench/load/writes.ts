import { open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { connect } from "../../../src/client/index.ts";
import { flip, twins } from "../../server/support/plants.ts";
import { PLANT_SIZE, spread, whole } from "./figures.ts";

const EDITS = 100_000;
const AT_ONCE = 1000;

/** The floor under every durable latency: one small append and its sync, twenty times a second. */
export async function syncTime(folder) {
  const file = await open(join(folder, "probe"), "a");
  const samples = [];
  while (samples.length < 200) {
    const began = performance.now();
    await file.write("x".repeat(200));
    await file.datasync();
    samples.push(performance.now() - began);
    await delay(50);
  }
  await file.close();
  return { figure: `append and sync ${spread(samples)}` };
}

/** One edit a request, each with its key and its own revision, until the last has its verdict. */
export async function throughput({ url }) {
  const client = connect(url);
  await client.load("plant", twins(PLANT_SIZE));
  await client.check("plant");
  client.verdicts("plant").subscribe();
  const began = performance.now();
  let step = 0;
  const lane = async () => {
    while (step < EDITS) await client.edit("plant", flip(step++, PLANT_SIZE));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  const { revision, verdicts } = await client.check("plant");
  const perSecond = EDITS / ((performance.now() - began) / 1000);
  client.close();
  if (revision !== EDITS + 1 || verdicts[0].status !== "opaque") throw new Error("the edits went wrong");
  return { figure: `${whole(perSecond)} a second`, target: "5,000 or more", met: perSecond >= 5000 };
}

export async function largeLoad({ url }) {
  const client = connect(url);
  const document = twins(20_000, 5);
  await client.list();
  const began = performance.now();
  await client.load("plant", document);
  const acknowledged = performance.now() - began;
  await client.check("plant");
  const verified = performance.now() - began;
  client.close();
  const size = whole(document.transitions.length);
  return { figure: `${size} transitions: ack ${whole(acknowledged)} ms, verdict ${whole(verified)} ms` };
}
