/** `bundle.ts FOLDER` bundles the command and the server's threads into it, so that each starts from one file. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build, type Plugin } from "esbuild";
import manifest from "veilwatch/package.json" with { type: "json" };

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Most commands need these. The other packages stay outside, and are loaded when they are used. */
const BUNDLED = ["commander", "fastest-levenshtein", "immer", "jsonc-parser", "rxjs", "zod"];

const SHARED: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  target: "node20.19",
  // For Node, rxjs offers only CommonJS, of which nothing can be left out.
  platform: "neutral",
  conditions: ["es2015"],
  mainFields: ["module", "main"],
  external: ["node:*", ...Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name))],
};

/** A function for launcher.cts to call. */
const COMMAND: BuildOptions = {
  ...SHARED,
  stdin: { contents: 'import { main } from "./server/cli/program.ts"; main();', resolveDir: ROOT },
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__meta.url" },
  banner: {
    js: `(function (require, __filename) { "use strict";
const __meta = { get url() { return require("node:url").pathToFileURL(__filename).href; } };`,
  },
  footer: { js: "})" },
};

/** What `check` has in place of modules that are slow to start. */
const SUBSTITUTES: [importer: RegExp, path: RegExp, contents: string][] = [
  // The other commands.
  [/cli.program\.ts$/, /^\.\/(?!check\.|terminal\.)/, "module.exports = {};"],
  // Commander wants this for subcommands that are programs, and there are none.
  [/commander/, /^node:child_process$/, "module.exports = {};"],
  // Only an unusual or faulty document needs the schemas, and so zod.
  [
    /model.parse\.ts$/,
    /\/schema\.ts$/,
    'export const schemaOf = (name) => require("./schema.js").schemaOf(name);',
  ],
];

/** `check` is run in loops and hooks, so it has a smaller bundle of its own. */
const onlyCheck: Plugin = {
  name: "only-check",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\.\/|^(node:child_process|rxjs)$/ }, ({ path, importer, namespace }) => {
      if (namespace === "substitute" || path === "rxjs") return { path, external: true };
      const found = SUBSTITUTES.find(([from, wanted]) => from.test(importer) && wanted.test(path));
      return found && { path: found[2], namespace: "substitute" };
    });
    onLoad({ filter: /./, namespace: "substitute" }, ({ path }) => ({ contents: path }));
  },
};

/** The code that these run goes into V8's code cache. */
const SAMPLES = ["check examples/building.json", "check - --secret a", "info examples/building.json"];
const SAMPLE_FSM = "2\n\na 0 2\ne b c o\nu b c uo\n\nb 0 1\ne a c o\n";

export async function bundle(folder: string): Promise<void> {
  const cli = join(folder, "server/cli");
  rmSync(cli, { recursive: true, force: true });
  await Promise.all([
    build({ ...SHARED, entryPoints: ["server/service/**/*worker.ts"], outbase: ".", outdir: folder }),
    build({ ...SHARED, entryPoints: { main: "server/build/launcher.cts" }, format: "cjs", outdir: cli }),
    build({ ...COMMAND, outfile: join(cli, "program.js") }),
    build({ ...COMMAND, outfile: join(cli, "check.js"), plugins: [onlyCheck], minify: true }),
    build({ ...SHARED, entryPoints: ["src/model/schema.ts"], format: "cjs", outdir: cli }),
  ]);
  for (const file of ["program.js", "check.js"]) escapeToAscii(join(cli, file));
  writeFileSync(join(cli, "package.json"), '{ "type": "commonjs" }\n');
  writeFileSync(join(cli, "../licenses.txt"), BUNDLED.map(licenseOf).join("\n\n"));
  for (const sample of SAMPLES) {
    const env = { ...process.env, VEILWATCH_EXTEND_CACHE: "1" };
    const args = [join(cli, "main.js"), ...sample.split(" ")];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env, input: SAMPLE_FSM });
    if (stdout.length === 0) throw new Error(`the bundled command fails: ${stderr}`);
  }
}

/** ASCII is read several times as fast as UTF-8, and esbuild leaves other letters in regular expressions. */
function escapeToAscii(file: string): void {
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\u0080-\uffff]/g, escaped));
}

function licenseOf(name: string): string {
  const folder = join(ROOT, "node_modules", name);
  const [file] = readdirSync(folder).filter((candidate) => /^licen[cs]e/i.test(candidate));
  return `# ${name}\n\n${readFileSync(join(folder, file), "utf8")}`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await bundle(resolve(process.argv[2]));
