// Evolves a plant at random, and rolls back each change that would leak. Give a file name to save the result.
import { writeFileSync } from "node:fs";
import { Subject } from "rxjs";
import { type Edit, Verifier, verifyOpacity } from "veilwatch";

const PROPOSALS = 30;
const CELLS = ["press", "oven", "paint", "store", "prototype"];
const SIGNALS = ["belt", "crane", "cart"];

const verifier = new Verifier({
  transitions: [
    ["gate", "belt", "prototype"],
    ["gate", "belt", "press"],
  ],
  initial: ["gate"],
  properties: [{ name: "prototype", kind: "current-state", secret: ["prototype"] }],
});

// Seeded, so that every run tells the same story.
let seed = 7;
const ideas = CELLS.flatMap((from) => SIGNALS.flatMap((event) => CELLS.map((to) => ({ from, event, to }))));
function nextIdea() {
  seed = (seed * 48_271) % 2_147_483_647;
  return ideas.splice(seed % ideas.length, 1)[0];
}

const edits = new Subject<Edit>();
let proposal: { from: string; event: string; to: string } | undefined;
let proposals = 0;

function report(outcome: string): void {
  if (proposal) console.log(`${outcome.padEnd(12)}${proposal.from} --${proposal.event}--> ${proposal.to}`);
}

edits.pipe(verifyOpacity(verifier)).subscribe({
  next(update) {
    if (update.type === "rejected") throw new Error(update.message);
    if (update.status === "checking") return;
    // Only a proof will do: "unknown" is rolled back like a leak.
    if (update.status !== "opaque" && proposal) {
      report("rolled back");
      edits.next({ op: "removeTransition", ...proposal });
      proposal = undefined;
      return;
    }
    report("kept");
    proposal = nextIdea();
    if (proposals++ < PROPOSALS) edits.next({ op: "addTransition", ...proposal });
    else edits.complete();
  },
  complete() {
    console.log(
      `The plant has ${verifier.model.transitionCount} transitions, and is ${verifier.settle()[0].status}.`,
    );
    if (process.argv[2]) writeFileSync(process.argv[2], JSON.stringify(verifier.document()));
  },
});
