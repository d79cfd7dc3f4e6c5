export * from "./arcs.ts";
export * from "./lower.ts";
export * from "./question.ts";
export * from "./regions.ts";
export * from "./revise.ts";
export * from "./verdict.ts";
export * from "./witness.ts";
