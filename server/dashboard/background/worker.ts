import { createModel, type Model, type ModelDocument } from "../../../src/model/index.ts";
import { messageOf } from "../../../src/protocol/errors.ts";

/** Each is loaded when it is first asked for. */
const TASKS = {
  layOut: async () => (await import("../canvas/graphviz.ts")).layOut,
  readFiles: async () => (await import("../files/import.ts")).readFiles,
  writeFile: async () => (await import("../files/export.ts")).writeFile,
  recall: async () => (await import("../leak/estimates.ts")).recall,
  follow: async () => (await import("../leak/estimates.ts")).follow,
  observe: async () => (await import("../observer/excerpt.ts")).observe,
};

export type TaskName = keyof typeof TASKS;
type Work<T extends TaskName> = Awaited<ReturnType<(typeof TASKS)[T]>>;
export type Input<T extends TaskName> = Parameters<Work<T>>[0];
export type Output<T extends TaskName> = Awaited<ReturnType<Work<T>>>;

export interface Request {
  task: TaskName;
  input: unknown;
  /** Sent only when it differs from the last. */
  document?: ModelDocument;
}

export type Reply = { output: unknown } | { error: string };

let model = createModel({});

addEventListener("message", async ({ data: { task, input, document } }: MessageEvent<Request>) => {
  try {
    if (document) model = createModel(document);
    const work = (await TASKS[task]()) as (input: unknown, model: Model) => unknown;
    postMessage({ output: await work(input, model) } satisfies Reply);
  } catch (error) {
    postMessage({ error: messageOf(error) } satisfies Reply);
  }
});
