export { createModel } from "./create.ts";
export { difference } from "./difference.ts";
export * from "./document.ts";
export type * from "./edit.ts";
export { ModelError, nearestName, quote, unknownName } from "./errors.ts";
export * from "./model.ts";
export { behaviourStates, isProduct } from "./properties.ts";
export { documentSchema, editSchema, MAX_K, propertySchema } from "./schema.ts";
export { applyEdits, type Transaction, transact } from "./transaction.ts";
