import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** A room imports only from itself and those before it. docs/architecture.md gives each one's job. */
const ROOMS = [
  "src/model",
  "src/work",
  "src/product",
  "src/question",
  "src/engine",
  "src/components",
  "src/certificates",
  "src/flat",
  "src/plants",
  "src/verifier",
  "src/attacker",
  "src/analysis",
  "src/words",
  "src/enforcement",
  "src/stream",
  "src/formats",
  "src/figures",
  "src/protocol",
  "src/client",
  "server/files",
  "server/service",
  "server/cli",
  "server/dashboard",
  "server/build",
].filter((room) => existsSync(join(ROOT, room)));

const roomOf = (path) => relative(ROOT, path).split(sep).slice(0, 2).join("/");

function importsOf(room) {
  const files = readdirSync(join(ROOT, room), { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  return files.flatMap((name) => {
    const file = join(ROOT, room, name);
    const found = readFileSync(file, "utf8").matchAll(/(?:\bfrom |\bimport\()"([^"]+)"[;)]/g);
    return [...found].map(([, specifier]) => ({
      name,
      specifier,
      room: specifier.startsWith(".") ? roomOf(join(dirname(file), specifier)) : undefined,
    }));
  });
}

test("every folder is a room", () => {
  const folders = ["src", "server"].flatMap((top) =>
    readdirSync(join(ROOT, top), { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => `${top}/${name}`),
  );
  expect(folders.toSorted()).toEqual(ROOMS.toSorted());
});

test.each(ROOMS)("%s imports only from earlier rooms", (room) => {
  const allowed = ROOMS.slice(0, ROOMS.indexOf(room) + 1);
  if (room.startsWith("server")) allowed.push("src/index.ts");
  const imports = importsOf(room);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((entry) => entry.room && !allowed.includes(entry.room))).toEqual([]);
});

test.each(ROOMS.filter((room) => /^src|dashboard/.test(room)))("%s runs in a browser", (room) => {
  const ofNode = ({ specifier, room: other }) =>
    specifier.startsWith("node:") || (other?.startsWith("server") && other !== room);
  expect(importsOf(room).filter(ofNode)).toEqual([]);
});

test("the engine uses no package", () => {
  expect(importsOf("src/engine").filter(({ room }) => !room)).toEqual([]);
});

/** A request enters at the last of these, and each part imports only from those before it. */
const SERVICE =
  "paths from-source limits log metrics threads store services workers models options http connections serve".split(
    " ",
  );

test("the parts of server/service import only from earlier parts", () => {
  const partOf = (path) => path.split(sep)[0].replace(/\.[jt]s$/, "");
  expect(readdirSync(join(ROOT, "server/service")).map(partOf).toSorted()).toEqual(SERVICE.toSorted());
  const upwards = importsOf("server/service").filter(
    ({ name, specifier, room }) =>
      room === "server/service" &&
      SERVICE.indexOf(partOf(join(dirname(name), specifier))) > SERVICE.indexOf(partOf(name)),
  );
  expect(upwards).toEqual([]);
});

const sourcesOf = (room) =>
  readdirSync(join(ROOT, room), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => join(room, name));

test.each(ROOMS.slice(ROOMS.indexOf("src/flat"), ROOMS.indexOf("src/enforcement")))(
  "the files of %s import one another in no circle",
  (room) => {
    const imports = importsOf(room).filter((entry) => entry.room === room);
    let left = imports.map(({ name, specifier }) => [name, join(dirname(name), specifier)]);
    // Drops each import of a file that imports nothing more, until only circles are left.
    for (let before = Infinity; left.length < before; ) {
      before = left.length;
      left = left.filter(([, target]) => left.some(([source]) => source === target));
    }
    expect(left).toEqual([]);
  },
);

test("at most ten places outside the model ask whether it has components", () => {
  const texts = ROOMS.slice(1)
    .flatMap(sourcesOf)
    .map((file) => readFileSync(join(ROOT, file), "utf8"));
  expect(texts.join().match(/\bhasComponents\(/g).length).toBeLessThanOrEqual(10);
});

test("the package's entry points list their exports by name", () => {
  for (const entry of ["src", "src/formats", "src/figures", "src/client", "server"])
    expect(readFileSync(join(ROOT, entry, "index.ts"), "utf8")).not.toMatch(/^export (type )?\*/m);
});
