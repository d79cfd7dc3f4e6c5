export * from "./conditions.ts";
export { createModel, MAX_COMPONENTS } from "./create.ts";
export { difference } from "./difference.ts";
export * from "./document.ts";
export type * from "./edit.ts";
export { counted, escapeControls, figure, ModelError, nearestName, quote, unknownName } from "./errors.ts";
export * from "./model.ts";
export { exactName, freshName } from "./names.ts";
export { changedIds, type Pages, recordAt } from "./pages.ts";
export { checkedBatch } from "./parse.ts";
export {
  asksOfStart,
  asProduct,
  behaviourStates,
  conditionsOf,
  hasSteps,
  isProduct,
  keep,
  mapSides,
  sameMeaning,
  secretConditions,
  startConditions,
} from "./properties.ts";
export { documentSchema, editSchema, propertySchema } from "./schema.ts";
export * from "./secret.ts";
export {
  initialConditions,
  initialSet,
  pairsStartInitial,
  reachableInOf,
  reachOf,
  renameInStarts,
  renameReachable,
  type StartSet,
  startingAlone,
  startSet,
  startsAreTied,
} from "./starts.ts";
export { applyEdits, type Transaction, transact } from "./transaction.ts";
export { withoutEval } from "./without-eval.ts";
