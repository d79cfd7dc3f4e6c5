import { withRoom } from "../arrays.ts";
import type { Carrier } from "./carrier.ts";
import type { Estimator } from "./estimator.ts";
import { type Ledger, NONE } from "./ledger.ts";

/**
 * Tells whether a node is grounded: its word, replayed on the present model, reaches all its secret positions
 * and nothing beyond its estimate. If the model is opaque, the claim of a grounded node is true; any other
 * node is stale, and a leak behind it proves nothing.
 */
export class Grounding {
  private epoch = 1;
  private groundedIn: Int32Array = new Int32Array(64);
  private replayedIn: Int32Array = new Int32Array(0);
  private exactSecret: Int32Array = new Int32Array(0);
  private exactEstimate: Int32Array = new Int32Array(0);
  private readonly branch: number[] = [];

  constructor(
    private readonly secret: Estimator,
    private readonly nonsecret: Estimator,
    private readonly ledger: Ledger,
  ) {}

  get bytes(): number {
    return this.groundedIn.byteLength + 3 * this.replayedIn.byteLength;
  }

  carry(carrier: Carrier): void {
    this.groundedIn = carrier.table(this.groundedIn, this.groundedIn.length);
  }

  /** The model changed, so every answer must be found again. */
  forget(): void {
    this.epoch++;
  }

  /** A child of a grounded node is grounded by construction. */
  inherit(node: number, parent: number): void {
    this.groundedIn = withRoom(this.groundedIn, node + 1);
    if (parent === NONE || this.isKnownGrounded(parent)) this.groundedIn[node] = this.epoch;
  }

  isKnownGrounded(node: number): boolean {
    return node < this.groundedIn.length && this.groundedIn[node] === this.epoch;
  }

  /** May overwrite both scratch sets. */
  isGrounded(node: number): boolean {
    if (this.isKnownGrounded(node)) return true;
    this.replay(node);
    const grounded =
      this.secret.isWithin(this.ledger.secretOf[node], this.exactSecret[node]) &&
      this.nonsecret.isWithin(this.exactEstimate[node], this.ledger.estimateOf[node]);
    if (grounded) this.inherit(node, NONE);
    return grounded;
  }

  private replay(node: number): void {
    const { ledger, branch, secret, nonsecret } = this;
    this.replayedIn = withRoom(this.replayedIn, ledger.nodes);
    this.exactSecret = withRoom(this.exactSecret, ledger.nodes);
    this.exactEstimate = withRoom(this.exactEstimate, ledger.nodes);
    const { replayedIn, exactSecret, exactEstimate } = this;
    for (let at = node; at !== NONE && replayedIn[at] !== this.epoch; at = ledger.parentOf[at])
      branch.push(at);
    while (branch.length > 0) {
      const at = branch.pop() as number;
      const parent = ledger.parentOf[at];
      const label = ledger.lastLabelOf[at];
      exactSecret[at] = parent === NONE ? secret.start() : secret.successor(exactSecret[parent], label);
      exactEstimate[at] =
        parent === NONE ? nonsecret.start() : nonsecret.successor(exactEstimate[parent], label);
      replayedIn[at] = this.epoch;
    }
  }
}
