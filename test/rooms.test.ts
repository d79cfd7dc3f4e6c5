import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const SOURCE = fileURLToPath(new URL("../src", import.meta.url));
const ROOMS = ["model", "question", "engine", "analysis", "stream", "formats", "protocol", "client"];

function importsOf(room) {
  const files = readdirSync(join(SOURCE, room), { recursive: true }).filter((name) => name.endsWith(".ts"));
  return files.flatMap((name) => {
    const file = join(SOURCE, room, name);
    const specifiers = [...readFileSync(file, "utf8").matchAll(/(?:\bfrom |\bimport\()"([^"]+)"[;)]/g)].map(
      ([, text]) => text,
    );
    const roomOf = (specifier) => relative(SOURCE, join(dirname(file), specifier)).split(sep)[0];
    return specifiers.map((specifier) => ({
      name,
      specifier,
      room: specifier.startsWith(".") ? roomOf(specifier) : undefined,
    }));
  });
}

test.each(ROOMS)("src/%s imports only from earlier rooms, and nothing of Node's", (room) => {
  const allowed = ROOMS.slice(0, ROOMS.indexOf(room) + 1);
  const imports = importsOf(room);
  expect(imports.length).toBeGreaterThan(0);
  expect(
    imports.filter((entry) =>
      entry.room ? !allowed.includes(entry.room) : entry.specifier.startsWith("node:"),
    ),
  ).toEqual([]);
});

test("the engine uses no package", () => {
  expect(importsOf("engine").filter(({ room }) => !room)).toEqual([]);
});
