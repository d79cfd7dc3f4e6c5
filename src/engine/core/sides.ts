import type { Carrier } from "./carrier.ts";
import { Dominance } from "./dominance.ts";
import type { Estimator } from "./estimator.ts";

/** Both sides of a question in one direction. Searches in the same direction share their estimates. */
export class Sides {
  readonly dominance: Dominance;

  constructor(
    readonly secret: Estimator,
    readonly nonsecret: Estimator,
  ) {
    this.dominance = new Dominance(secret, nonsecret);
  }

  get work(): number {
    return this.secret.work + this.nonsecret.work;
  }

  get successorsComputed(): number {
    return this.secret.successorsComputed + this.nonsecret.successorsComputed;
  }

  /** Works out what a search needs beforehand, unless it is carried or inherited from elsewhere. */
  prepare(): void {
    this.secret.liveness.includeTargets(this.secret.targets, null);
    this.nonsecret.liveness.includeTargets(this.nonsecret.targets, null);
    this.dominance.compute();
  }

  carry(carrier: Carrier): void {
    this.secret.carry(carrier);
    this.nonsecret.carry(carrier);
    this.dominance.carry(carrier);
  }

  /** Whether a word, read in this direction, is secret and not nonsecret. */
  leaks(word: Int32Array): boolean {
    const { secret, nonsecret } = this;
    return secret.accepts(secret.after(word)) && !nonsecret.accepts(nonsecret.after(word));
  }
}
