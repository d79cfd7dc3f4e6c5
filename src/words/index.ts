export * from "./conditions.ts";
export * from "./edits.ts";
export * from "./estimates.ts";
export * from "./leaks.ts";
export * from "./phrases.ts";
export * from "./remedies.ts";
export * from "./shortfall.ts";
