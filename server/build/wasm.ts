/**
 * Compiles src/engine/core to WebAssembly. The core is written in the part of TypeScript that AssemblyScript
 * shares, with every `number` a 32-bit integer; `translate` bridges the few differences of spelling.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const ENGINE = fileURLToPath(new URL("../../src/engine/", import.meta.url));

const INTRINSICS = `
function addressOf(array: Int32Array): i32 { return changetype<i32>(array); }
export function freeAll(): void { heap.reset(); }
export function bytesInUse(): i32 { return <i32>heap.alloc(0); }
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
    .replace(/^import (?:type )?\{([^}]*)\} from "(.*)\.ts";/gm, (_, names: string, path: string) => {
      return `import {${names.replaceAll(/\btype /g, "")}} from "${path}";`;
    })
    .replace(/const \{ ([\w, ]+) \} = ([\w.]+);/g, spellOut)
    .replace(/^( {2}(?:private |protected )?\w+) = (-?\d+);/gm, "$1: i32 = $2;")
    .replace(/\bnumber\b/g, "i32")
    .replace(/Math\.imul\(/g, "mul<i32>(")
    .replace(/Math\.clz32\(/g, "clz<i32>(")
    .replace(/Math\.max\(/g, "max<i32>(");

let binary: Uint8Array | undefined;
const { error, stderr } = await asc.main(
  // biome-ignore format: one option a line
  [
    "sprint/entry.ts",
    "--outFile", "core.wasm",
    "--optimizeLevel", "3",
    "--runtime", "stub",
    "--uncheckedBehavior", "always",
    "--use", "abort=",
    "--noAssert",
  ],
  {
    readFile: (name) =>
      name.endsWith(".ts") ? translate(readFileSync(resolve(ENGINE, name), "utf8")) : null,
    writeFile: (_, contents) => {
      if (typeof contents !== "string") binary = contents;
    },
  },
);
if (error || !binary) throw new Error(`the core does not compile to WebAssembly:\n${stderr.toString()}`);

const text = Buffer.from(binary).toString("base64");
writeFileSync(
  resolve(ENGINE, "sprint/binary.generated.ts"),
  `// Written by \`npm run build\` from src/engine/core.\nexport const BINARY: string = "${text}";\n`,
);
