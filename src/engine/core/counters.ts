/** What the searches of one property have done in the present revision; `Stats` explains each figure. */
export class Counters {
  obligations = 0;
  reopened = 0;
  successors = 0;
  nodesCreated = 0;
  nodesRetired = 0;
  freshSearches = 0;

  reset(): void {
    this.obligations = 0;
    this.reopened = 0;
    this.successors = 0;
    this.nodesCreated = 0;
    this.nodesRetired = 0;
    this.freshSearches = 0;
  }
}
