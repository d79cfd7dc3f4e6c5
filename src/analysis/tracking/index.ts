export type { Exposure, TrackedProperty, TrackedStep } from "./step.ts";
export { ImpossibleEvent, RunTracker, type TrackerOptions } from "./tracker.ts";
