export * from "./limits.ts";
export * from "./meter.ts";
export * from "./task.ts";
