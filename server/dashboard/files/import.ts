import { assemble, LIMITS, readPropertiesFile, readSource } from "../../../src/formats/index.ts";
import { nameParts } from "../../../src/formats/input/detect.ts";
import { tooBig } from "../../../src/formats/limits.ts";
import { blaming } from "../../../src/formats/parts.ts";
import { createModel } from "../../../src/model/index.ts";

const isProperties = ({ name }: File) => name.toLowerCase().endsWith(".properties.json");

async function bytesOf(file: File): Promise<Uint8Array> {
  if (file.size > LIMITS.bytes) throw tooBig(file.name);
  return new Uint8Array(await file.arrayBuffer());
}

/** Reads files as the command does: several are composed, and a properties file adds its secrets. */
export async function readFiles(files: readonly File[]) {
  const models = files.filter((file) => !isProperties(file));
  if (models.length === 0) throw new Error("Open a properties file together with its model.");
  const sources = await Promise.all(
    models.map(async (file) => readSource(await bytesOf(file), { name: file.name })),
  );
  const propertiesFiles = await Promise.all(
    files.filter(isProperties).map(async (file) => {
      const beside = models.find(({ name }) => file.name === `${nameParts(name).stem}.properties.json`);
      return readPropertiesFile(await bytesOf(file), file.name, beside?.name);
    }),
  );
  const assembly = assemble(sources, { propertiesFiles });
  blaming(assembly, () => createModel(assembly.document));
  const name = models.map((file) => nameParts(file.name).stem).join("+") || "model";
  return { name, document: assembly.document, warnings: assembly.warnings };
}
