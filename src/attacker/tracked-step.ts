/**
 * `"unknown"` if the property is too large to follow, or an edit removed every state the run could be in. It is
 * truthy, so a careless test errs on the safe side.
 */
export type Exposure = boolean | "unknown";

export interface TrackedProperty {
  property: string;
  /** Whether a secret run fits what has been seen, and no nonsecret run does. */
  exposed: Exposure;
  /** The enabled observable events after which it would be exposed. */
  exposing: string[];
  /** The states the attacker thinks possible now, given where this property lets runs start. */
  estimate: string[];
  estimateSize?: number;
  /** Initial-state and initial-final: the states the attacker thinks the run may have begun in. */
  origins?: string[];
  /** Their number, if `origins` lists only some. */
  originsSize?: number;
}

/** Where a run stands, and what the attacker makes of it. */
export interface TrackedStep {
  /** The number of events in the run so far. */
  length: number;
  /** The last of them. */
  event?: string;
  /** The states the attacker thinks possible now. */
  estimate: string[];
  /** In a large plant, `estimate` lists only some of the states, and this is their number. */
  estimateSize?: number;
  /** Beside `estimateSize`: for each component, the states that it may be in. */
  parts?: string[][];
  /** The events that can come next. */
  enabled: string[];
  /** Whether any property is exposed now. */
  exposed: Exposure;
  /** The next events that would expose any property. */
  exposing: string[];
  properties: TrackedProperty[];
  /** The run's first event that the edited model cannot do. The past is then read on the models of its time. */
  outdated?: { index: number; event: string };
}

export function anyExposure(properties: readonly TrackedProperty[]): Exposure {
  const exposures = properties.map(({ exposed }) => exposed);
  return exposures.includes(true) || (exposures.includes("unknown") && "unknown");
}
