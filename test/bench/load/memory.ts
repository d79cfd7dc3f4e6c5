import { setTimeout as delay } from "node:timers/promises";
import { connect } from "../../../src/client/index.ts";
import { add, flip, SMALL, twins } from "../../server/support/plants.ts";
import { metric } from "../../server/support/process.ts";
import { PLANT_SIZE, quantile, whole } from "./figures.ts";

const EDITS_A_TICK = 50;
const TICK_MS = 100;
const PARTS = 10;
/** The keys and the history are full by this part. */
const FIRST_STEADY_PART = 3;

/** Besides flipping the verdict, it brings in states of new names and takes them away again. */
function editAt(step) {
  const round = Math.floor(step / 10);
  if (step % 10 === 8) return [add("t0", "visit", `guest${round}`)];
  return step % 10 === 9 ? [{ op: "removeState", state: `guest${round}` }] : flip(step, PLANT_SIZE);
}

/** A client that connects, watches, makes a model, deletes it and leaves. */
async function visit(url, name) {
  const visitor = connect(url);
  visitor.watch("plant").subscribe();
  await visitor.load(name, SMALL);
  await visitor.check(name);
  await visitor.delete(name);
  visitor.close();
}

/** Resident memory under 500 edits a second, with subscribers, and a visitor each second. */
export async function memory(server, minutes) {
  const client = connect(server.url);
  await client.load("plant", twins(PLANT_SIZE));
  client.subscribe("plant", { edits: true, closure: true }).subscribe();
  client.models().subscribe();
  const ticks = (minutes * 60_000) / TICK_MS;
  const parts = Array.from({ length: PARTS }, () => []);
  const began = performance.now();
  let step = 0;
  for (let tick = 0; tick < ticks; tick++) {
    await delay(Math.max(0, began + tick * TICK_MS - performance.now()));
    await Promise.all(Array.from({ length: EDITS_A_TICK }, () => client.edit("plant", editAt(step++))));
    if (tick % 10 !== 0) continue;
    await visit(server.url, `visitor ${tick}`);
    const bytes = await metric(server, "process_resident_memory_bytes");
    parts[Math.floor((tick / ticks) * PARTS)].push(bytes / 2 ** 20);
  }
  client.close();
  const medians = parts.map((samples) => quantile(samples, 0.5));
  const growth = medians[PARTS - 1] / medians[FIRST_STEADY_PART] - 1;
  return {
    figure: `${whole(step)} edits; median MB of each tenth: ${medians.map(whole).join(" ")}`,
    target: "last tenth within 10% of the fourth",
    met: growth < 0.1,
  };
}
