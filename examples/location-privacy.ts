// Designs a building step by step. Whoever reads its sensor log must never know that a visitor is at the clinic.
import { of } from "rxjs";
import { type Batch, type Edit, suggestRepairs, trackRun, Verifier } from "veilwatch";

const verifier = new Verifier({
  states: ["lobby", "clinic"],
  initial: ["lobby"],
  properties: [{ name: "at the clinic", kind: "current-state", secret: ["clinic"] }],
});

const way = (from: string, event: string, to: string): Edit => ({ op: "addTransition", from, event, to });

function design(title: string, edits: Batch): void {
  verifier.apply(edits);
  console.log(`\n${verifier.revision}. ${title}`);
  for (const { property, status, witness } of verifier.settle()) {
    console.log(`   ${property}: ${status}${witness ? ` after ${witness.observation.join(", ")}` : ""}`);
  }
}

design("One wing, and it leads to the clinic", [
  way("lobby", "badge", "west wing"),
  way("west wing", "door", "clinic"),
]);

design("A second wing whose sensors read the same", [
  way("lobby", "badge", "east wing"),
  way("east wing", "door", "library"),
]);

design("The clinic gets a lift to the street", way("clinic", "lift", "street"));

design("It must also stay secret one event later", {
  op: "setProperty",
  property: { name: "just left the clinic", kind: "k-step", k: 1, secret: ["clinic"] },
});

// A guide who follows one visitor can warn of the event that would give them away.
of("badge", "door")
  .pipe(trackRun(verifier))
  .subscribe((update) => {
    if (update.type !== "step") return;
    const warning = update.exposing.length > 0 ? `; avoid ${update.exposing.join(", ")}` : "";
    console.log(`   after ${update.event}, the log suggests ${update.estimate.join(" or ")}${warning}`);
  });

// The fire code says that every door and lift stays, and is logged.
const kept = ["badge", "door", "lift"];
const [repair] = suggestRepairs(verifier, { keepObservable: kept, keepEvents: kept }).repairs;
design(`The best repair: ${repair.description}`, repair.edits);
