import { workerData } from "node:worker_threads";
import { type Limits, MIB } from "../limits.ts";
import { answerCalls } from "../threads/answer.ts";
import { Editor } from "./editor.ts";
import { collectSoon, isMemoryScarce } from "./memory.ts";
import type { Role } from "./pool.ts";
import { QueryingReplica } from "./queries.ts";
import { Replica } from "./replica.ts";
import { VerifyingReplica } from "./verifying.ts";

/** Closures stop growing once those of one thread fill this many budgets. */
const CLOSURES_AT_FULL_SIZE = 8;
const IDLE_MS = 1000;

const { role, limits } = workerData as { role: Role; limits: Limits };

const create = (working: () => void): Editor | Replica =>
  role === "editing"
    ? new Editor(limits)
    : new (role === "querying" ? QueryingReplica : VerifyingReplica)(limits, { working, hasRoomForClosures });
const objects = answerCalls(create, collectSoon);
const replicas = () => [...objects.values()].filter((object) => object instanceof Replica);

function hasRoomForClosures(): boolean {
  const bytes = replicas().reduce(
    (sum, replica) => sum + (replica instanceof VerifyingReplica ? replica.closureBytes : 0),
    0,
  );
  return bytes < CLOSURES_AT_FULL_SIZE * limits.closureMb * MIB && !isMemoryScarce(limits);
}

/** Near the process's ceiling, the half of the idle models that has been idle longest gives up its proofs. */
function relieveMemory(): void {
  if (!isMemoryScarce(limits)) return;
  const since = ({ idleSince }: Replica) => idleSince ?? Number.POSITIVE_INFINITY;
  const idle = replicas().filter((replica) => since(replica) < performance.now() - IDLE_MS);
  idle.sort((one, other) => since(one) - since(other));
  for (const replica of idle.slice(0, Math.ceil(idle.length / 2))) replica.release();
}

setInterval(relieveMemory, 500);
