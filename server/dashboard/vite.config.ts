import { defineConfig } from "vite";

export default defineConfig({
  // Relative, so that the page also works behind a proxy that serves it under a path.
  base: "./",
  build: {
    outDir: "../../dist/dashboard",
    emptyOutDir: true,
    // The bundles carry their libraries, so they carry the licences too.
    license: { fileName: "licenses.txt" },
  },
});
