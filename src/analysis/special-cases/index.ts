export type { Bound, SpecialCase } from "./bounds.ts";
export { type PropertyCases, type SpecialCaseOptions, type SpecialCases, specialCases } from "./classify.ts";
export { describeSpecialCases } from "./describe.ts";
