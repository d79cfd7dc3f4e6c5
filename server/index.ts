export type { Limits } from "./limits.ts";
export type { Save, Source } from "./models/sources.ts";
export { DEFAULT_PORT, type ServeOptions } from "./options.ts";
export { type Server, serve } from "./serve.ts";
export type { LogEntry, Snapshot, Store, StoredModel } from "./store/store.ts";
