import {
  allEventNames,
  eventId,
  eventIds,
  hasComponents,
  isControllable,
  type Model,
  type Property,
  seenName,
  transact,
} from "../../model/index.ts";
import type { Witness } from "../../question/index.ts";
import type { Meter, Task } from "../../work/index.ts";
import { eventsNear } from "../observations.ts";
import { componentDecoys, componentRemovals } from "./component-moves.ts";
import { decoysFor } from "./decoys.ts";
import type { RepairEdit, RepairKind, RepairOptions } from "./repair.ts";
import { editKey } from "./trials.ts";

/** Edits that leave the property leaking, and the leak they leave. */
export interface Candidate {
  readonly edits: readonly RepairEdit[];
  readonly witness: Witness;
}

/** The single edits that could stop a given leak, within what the user allows. */
export class Moves {
  /** The events whose transitions were not offered for removal, because they are uncontrollable. */
  readonly spared = new Set<string>();
  private readonly isFlat: boolean;
  private readonly keepObservable: Set<string>;
  private readonly keepEvents: Set<string>;

  constructor(
    private readonly model: Model,
    private readonly property: Property,
    private readonly options: RepairOptions,
    private readonly meter: Meter,
  ) {
    this.isFlat = !hasComponents(model);
    this.keepObservable = new Set(options.keepObservable);
    this.keepEvents = new Set(options.keepEvents);
  }

  /** The most promising first. There may be very many. */
  *of(kind: RepairKind, { edits, witness }: Candidate): Task<Iterable<RepairEdit>> {
    if (this.options.kinds && !this.options.kinds.includes(kind)) return [];
    const [model, { property }] = [transact(this.model, edits).after, this];
    if (kind === "hide") return unspent(yield* this.hidings(model, witness), edits);
    if (kind !== "decoy") return unspent(this.removals(model, witness), edits);
    return unspent(
      this.isFlat ? yield* decoysFor(model, property, witness) : componentDecoys(model, property, witness),
      edits,
    );
  }

  private *hidings(model: Model, { observation, run }: Witness): Task<Iterable<RepairEdit>> {
    const own = { ...model, properties: [this.property] };
    const near = this.isFlat ? yield* eventsNear(own, observation, this.meter) : allEventNames(model);
    return [...run.map(([, event]) => event).reverse(), ...near]
      .filter((event) => seenName(model, event) !== undefined && !this.keepObservable.has(event))
      .map((event) => ({ op: "setObservable", event, observable: false }));
  }

  /** Removals explain nothing, so one must break the secret run. Late ones take the least behaviour away. */
  private removals(model: Model, witness: Witness): Iterable<RepairEdit> {
    const allowed = componentRemovals(model, witness).filter(({ event }) => !this.keepEvents.has(event));
    const canDisable = ({ event }: RepairEdit) => isControllable(model, eventId(model, event));
    // A file that does not go into control, as many .gen files do not, has no controllable event.
    const hasControl = eventIds(model).some((event) => isControllable(model, event));
    if (this.options.removeUncontrollable ?? !hasControl) return allowed;
    for (const edit of allowed) if (!canDisable(edit)) this.spared.add(edit.event);
    return allowed.filter(canDisable);
  }
}

/** Each once, without those that repeat or take back one of the edits. */
function* unspent(moves: Iterable<RepairEdit>, edits: readonly RepairEdit[]): Generator<RepairEdit> {
  const spent = new Set(edits.flatMap((edit) => [editKey(edit), editKey(opposite(edit))]));
  for (const move of moves) {
    if (spent.has(editKey(move))) continue;
    spent.add(editKey(move));
    yield move;
  }
}

function opposite(edit: RepairEdit): RepairEdit {
  if (edit.op === "setObservable") return edit;
  return { ...edit, op: edit.op === "addTransition" ? "removeTransition" : "addTransition" };
}
