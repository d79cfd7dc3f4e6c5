import type { Writer } from "./writer.ts";

/** One transition or property a line, so that versions of a model compare well. */
export const writeJson: Writer = (document) => {
  const fields = Object.entries(document).map(([key, list]: [string, unknown[]]) => {
    const tall = list.length > 0 && (key === "transitions" || key === "properties");
    const items = list.map((item) => JSON.stringify(item));
    return tall ? `  "${key}": [\n    ${items.join(",\n    ")}\n  ]` : `  "${key}": [${items.join(", ")}]`;
  });
  return ["{", ['  "version": 1', ...fields].join(",\n"), "}"];
};
