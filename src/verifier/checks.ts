import { compose } from "../components/composition.ts";
import type { Check } from "../flat/check.ts";
import { PropertyCheck } from "../flat/property-check.ts";
import { type ModelChange, SharedGraph } from "../flat/shared-graph.ts";
import { hasComponents, type Model, type Property } from "../model/index.ts";
import { PlantCheck, type PlantOptions } from "../plants/plant-check.ts";
import type { Task } from "../work/index.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { Semigroup } from "./semigroup.ts";

/** All that is derived from a model, for as long as its names keep their ids. */
export class Checks {
  /** Of a flat model. */
  readonly semigroup: Semigroup;
  /** In the order of the model's properties. */
  list: Check[];
  /** Of properties that a what-if has removed, and will put back. */
  private suspended: Check[] = [];
  private readonly graph: SharedGraph;
  private composition: Checks | undefined;

  constructor(
    private model: Model,
    private readonly options: PlantOptions,
    private readonly semigroupMemoryMb?: number,
  ) {
    this.graph = new SharedGraph(model);
    this.semigroup = new Semigroup(model, () => this.graph.get(), { memoryMb: semigroupMemoryMb });
    this.list = model.properties.map((property) => this.checkOf(property));
  }

  get isFlat(): boolean {
    return !hasComponents(this.model);
  }

  /** Of the properties' tables. */
  get bytes(): number {
    return this.list.reduce((bytes, check) => bytes + check.bytes, 0);
  }

  /** The semigroup of a plant needs its parallel composition, which is built anew for each revision. */
  get wholeSemigroup(): Semigroup {
    if (this.isFlat) return this.semigroup;
    this.composition ??= new Checks(
      compose({ ...this.model, properties: [] }),
      this.options,
      this.semigroupMemoryMb,
    );
    return this.composition.semigroup;
  }

  /** Moves to a model with the same ids. A `tentative` move keeps the work of the properties it drops. */
  follow(after: Model, touchedStates: readonly number[], tentative = false): void {
    const step = this.graph.follow(after, touchedStates);
    const [{ before }, wasFlat] = [step, this.isFlat];
    this.model = after;
    this.semigroup.update(after, step.changes);
    this.composition = undefined;
    if (this.isFlat !== wasFlat) [this.list, this.suspended] = [[], []];
    if (after.properties === before.properties && this.list.length > 0)
      for (const check of this.list) check.follow(step, check.property);
    else this.matchProperties(step, tentative);
  }

  /** Gives the undecided properties turns until `sliceMs` are over, and each at least one. */
  *work(sliceMs: number, memoryBytes: number): Task<void> {
    for (const check of this.list) check.allow?.(memoryBytes);
    let now = performance.now();
    const deadline = now + sliceMs;
    for (let round = 0, busy = true; busy && (round === 0 || now < deadline); round++) {
      if (round > 0) {
        yield;
        now = performance.now();
      }
      busy = false;
      for (const check of this.list) {
        if (check.decided || (round > 0 && check.answer.status === "memory")) continue;
        const started = now;
        check.run(memoryBytes);
        now = performance.now();
        check.timeMs += now - started;
        busy ||= !check.decided;
      }
    }
  }

  save(): Checkpoint {
    return {
      numbering: { states: this.model.stateNames.names, events: this.model.eventNames.names },
      checks: this.list.flatMap((check) => check.save() ?? []),
      semigroup: this.semigroup.save(),
    };
  }

  /** Whether any of it could be taken up. */
  restore({ checks, semigroup }: Checkpoint): boolean {
    const taken = checks.map((saved) =>
      this.list.find(({ property }) => property.name === saved.property)?.restore(saved),
    );
    return this.semigroup.restore(semigroup) || taken.includes(true);
  }

  private checkOf(property: Property): Check {
    const { model, graph, semigroup, options } = this;
    if (this.isFlat) return new PropertyCheck(property, { graph, closure: semigroup, options });
    return new PlantCheck(model, property, options);
  }

  private matchProperties(step: ModelChange, tentative: boolean): void {
    const unmatched = new Map([...this.list, ...this.suspended].map((check) => [check.property.name, check]));
    this.list = step.after.properties.map((property) => {
      const check = unmatched.get(property.name);
      unmatched.delete(property.name);
      check?.follow(step, property);
      return check ?? this.checkOf(property);
    });
    this.suspended = tentative ? [...unmatched.values()] : [];
    for (const check of this.suspended) check.follow(step, check.property);
  }
}
