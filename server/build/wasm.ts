/**
 * Compiles src/engine/core to WebAssembly. The core is written in the part of TypeScript that AssemblyScript
 * shares, with every `number` a 32-bit integer; `translate` bridges the few differences of spelling.
 */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const SOURCE = fileURLToPath(new URL("../../src/", import.meta.url));
const ENTRY = "engine/sprint/entry.ts";
const CORE = readdirSync(join(SOURCE, "engine/core")).map((name) => `engine/core/${name}`);
const OPTIONS = "--optimizeLevel 3 --runtime stub --uncheckedBehavior always --use abort= --noAssert";

const INTRINSICS = `
function addressOf(array: Int32Array): i32 { return changetype<i32>(array); }
export function freeAll(): void { heap.reset(); }
export function bytesInUse(): i32 { return <i32>heap.alloc(0); }
`;

/** A typed array is the address of its buffer, that of its data, and its length in bytes. */
const UNWRITTEN = `
export function unwritten(length: i32): Int32Array {
  const array = __new(offsetof<Int32Array>(), idof<Int32Array>());
  const data = heap.alloc(length << 2);
  store<usize>(array, data);
  store<usize>(array, data, 4);
  store<i32>(array, length << 2, 8);
  return changetype<Int32Array>(array);
}
`;

/** `const { a, b } = c;` becomes `const a = c.a, b = c.b;`. */
const spellOut = (_: string, fields: string, owner: string) =>
  `const ${fields
    .split(",")
    .map((field) => `${field.trim()} = ${owner}.${field.trim()}`)
    .join(", ")};`;

const translate = (source: string): string =>
  source
    .replace(/declare function addressOf.*/, INTRINSICS)
    .replace(/export function unwritten[^}]*\}/, UNWRITTEN)
    .replace(/^import (?:type )?\{([^}]*)\} from "(.*)\.ts";/gm, (_, names: string, path: string) => {
      return `import {${names.replaceAll(/\btype /g, "")}} from "${path}";`;
    })
    .replace(/const \{ ([\w, ]+) \} = ([\w.]+);/g, spellOut)
    .replace(/^( {2}(?:private |protected )?\w+) = (-?\d+);/gm, "$1: i32 = $2;")
    .replace(/\bnumber\b/g, "i32")
    .replace(/Math\.imul\(/g, "mul<i32>(")
    .replace(/Math\.clz32\(/g, "clz<i32>(")
    .replace(/Math\.max\(/g, "max<i32>(");

const folder = mkdtempSync(join(tmpdir(), "veilwatch-wasm-"));
try {
  for (const file of [ENTRY, ...CORE, "engine/arrays.ts", "question/labels.ts"]) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), translate(readFileSync(join(SOURCE, file), "utf8")));
  }
  // In a process of its own: under a TypeScript loader the compiler takes several times as long to load.
  const compiler = createRequire(import.meta.url).resolve("assemblyscript/bin/asc.js");
  const options = [ENTRY, "--outFile", "core.wasm", ...OPTIONS.split(" ")];
  execFileSync(process.execPath, [compiler, ...options], { cwd: folder, stdio: "inherit" });
  const text = readFileSync(join(folder, "core.wasm"), "base64");
  writeFileSync(
    join(SOURCE, "engine/sprint/binary.generated.ts"),
    `// Written by \`npm run build\` from src/engine/core.\nexport const BINARY: string = "${text}";\n`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
