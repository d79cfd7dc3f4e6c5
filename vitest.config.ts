import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^veilwatch$/, replacement: source("src/index.ts") },
      { find: /^veilwatch\/(client|formats)$/, replacement: source("src/$1/index.ts") },
      { find: /^veilwatch\/server$/, replacement: source("server/index.ts") },
    ],
  },
  test: { include: ["test/**/*.test.ts"], testTimeout: 120_000, hookTimeout: 120_000 },
});
